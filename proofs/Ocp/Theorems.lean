import Ocp.Checker
import Ocp.Intervals.Recurrence
import Ocp.Paper.Soundness
import Ocp.Statements.Examples
import Ocp.VertexCover.Forward
/-!
# Everything that is proved

Each statement is defined in `Ocp/Statements`. To know what has been proved, it is enough to read
that folder and this file. Lean checks the rest.
-/
namespace Ocp.Theorems

/-! ## The paper's reduction -/
theorem completeness : Paper.Completeness := Paper.completeness
theorem tightness : Paper.Tightness := Paper.tightness
theorem lemma1 : Paper.Lemma1 := Paper.lemma1
theorem lemma2 : Paper.Lemma2 := Paper.lemma2
theorem lemma3 : Paper.Lemma3 := Paper.lemma3
theorem soundness : Paper.Soundness := Paper.soundness
theorem sizes : Paper.Sizes := Paper.sizes
theorem positiveWeights : Paper.PositiveWeights := Paper.positiveWeights

/-! ## The claims of this project -/
theorem intervals : Intervals.RecurrenceIsOptimal := Intervals.recurrenceIsOptimal
theorem vertexCover : VertexCover.ReductionIsCorrect := VertexCover.reductionIsCorrect
theorem vertexCoverSizes : VertexCover.ImageIsSmall := VertexCover.imageIsSmall

/-! ## The verified checker -/

/-- `ocp-check` prints `s VERIFIED` only if `check` returns `true`. -/
theorem checker (I : Instance Nat) (claim : Claim) (evidence : Evidence) :
    check I claim evidence = true → claim.IsTrue I := check_sound

end Ocp.Theorems
