import Ocp.Basic.Cost
/-! # Clauses over named variables, and sums of literals -/
namespace Ocp.Cnf
open List Classical
variable {V W : Type} {σ : V → Prop}

/-- A literal is a variable with its sign. -/
abbrev Clause (V : Type) := List (V × Bool)

/-- The clause "if all the premises are true, then so is one of the conclusions". -/
def imply (premises conclusions : List V) : Clause V :=
  premises.map (·, false) ++ conclusions.map (·, true)

/-- The assignment `σ` satisfies a clause. -/
def Holds (σ : V → Prop) (c : Clause V) : Prop := ∃ l ∈ c, (σ l.1 ↔ l.2 = true)

/-- The assignment `σ` satisfies every clause. -/
def Sat (σ : V → Prop) (clauses : List (Clause V)) : Prop := ∀ c ∈ clauses, Holds σ c

@[simp] theorem holds_nil : ¬ Holds σ [] := by simp [Holds]

@[simp] theorem holds_cons {v : V} {sign : Bool} {c : Clause V} :
    Holds σ ((v, sign) :: c) ↔ (σ v ↔ sign = true) ∨ Holds σ c := by
  simp only [Holds, mem_cons, exists_eq_or_imp]

@[simp] theorem holds_append {c d : Clause V} : Holds σ (c ++ d) ↔ Holds σ c ∨ Holds σ d := by
  simp only [Holds, mem_append, or_and_right, exists_or]

@[simp] theorem holds_imply {premises conclusions : List V} : Holds σ (imply premises conclusions) ↔
    ((∀ v ∈ premises, σ v) → ∃ v ∈ conclusions, σ v) := by
  have negative : Holds σ (premises.map (·, false)) ↔ ∃ v ∈ premises, ¬ σ v := by
    induction premises <;> simp [*]
  have positive : Holds σ (conclusions.map (·, true)) ↔ ∃ v ∈ conclusions, σ v := by
    induction conclusions <;> simp [*]
  rw [imply, holds_append, negative, positive]
  grind

@[simp] theorem sat_nil : Sat σ [] := by simp [Sat]

@[simp] theorem sat_cons {c : Clause V} {rest : List (Clause V)} :
    Sat σ (c :: rest) ↔ Holds σ c ∧ Sat σ rest := forall_mem_cons

@[simp] theorem sat_append {a b : List (Clause V)} : Sat σ (a ++ b) ↔ Sat σ a ∧ Sat σ b :=
  forall_mem_append

@[simp] theorem sat_map {l : List W} {g : W → Clause V} :
    Sat σ (l.map g) ↔ ∀ x ∈ l, Holds σ (g x) := forall_mem_map

@[simp] theorem sat_flatMap {l : List W} {g : W → List (Clause V)} :
    Sat σ (l.flatMap g) ↔ ∀ x ∈ l, Sat σ (g x) := forall_mem_flatMap

def rename (name : V → W) (clauses : List (Clause V)) : List (Clause W) :=
  clauses.map fun c => c.map fun l => (name l.1, l.2)

theorem sat_rename {τ : W → Prop} {name : V → W} {clauses : List (Clause V)}
    (same : ∀ c ∈ clauses, ∀ l ∈ c, (τ (name l.1) ↔ σ l.1)) (sat : Sat σ clauses) :
    Sat τ (rename name clauses) := by
  refine sat_map.2 fun c mem => ?_
  obtain ⟨l, within, isTrue⟩ := sat c mem
  exact ⟨_, mem_map_of_mem within, (same c mem l within).trans isTrue⟩

/-! ## Terms -/

/-- A column `k` and a variable, which is worth 2^k if it is true. -/
abbrev Term (V : Type) := Nat × V

noncomputable def worth (σ : V → Prop) (terms : List (Term V)) : Nat :=
  (terms.map fun t => if σ t.2 then 2 ^ t.1 else 0).sum

/-- How many of the variables are true. -/
noncomputable def trues (σ : V → Prop) (vs : List V) : Nat := vs.countP (σ ·)

@[simp] theorem worth_nil : worth σ [] = 0 := rfl

@[simp] theorem worth_cons {t : Term V} {rest : List (Term V)} :
    worth σ (t :: rest) = (if σ t.2 then 2 ^ t.1 else 0) + worth σ rest := rfl

@[simp] theorem worth_append {a b : List (Term V)} : worth σ (a ++ b) = worth σ a + worth σ b := by
  simp [worth]

theorem worth_congr {τ : V → Prop} {terms : List (Term V)} (same : ∀ t ∈ terms, (τ t.2 ↔ σ t.2)) :
    worth τ terms = worth σ terms := by
  induction terms <;> simp_all

theorem worth_of_a_column {k : Nat} {terms : List (Term V)} (same : ∀ t ∈ terms, t.1 = k) :
    worth σ terms = trues σ (terms.map (·.2)) * 2 ^ k := by
  induction terms with
  | nil => simp [trues]
  | cons t rest ih =>
    rw [forall_mem_cons] at same
    by_cases isTrue : σ t.2 <;> simp [ih same.2, same.1, trues, isTrue, Nat.add_mul, Nat.add_comm]

/-! ## Numbers -/

/-- Python's `int.bit_length`. -/
def bitLength (n : Nat) : Nat := if n = 0 then 0 else n.log2 + 1

theorem lt_two_pow_bitLength (n : Nat) : n < 2 ^ bitLength n := by
  unfold bitLength
  split
  · omega
  · exact Nat.lt_log2_self

/-- Python's `sorted(set(numbers))`. -/
def sortedSet (numbers : List Nat) : List Nat := numbers.eraseDups.mergeSort

@[simp] theorem mem_sortedSet {x : Nat} {l : List Nat} : x ∈ sortedSet l ↔ x ∈ l := by
  simp [sortedSet]

theorem sortedSet_ascends (l : List Nat) : (sortedSet l).Pairwise (· ≤ ·) := by
  simpa [sortedSet] using pairwise_mergeSort (le := fun a b : Nat => decide (a ≤ b))
    (by grind) (by grind) l.eraseDups

end Ocp.Cnf
