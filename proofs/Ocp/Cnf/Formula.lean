import Ocp.Cnf.Adder
import Ocp.Cnf.Numbering
import Ocp.Cnf.Order
import Ocp.Cnf.Owners
import Ocp.Cnf.Schedules
import Ocp.Cnf.Slack
import Ocp.Cnf.Terms
/-! # The full encoding, and the theorem that every covering within the budget gives a model -/
namespace Ocp.Cnf
open List

def clauses (I : Input) : List (Clause (Wire Var)) :=
  let weights := (range I.edges).flatMap fun e => (weigh I e).clauses
  let steps := imply [] [.truth] :: ownerClauses I ++ weights ++ counterClauses I
  rename .input (steps ++ paymentClauses I) ++
    sumAtMost I.budget (terms I) ++
    rename .input (orderClauses I ++ slackClauses I)

/-- The formula that `ocp-verify export --to dimacs` writes, clause for clause. -/
def formula (P : Instance Nat) (budget : Nat) (choices : Choices) : Std.Sat.CNF Nat :=
  let I := inputOf P budget choices
  numbered ((.truth :: (range I.edges).map .used).map .input) (clauses I)

theorem clauses_sat {I : Input} {S : Schedule} (fits : Fits I S) : ∃ σ, Sat σ (clauses I) := by
  obtain ⟨σ, same, sum⟩ := sumAtMost_sat (worth_terms fits)
  have lift {some : List (Clause Var)} (sat : Sat (meaning I S) some) :
      Sat σ (rename .input some) := sat_rename (fun _ _ l _ => same l.1) sat
  have last := sat_append.2 ⟨orderClauses_sat fits, slackClauses_sat fits⟩
  refine ⟨σ, sat_append.2 ⟨sat_append.2 ⟨lift ?_, sum⟩, lift last⟩⟩
  have truth : meaning I S .truth := trivial
  simp [truth, ownerClauses_sat fits, fun e => (weigh_right fits e).1, counterClauses_sat fits,
    paymentClauses_sat fits]

/-- This holds for every instance whose edges list each label once, and for any choices whose tree
lists each edge at most once. -/
theorem formula_satisfiable {P : Instance Nat} {budget : Nat} {choices : Choices}
    (sets : ∀ e ∈ P.ℰ, e.Nodup) (leaves : choices.tree.leaves.Nodup) (yes : Yes P budget) :
    ¬ (formula P budget choices).Unsat := by
  obtain ⟨order, covering, cheap⟩ := yes
  obtain ⟨σ, sat⟩ := clauses_sat (fits_of_covering sets leaves covering cheap)
  exact numbered_sat _ sat

end Ocp.Cnf
