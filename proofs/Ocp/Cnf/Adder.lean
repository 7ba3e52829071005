import Ocp.Cnf.Clauses
/-!
# The adder network and the comparator

These are `add_up` and `at_most_constant` in formula.py. The idea of the proof is that an adder
whose outputs have their true values leaves the total unchanged.
-/
namespace Ocp.Cnf
open List Classical
variable {V : Type}

/-- A variable from elsewhere, or an output of the adder with the number `n`. -/
inductive Wire (V : Type)
  | input (v : V)
  | carry (n : Nat)
  | digit (n : Nat)
  deriving DecidableEq, Hashable

def adder (carry digit : V) : List V → List (Clause V)
  | [x, y] => [imply [x] [carry, digit], imply [y] [carry, digit], imply [x, y] [carry]]
  | [x, y, z] =>
    [imply [x] [carry, digit], imply [y] [carry, digit], imply [z] [carry, digit],
     imply [x, y] [carry], imply [x, z] [carry], imply [y, z] [carry], imply [x, y, z] [digit]]
  | _ => []

/-- If the digits `ones` are all true, the remaining digits are worth at most `left`. -/
def comparator (ones : List V) (left : Nat) : List (Term V) → List (Clause V)
  | [] => []
  | (column, digit) :: rest =>
    if 2 ^ column ≤ left then comparator (ones ++ [digit]) (left - 2 ^ column) rest
    else imply (ones ++ [digit]) [] :: comparator ones left rest

/-- Add up the lowest column, three terms at a time, until one digit is left. Then go on. -/
def network (bound : Nat) :
    (fuel next : Nat) → (terms digits : List (Term (Wire V))) → List (Clause (Wire V))
  | 0, _, _, _ => []
  | fuel + 1, next, terms, digits =>
    let column := (terms.map (·.1)).min?.getD 0
    let pile := terms.filter (·.1 == column)
    let higher := terms.filter (!·.1 == column)
    if pile.isEmpty then comparator [] bound digits
    else if pile.length = 1 then network bound fuel next higher (pile ++ digits)
    else
      let outputs := [(column, .digit next), (column + 1, .carry next)]
      adder (.carry next) (.digit next) ((pile.take 3).map (·.2)) ++
        network bound fuel (next + 1) (pile.drop 3 ++ higher ++ outputs) digits

/-- Every two rounds remove a term, so this much fuel is enough to reach the comparator. -/
def sumAtMost (bound : Nat) (terms : List (Term V)) : List (Clause (Wire V)) :=
  network bound (2 * terms.length + 1) 0 (terms.map fun t => (t.1, .input t.2)) []

/-! ## Proofs -/

theorem adder_sat {σ : V → Prop} {carry digit : V} {inputs : List V}
    (isCarry : σ carry ↔ 2 ≤ trues σ inputs) (isDigit : σ digit ↔ trues σ inputs % 2 = 1) :
    Sat σ (adder carry digit inputs) := by
  unfold adder
  split
  next x y => by_cases σ x <;> by_cases σ y <;> simp_all [trues]
  next x y z => by_cases σ x <;> by_cases σ y <;> by_cases σ z <;> simp_all [trues]
  next => simp

theorem comparator_sat {σ : V → Prop} {ones : List V} {left : Nat} {digits : List (Term V)}
    (within : (∀ v ∈ ones, σ v) → worth σ digits ≤ left) : Sat σ (comparator ones left digits) := by
  fun_induction comparator ones left digits with
  | case1 => simp
  | case2 ones left column digit rest fits ih => exact ih (by simp at within ⊢; grind)
  | case3 ones left column digit rest over ih =>
    simp only [worth_cons] at within
    exact sat_cons.2 ⟨by simp; grind, ih (by grind)⟩

/-- How many adders must have been built for this wire to exist. -/
def Wire.age : Wire V → Nat
  | input _ => 0
  | carry n | digit n => n + 1

/-- Give the outputs of one adder the binary digits of `count`. -/
def withOutputs (σ : Wire V → Prop) (next count : Nat) : Wire V → Prop
  | .carry n => if n = next then 2 ≤ count else σ (.carry n)
  | .digit n => if n = next then count % 2 = 1 else σ (.digit n)
  | .input v => σ (.input v)

theorem withOutputs_old {σ : Wire V → Prop} {next count : Nat} {v : Wire V} (old : v.age ≤ next) :
    withOutputs σ next count v ↔ σ v := by
  cases v <;> grind [withOutputs, Wire.age]

theorem worth_outputs {σ : Wire V → Prop} {next count : Nat} (few : count ≤ 3) (column : Nat) :
    worth (withOutputs σ next count) [(column, .digit next), (column + 1, .carry next)] =
      count * 2 ^ column := by
  obtain rfl | rfl | rfl | rfl : count = 0 ∨ count = 1 ∨ count = 2 ∨ count = 3 := by omega
  all_goals simp [withOutputs] <;> omega

theorem worth_filter {σ : V → Prop} (p : Term V → Bool) (terms : List (Term V)) :
    worth σ terms = worth σ (terms.filter p) + worth σ (terms.filter (!p ·)) := by
  rw [← worth_append]
  exact ((filter_append_perm p terms).map _).sum_nat.symm

