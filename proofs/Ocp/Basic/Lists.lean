/-! # Counting with lists. Core Lean has no finite sets, so lists without repeats stand for them. -/
namespace Ocp
open List
variable {α : Type}

attribute [grind =] mem_flatten
attribute [grind →] mem_flatten_of_mem

theorem nodup_eraseDups [BEq α] [LawfulBEq α] : ∀ l : List α, l.eraseDups.Nodup
  | [] => by simp
  | a :: l => by
    have : (l.filter fun b => !b == a).length < l.length + 1 :=
      Nat.lt_succ_of_le (length_filter_le ..)
    rw [eraseDups_cons, nodup_cons]
    exact ⟨by simp, nodup_eraseDups _⟩
termination_by l => l.length

theorem sum_map_le {g h : α → Nat} {l : List α} (le : ∀ x ∈ l, g x ≤ h x) :
    (l.map g).sum ≤ (l.map h).sum := by
  induction l <;> grind

theorem sum_map_add (g h : α → Nat) (l : List α) :
    (l.map fun x => g x + h x).sum = (l.map g).sum + (l.map h).sum := by
  induction l <;> grind

theorem sum_map_const (c : Nat) (l : List α) : (l.map fun _ => c).sum = l.length * c := by
  simp [map_const', sum_replicate_nat]

theorem sum_map_filter (p : α → Bool) (g : α → Nat) (l : List α) :
    ((l.filter p).map g).sum = (l.map fun x => if p x then g x else 0).sum := by
  induction l <;> grind

theorem le_sum_map {g : α → Nat} {x : α} {l : List α} (mem : x ∈ l) : g x ≤ (l.map g).sum := by
  induction l <;> grind

/-- A sum over distinct things is at most the sum over any list that holds them all. -/
theorem sum_le_of_subset (g : α → Nat) {a b : List α} (distinct : a.Nodup)
    (subset : ∀ x ∈ a, x ∈ b) : (a.map g).sum ≤ (b.map g).sum := by
  induction a generalizing b with
  | nil => simp
  | cons x a ih =>
    obtain ⟨left, right, rfl⟩ := append_of_mem (subset x (by simp))
    have := ih (b := left ++ right) (by grind) (by grind)
    grind

theorem length_le_of_subset {a b : List α} (distinct : a.Nodup) (subset : ∀ x ∈ a, x ∈ b) :
    a.length ≤ b.length := by
  have := sum_le_of_subset (fun _ => 1) distinct subset
  simpa only [sum_map_const, Nat.mul_one] using this

/-- The pigeonhole principle: a list that holds all of `a`, and is no longer, holds each once. -/
theorem perm_of_subset [DecidableEq α] {a b : List α} (distinct : a.Nodup)
    (subset : ∀ x ∈ a, x ∈ b) (short : b.length ≤ a.length) : b ~ a := by
  induction a generalizing b with
  | nil => simp_all
  | cons x a ih =>
    have mem : x ∈ b := subset x (by simp)
    refine (perm_cons_erase mem).trans (.cons x (ih (by grind) ?_ (by grind)))
    intro y hy
    exact (mem_erase_of_ne (by grind)).2 (by grind)

theorem length_flatten_le {c : Nat} {lists : List (List α)} (each : ∀ l ∈ lists, l.length ≤ c) :
    lists.flatten.length ≤ lists.length * c := by
  rw [length_flatten, ← sum_map_const]
  exact sum_map_le each

/-- If lists of at most `c` members reach the greatest possible total, each has exactly `c`. -/
theorem length_eq_of_full {c : Nat} {lists : List (List α)} (each : ∀ l ∈ lists, l.length ≤ c)
    (full : lists.length * c ≤ lists.flatten.length) : ∀ l ∈ lists, l.length = c := by
  induction lists with
  | nil => simp
  | cons l rest ih =>
    rw [forall_mem_cons] at each ⊢
    have := length_flatten_le each.2
    rw [flatten_cons, length_append, length_cons, Nat.add_mul] at full
    exact ⟨by omega, ih each.2 (by omega)⟩

/-- A non-empty set of numbers has a least member. -/
theorem exists_least {S : Nat → Prop} {n : Nat} (mem : S n) : ∃ c, S c ∧ ∀ d, S d → c ≤ d := by
  induction n using Nat.strongRecOn with
  | _ n ih =>
    by_cases smaller : ∃ d < n, S d
    · obtain ⟨d, less, mem⟩ := smaller
      exact ih d less mem
    · exact ⟨n, mem, by grind⟩

end Ocp
