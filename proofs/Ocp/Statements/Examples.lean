import Ocp.Statements.Paper
import Ocp.Statements.Intervals
import Ocp.Statements.VertexCover
/-! # Small examples, which show that the definitions mean what they should -/
namespace Ocp

/-- The paper's testA and testB, with the labels numbered from 0. -/
def testA : Instance Nat :=
  allRequired ([8, 2, 4, 4, 2, 2, 4].getD · 0) [[0, 1], [1, 2, 3, 4], [3, 4, 5, 6], [4, 5]]
def testB : Instance Nat :=
  allRequired ([4, 2, 8, 2, 2].getD · 0) [[0, 1], [1, 2, 3, 4], [2, 3], [3, 4]]

-- The order E4, E3, E2, E1 costs 592 on testA and 292 on testB, and greedy's order costs 336.
#guard F testA.val testA.ℰ.reverse = 592
#guard F testB.val testB.ℰ.reverse = 292
#guard F testB.val [[3, 4], [0, 1], [1, 2, 3, 4]] = 336
example : Yes testB 292 := ⟨testB.ℰ.reverse, by decide⟩
example : ¬ Covering testB [[0, 1], [3, 4]] := by decide

-- Their edges are intervals, and the recurrence gives the paper's optima.
#guard Intervals.recurrence testA.val [(0, 2), (1, 5), (3, 7), (4, 6)] 0 7 = 592
#guard Intervals.recurrence testB.val [(0, 2), (1, 5), (2, 4), (3, 5)] 0 5 = 292

namespace Paper

/-- The items 4, 5 and 6, with B = 15. -/
def smallYes : ThreePartition := ⟨1, 15, (4 + ·)⟩

example : smallYes.Valid := by unfold ThreePartition.Valid; decide
example : smallYes.Yes := ⟨[[0, 1, 2]], by decide⟩
#guard (Φ smallYes 1).ℰ = [A 0 [0, 1, 2], E 0 [0, 1, 2]]
#guard C smallYes 1 = 2 ^ 17 + 2 ^ 16
#guard F (Φ smallYes 1).val (Φ smallYes 1).ℰ = C smallYes 1
-- Without its opening edge, the assignment edge is far over the budget.
#guard F (Φ smallYes 1).val [E 0 [0, 1, 2]] = 2 ^ 33
#guard (active (Φ smallYes 1).ℰ).map contribution = [[0, 1, 2]]
#guard (List.range 10).map ceilLog2 = [0, 0, 1, 2, 2, 3, 3, 3, 3, 4]
#guard binomial 9 3 = 84

end Paper

namespace VertexCover

example : HasCover [(0, 1), (1, 2)] 1 := ⟨[1], by decide⟩
example : ¬ HasCover [(0, 1)] 0 := by simp [HasCover]
-- A vertex with three links has a pair, three edges that take a link, and two gates.
#guard (gadget .weightTwo [(0, 1), (0, 2), (0, 3)] 0).map List.length = [2, 3, 3, 3, 3, 3]

end VertexCover
end Ocp