/-- By induction on the rounds of `network`. Each round gives one adder's outputs their true
values, which keeps the total, so the digits that reach the comparator are within the bound. -/
theorem network_sat {bound fuel next : Nat} {terms digits : List (Term (Wire V))}
    (σ : Wire V → Prop) (old : ∀ t ∈ terms ++ digits, t.2.age ≤ next)
    (within : worth σ terms + worth σ digits ≤ bound) :
    ∃ τ, (∀ v, v.age ≤ next → (τ v ↔ σ v)) ∧ Sat τ (network bound fuel next terms digits) := by
  fun_induction network bound fuel next terms digits generalizing σ with
  -- The fuel has run out, so there is no clause.
  | case1 => exact ⟨σ, by simp⟩
  -- No term is left, so only the comparator remains.
  | case2 => exact ⟨σ, by simp, comparator_sat (by omega)⟩
  -- The lowest column has one term, which becomes a digit.
  | case3 fuel next terms digits column pile higher _ _ ih =>
    have : worth σ terms = worth σ pile + worth σ higher := worth_filter _ terms
    simp only [forall_mem_append] at old ih
    have part := fun p t (mem : t ∈ terms.filter p) => old.1 t (mem_filter.1 mem).1
    exact ih σ ⟨part _, part _, old.2⟩ (by rw [worth_append]; omega)
  -- An adder takes up to three terms of the lowest column.
  | case4 fuel next terms digits column pile higher _ _ outputs ih =>
    let count := trues σ ((pile.take 3).map (·.2))
    have few : count ≤ 3 := Nat.le_trans countP_le_length (by simp; omega)
    have taken : ∀ t ∈ pile.take 3, t.1 = column ∧ t.2.age ≤ next := fun t mem =>
      have inPile := mem_filter.1 (mem_of_mem_take mem)
      ⟨eq_of_beq inPile.2, old t (mem_append_left _ inPile.1)⟩
    have others : ∀ t ∈ pile.drop 3 ++ higher ++ digits, t.2.age ≤ next := by
      simp only [forall_mem_append] at old ⊢
      have part := fun p t (mem : t ∈ terms.filter p) => old.1 t (mem_filter.1 mem).1
      exact ⟨⟨fun t mem => part _ t (mem_of_mem_drop mem), part _⟩, old.2⟩
    -- The new terms need only this adder and earlier ones.
    have ages : ∀ t ∈ pile.drop 3 ++ higher ++ outputs ++ digits, t.2.age ≤ next + 1 := by
      have later := fun t mem => Nat.le_succ_of_le (others t mem)
      simp only [forall_mem_append] at later ⊢
      exact ⟨⟨later.1, by simp [outputs, Wire.age]⟩, later.2⟩
    -- The two outputs are worth what the inputs were, and the other terms keep their values.
    have unchanged := worth_congr (τ := withOutputs σ next count) fun t mem =>
      withOutputs_old (others t mem)
    have inputs : worth σ (pile.take 3) = worth (withOutputs σ next count) outputs :=
      (worth_of_a_column fun t mem => (taken t mem).1).trans (worth_outputs few column).symm
    have split : worth σ terms = worth σ (pile.take 3 ++ pile.drop 3) + worth σ higher := by
      rw [take_append_drop]
      exact worth_filter _ terms
    obtain ⟨τ, same, sat⟩ := ih (withOutputs σ next count) ages (by
      simp only [worth_append] at unchanged split ⊢
      omega)
    -- The later rounds leave the inputs and outputs of this adder alone, so its clauses hold.
    have kept : ∀ v, v.age ≤ next → (τ v ↔ σ v) := fun v old =>
      (same v (by omega)).trans (withOutputs_old old)
    have counted : trues τ ((pile.take 3).map (·.2)) = count :=
      countP_congr (forall_mem_map.2 fun t mem => by simp [kept _ (taken t mem).2])
    refine ⟨τ, kept, sat_append.2 ⟨adder_sat ?_ ?_, sat⟩⟩
    all_goals rw [counted, same _ (by simp [Wire.age])]; simp [withOutputs]

/-- If the terms are within the bound, the adders' outputs can be set to satisfy the clauses. -/
theorem sumAtMost_sat {σ : V → Prop} {bound : Nat} {terms : List (Term V)}
    (within : worth σ terms ≤ bound) :
    ∃ τ, (∀ v, τ (.input v) ↔ σ v) ∧ Sat τ (sumAtMost bound terms) := by
  let start : Wire V → Prop | .input v => σ v | _ => False
  have equal : worth start (terms.map fun t => (t.1, .input t.2)) = worth σ terms := by
    simp only [worth, map_map]
    rfl
  obtain ⟨τ, same, sat⟩ := network_sat (bound := bound) (fuel := 2 * terms.length + 1) (next := 0)
    (terms := terms.map fun t => (t.1, .input t.2)) (digits := []) start
    (by rw [append_nil]; exact forall_mem_map.2 fun _ _ => Nat.le_refl 0) (by simpa [equal])
  exact ⟨τ, fun v => same _ (Nat.le_refl 0), sat⟩

end Ocp.Cnf
