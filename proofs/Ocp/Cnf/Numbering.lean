import Ocp.Cnf.Clauses
import Std.Data.HashMap
import Std.Sat.CNF
/-! # Number the variables in the order in which they first occur, as the Python encoder does -/
namespace Ocp.Cnf
open List Std Classical
variable {V : Type} [DecidableEq V] [Hashable V]

def enter (table : HashMap V Nat) (v : V) : HashMap V Nat :=
  if table.contains v then table else table.insert v table.size

/-- The variables in `first` get the lowest numbers. Number `n` is `n + 1` in a DIMACS file. -/
def numbered (first : List V) (clauses : List (Clause V)) : Sat.CNF Nat :=
  let table := (first ++ clauses.flatMap (·.map (·.1))).foldl enter {}
  ⟨(rename (table.getD · 0) clauses).toArray⟩

/-! ## Proofs -/

/-- No two variables have the same number, and the next number is free. -/
def Injective (table : HashMap V Nat) : Prop :=
  ∀ (v : V) (n : Nat), table[v]? = some n → n < table.size ∧ ∀ w : V, table[w]? = some n → w = v

theorem enter_injective {table : HashMap V Nat} (injective : Injective table) (v : V) :
    Injective (enter table v) := by
  unfold enter Injective at *
  grind

theorem foldl_enter {table : HashMap V Nat} (injective : Injective table) (vs : List V) :
    Injective (vs.foldl enter table) ∧ ∀ v, v ∈ table ∨ v ∈ vs → v ∈ vs.foldl enter table := by
  induction vs generalizing table with
  | nil => simpa
  | cons v rest ih =>
    obtain ⟨stillInjective, holds⟩ := ih (enter_injective injective v)
    exact ⟨stillInjective, fun w mem => holds w (by grind [enter])⟩

theorem numbered_sat {σ : V → Prop} {clauses : List (Clause V)} (first : List V)
    (sat : Cnf.Sat σ clauses) : ¬ (numbered first clauses).Unsat := by
  obtain ⟨injective, holds⟩ := foldl_enter (table := ({} : HashMap V Nat)) (by simp [Injective])
    (first ++ clauses.flatMap (·.map (·.1)))
  unfold numbered
  generalize foldl enter ({} : HashMap V Nat) _ = table at injective holds
  let τ (n : Nat) : Prop := ∃ v : V, table[v]? = some n ∧ σ v
  have renamed : Cnf.Sat τ (rename (table.getD · 0) clauses) := by
    refine sat_rename (fun c mem l within => ?_) sat
    have entered := holds l.1 <| .inr <|
      mem_append_right _ (mem_flatMap_of_mem mem (mem_map_of_mem within))
    have number := HashMap.getElem?_eq_some_getD (fallback := 0) entered
    exact ⟨fun ⟨v, same, satisfied⟩ => (injective _ _ number).2 v same ▸ satisfied,
      fun satisfied => ⟨_, number, satisfied⟩⟩
  intro unsat
  refine Bool.false_ne_true ((unsat (τ ·)).symm.trans ?_)
  simp only [Sat.CNF.eval, all_toArray, all_eq_true, Sat.CNF.Clause.eval, any_eq_true]
  intro c mem
  obtain ⟨⟨n, sign⟩, within, satisfied⟩ := renamed c mem
  exact ⟨_, within, by cases sign <;> simpa using satisfied⟩

end Ocp.Cnf
