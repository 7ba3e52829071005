import Ocp.Statements.Problem
/-! # What a certificate can claim about an instance, and what each claim means -/
namespace Ocp

inductive Claim
  | yes (cost budget : Nat)
  | no (budget : Nat)
  | optimal (cost : Nat)
  | infeasible

def Claim.IsTrue (I : Instance Nat) : Claim → Prop
  | yes cost budget => ∃ order, Covering I order ∧ F I.val order = cost ∧ cost ≤ budget
  | no budget => ¬ Yes I budget
  | optimal cost => Optimum I cost
  | infeasible => ∀ order, ¬ Covering I order

end Ocp
