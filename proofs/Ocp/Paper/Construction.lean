import Ocp.Statements.Paper
import Ocp.Basic.Cost
/-! # What Φ builds, and how large it is (section 3.2) -/
namespace Ocp.Paper
open List Label
variable {P : ThreePartition} {t : Nat}

theorem mem_subsets {k : Nat} {X l : List Nat} : X ∈ subsets k l ↔ X <+ l ∧ X.length = k := by
  fun_induction subsets k l generalizing X with
  | case1 => simp +contextual
  | case2 => simp +contextual
  | case3 k x rest shorter same =>
    simp only [mem_append, mem_map, shorter, same, sublist_cons_iff]
    grind

theorem mem_T {X : List Nat} :
    X ∈ T P ↔ X <+ P.items ∧ X.length = 3 ∧ (X.map P.a).sum = P.B := by
  simp [T, mem_subsets, and_assoc]

theorem mem_edges {e : List Label} :
    e ∈ (Φ P t).ℰ ↔ ∃ i < P.m, ∃ X ∈ T P, e = A i X ∨ e = E i X := by
  simp [Φ]

@[simp] theorem isAssignment_A {i : Nat} {X : List Nat} : isAssignment (A i X) = false := rfl

@[simp] theorem isAssignment_E {i : Nat} {X : List Nat} : isAssignment (E i X) = true := by
  simp [isAssignment, E]

/-- Key property 1: an opening token is in just two edges. -/
theorem holders_of_ω {e : List Label} {i : Nat} {X : List Nat} (edge : e ∈ (Φ P t).ℰ)
    (holds : ω i X ∈ e) : e = A i X ∨ e = E i X := by
  obtain ⟨j, -, Y, -, rfl | rfl⟩ := mem_edges.1 edge <;> simp_all [A, E]

/-- Key property 2: a closing token is in just one. -/
theorem holder_of_τ {e : List Label} {i : Nat} {X : List Nat} (edge : e ∈ (Φ P t).ℰ)
    (holds : τ i X ∈ e) : e = E i X := by
  obtain ⟨j, -, Y, -, rfl | rfl⟩ := mem_edges.1 edge <;> simp_all [A, E]

/-- `ceilLog2` is what its name says. -/
theorem ceilLog2_le {m k : Nat} : ceilLog2 m ≤ k ↔ m ≤ 2 ^ k := by
  have := Nat.two_pow_pos k
  unfold ceilLog2
  split
  · omega
  · have := Nat.log2_lt (n := m - 1) (k := k) (by omega)
    omega

theorem le_pow_ceilLog2 (m : Nat) : m ≤ 2 ^ ceilLog2 m := ceilLog2_le.1 (Nat.le_refl _)

theorem w_pos : 0 < w P t := by simp [w]

/-- The cost separation: the budget cannot pay for `m + 1` opening tokens. -/
theorem separation : C P t < (P.m + 1) * 2 ^ w P t := by
  have rounded := Nat.mul_le_mul_left (2 ^ (t + P.B)) (le_pow_ceilLog2 P.m)
  have power : 2 ^ w P t = 2 ^ (t + P.B) * 2 ^ ceilLog2 P.m * 2 := by simp [w, Nat.pow_add]
  have := Nat.two_pow_pos (w P t)
  rw [C, Nat.mul_add, Nat.add_mul, Nat.mul_comm P.m (2 ^ (t + P.B))]
  omega

theorem length_subsets (k : Nat) (l : List Nat) : (subsets k l).length = binomial l.length k := by
  fun_induction subsets k l <;> simp [binomial, *]

/-- A list with two things for each bin and triplet has 2m|T| members. -/
theorem length_two_each {β : Type} (one other : Nat → List Nat → β) :
    ((range P.m).flatMap fun i => (T P).flatMap fun X => [one i X, other i X]).length =
      2 * P.m * (T P).length := by
  simp only [length_flatMap, length_cons, length_nil, sum_map_const, length_range]
  grind

theorem sizes : Sizes := by
  intro P t
  have items : (Φ P t).S.length = 3 * P.m := by simp [Φ, ThreePartition.items]
  refine ⟨items, ?triplets, length_two_each A E, ?labels, ?budget⟩
  case triplets =>
    have := length_subsets 3 P.items
    rw [show P.items.length = 3 * P.m from length_range] at this
    exact this ▸ length_filter_le ..
  case labels =>
    -- Every label is an item or one of the two tokens of a bin and a triplet.
    rw [← items, ← length_two_each ω τ, ← length_append]
    refine length_le_of_subset (nodup_eraseDups _) fun s mem => ?_
    rw [mem_eraseDups, mem_append] at mem
    rcases mem with required | held
    · exact mem_append_left _ required
    obtain ⟨e, edge, held⟩ := mem_flatten.1 held
    obtain ⟨i, bin, X, triplet, shape⟩ := mem_edges.1 edge
    have := fun l => (mem_T.1 triplet).1.subset (a := l)
    simp only [Φ, mem_append, mem_flatMap, mem_range, mem_map]
    rcases shape with rfl | rfl <;> grind [A, E]
  case budget =>
    have := le_pow_ceilLog2 P.m
    have := Nat.two_pow_pos (ceilLog2 P.m)
    calc C P t < (P.m + 1) * 2 ^ w P t := separation
      _ ≤ 2 ^ (ceilLog2 P.m + 1) * 2 ^ w P t := Nat.mul_le_mul_right _ (by omega)
      _ = _ := by rw [← Nat.pow_add, Nat.add_comm, Nat.add_assoc]

theorem positiveWeights : PositiveWeights := by
  intro P t valid positive e edge s held
  obtain ⟨i, -, X, triplet, shape⟩ := mem_edges.1 edge
  match s with
  | ω _ _ => exact w_pos
  | τ _ _ => exact positive
  | α l =>
    have inTriplet : l ∈ X := by rcases shape with rfl | rfl <;> simp_all [A, E]
    have := valid.2 l ((mem_T.1 triplet).1.subset inTriplet)
    show 0 < P.a l
    omega

end Ocp.Paper
