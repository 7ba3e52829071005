import Ocp.Cnf.Formula
import Ocp.Statements.Claims
import Std.Tactic.BVDecide.LRAT.Checker
/-! # The function that `ocp-check` calls, and the proof that it accepts only true claims -/
namespace Ocp
open Std.Tactic.BVDecide

/-- An LRAT proof that the formula for this budget and these choices has no model. -/
structure Refutation where
  budget : Nat
  choices : Cnf.Choices
  proof : Array LRAT.IntAction

/-- What a certificate offers for its claim. Nothing is assumed about it. -/
structure Evidence where
  order : List (List Nat)
  refutation : Option Refutation

variable (I : Instance Nat)

/-- Whether `order` is a covering that costs exactly `cost`. -/
def isCoveringAt (order : List (List Nat)) (cost : Nat) : Bool :=
  -- The weights are compared first, so that 2^weight is never computed for a huge weight.
  let noHugeStep := (steps [] order).all fun step => weight I.val step.U ≤ cost.log2
  noHugeStep && Covering I order && F I.val order = cost

/-- Whether a required label is in no edge. -/
def isUncoverable : Bool := I.S.any fun s => I.ℰ.all (s ∉ ·)

/-- Whether the evidence shows that no covering is within the budget. -/
def rulesOut (budget : Nat) (evidence : Evidence) : Bool :=
  isUncoverable I || evidence.refutation.any fun r =>
    budget ≤ r.budget && I.ℰ.all (·.Nodup) && r.choices.tree.leaves.Nodup &&
      LRAT.check r.proof (Cnf.formula I r.budget r.choices)

def check (claim : Claim) (evidence : Evidence) : Bool :=
  match claim with
  | .yes cost budget => isCoveringAt I evidence.order cost && cost ≤ budget
  | .no budget => rulesOut I budget evidence
  | .optimal cost =>
    isCoveringAt I evidence.order cost && (cost = 0 || rulesOut I (cost - 1) evidence)
  | .infeasible => isUncoverable I

/-! ## Proofs -/
variable {I}

theorem isCoveringAt_sound {order : List (List Nat)} {cost : Nat} (ok : isCoveringAt I order cost) :
    Covering I order ∧ F I.val order = cost := by
  simp only [isCoveringAt, Bool.and_eq_true, decide_eq_true_eq] at ok
  exact ⟨ok.1.2, ok.2⟩

theorem isUncoverable_sound (ok : isUncoverable I) (order : List (List Nat)) :
    ¬ Covering I order := by
  intro ⟨edges, covers⟩
  obtain ⟨s, required, nowhere⟩ := List.any_eq_true.1 ok
  obtain ⟨e, mem, held⟩ := covers s required
  exact of_decide_eq_true (List.all_eq_true.1 nowhere e (edges e mem)) held

theorem rulesOut_sound {budget : Nat} {evidence : Evidence} (ok : rulesOut I budget evidence) :
    ¬ Yes I budget := by
  intro ⟨order, covering, cheap⟩
  simp only [rulesOut, Bool.or_eq_true, Option.any_eq_true, Bool.and_eq_true, List.all_eq_true,
    decide_eq_true_eq] at ok
  obtain uncoverable | ⟨r, -, ⟨⟨higher, sets⟩, leaves⟩, refuted⟩ := ok
  · exact isUncoverable_sound uncoverable order covering
  · exact Cnf.formula_satisfiable sets leaves ⟨order, covering, Nat.le_trans cheap higher⟩
      (LRAT.check_sound _ _ refuted)

theorem check_sound {claim : Claim} {evidence : Evidence} (ok : check I claim evidence) :
    claim.IsTrue I := by
  cases claim with
  | yes cost budget =>
    simp only [check, Bool.and_eq_true, decide_eq_true_eq] at ok
    obtain ⟨covering, costs⟩ := isCoveringAt_sound ok.1
    exact ⟨_, covering, costs, ok.2⟩
  | no budget => exact rulesOut_sound ok
  | optimal cost =>
    simp only [check, Bool.and_eq_true, Bool.or_eq_true, decide_eq_true_eq] at ok
    refine ⟨⟨_, isCoveringAt_sound ok.1⟩, fun order covering => Nat.le_of_not_lt fun cheaper => ?_⟩
    obtain free | refuted := ok.2
    · omega
    · exact rulesOut_sound refuted ⟨order, covering, by omega⟩
  | infeasible => exact isUncoverable_sound ok

end Ocp
