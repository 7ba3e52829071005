import Ocp.Statements.Intervals
import Ocp.Intervals.Pivot
/-! # For intervals, the edges that avoid a pivot lie to its left or to its right -/
namespace Ocp.Intervals
open List
variable {val : Nat → Nat} {intervals : List (Nat × Nat)} {l r p x : Nat} {e : List Nat}

theorem mem_labels {interval : Nat × Nat} :
    x ∈ labels interval ↔ interval.1 ≤ x ∧ x < interval.2 := by
  simp [labels]
  omega

theorem mem_inside :
    e ∈ inside intervals l r ↔ e ∈ intervals.map labels ∧ ∀ x ∈ e, l ≤ x ∧ x < r := by
  simp only [inside, mem_filter, decide_eq_true_eq]

theorem in_range (held : x ∈ (inside intervals l r).flatten) : l ≤ x ∧ x < r := by
  obtain ⟨e, edge, holds⟩ := mem_flatten.1 held
  exact (mem_inside.1 edge).2 x holds

/-- An interval holds whatever lies between two of its labels. -/
theorem between {low high : Nat} (edge : e ∈ inside intervals l r) (hasLow : low ∈ e)
    (hasHigh : high ∈ e) (above : low ≤ x) (below : x ≤ high) : x ∈ e := by
  obtain ⟨interval, -, rfl⟩ := mem_map.1 (mem_inside.1 edge).1
  rw [mem_labels] at *
  omega

theorem avoiding_inside (low : l ≤ p) (high : p < r) (e : List Nat) :
    e ∈ avoiding (inside intervals l r) p ↔
      e ∈ inside intervals l p ∨ e ∈ inside intervals (p + 1) r := by
  have convex := fun x y edge hasX hasY =>
    between (intervals := intervals) (l := l) (r := r) (e := e) (low := x) (high := y) (x := p)
      edge hasX hasY
  simp only [mem_avoiding, mem_inside] at *
  generalize (e ∈ map labels intervals) = isInterval at *
  grind

/-- The condition on the gap can be dropped: the edges through the pivot that reach furthest left
and furthest right cover the gap between them. -/
theorem best_le_any_term : best val (inside intervals l r) ≤ term val (inside intervals l r) p := by
  let reached := ((inside intervals l r).filter (p ∈ ·)).flatten
  have mem_reached : ∀ x, x ∈ reached ↔ ∃ e ∈ inside intervals l r, p ∈ e ∧ x ∈ e := by
    simp [reached, and_assoc]
  by_cases empty : reached = []
  · have avoidsAll : avoiding (inside intervals l r) p = inside intervals l r :=
      filter_eq_self.2 fun e edge => by
        have := mem_reached p
        grind
    simp [term, avoidsAll]
  obtain ⟨left, leftEdge, leftHasPivot, hasLeast⟩ := (mem_reached _).1 (min_mem empty)
  obtain ⟨right, rightEdge, rightHasPivot, hasGreatest⟩ := (mem_reached _).1 (max_mem empty)
  refine best_le_term leftEdge rightEdge fun x inGap => ?_
  obtain ⟨held, onlyThroughPivot⟩ := mem_gap.1 inGap
  obtain ⟨e, edge, holds⟩ := mem_flatten.1 held
  have isReached := (mem_reached x).2 ⟨e, edge, onlyThroughPivot e edge holds, holds⟩
  rcases Nat.le_total x p with side | side
  · exact .inl (between leftEdge hasLeast leftHasPivot (min_le_of_mem isReached) side)
  · exact .inr (between rightEdge rightHasPivot hasGreatest side (le_max_of_mem isReached))

theorem exists_best_pivot (nonempty : l < r) :
    ∃ p, l ≤ p ∧ p < r ∧ term val (inside intervals l r) p ≤ best val (inside intervals l r) := by
  by_cases empty : (inside intervals l r).flatten = []
  · refine ⟨l, Nat.le_refl l, nonempty, ?_⟩
    rw [term, best_empty (by grind), weight_eq_zero (by simp [gap, empty, -mem_flatten])]
    simp
  · obtain ⟨order, covers, exact⟩ := best_attained val (inside intervals l r)
    obtain ⟨p, held, cheap⟩ := exists_pivot (val := val) empty covers
    exact ⟨p, (in_range held).1, (in_range held).2, exact ▸ cheap⟩

/-- The term of a pivot, as the recurrence writes it. -/
theorem term_eq (low : l ≤ p) (high : p < r) : term val (inside intervals l r) p =
    best val (inside intervals l p) + best val (inside intervals (p + 1) r) +
      f (W val intervals l r - W val intervals l p - W val intervals (p + 1) r) := by
  have disjoint : ∀ x ∈ (inside intervals l p).flatten, x ∉ (inside intervals (p + 1) r).flatten :=
    fun x left right => by
      have := in_range left
      have := in_range right
      omega
  have sides := weight_split (val := val) (s := (avoiding (inside intervals l r) p).flatten)
    (by simp only [mem_flatten, avoiding_inside low high]; grind) disjoint
  have all := weight_split (val := val) (s := (inside intervals l r).flatten)
    (a := (avoiding (inside intervals l r) p).flatten) (b := gap (inside intervals l r) p)
    (by simp only [gap, mem_residual]; grind) (by simp only [gap, mem_residual]; grind)
  rw [term, best_union (avoiding_inside low high) disjoint]
  congr 2
  unfold W
  omega

theorem recurrence_eq_best (l r : Nat) :
    recurrence val intervals l r = best val (inside intervals l r) := by
  induction length : r - l using Nat.strongRecOn generalizing l r with
  | _ n ih =>
    have terms : recurrence val intervals l r =
        ((range' l (r - l)).map (term val (inside intervals l r))).min?.getD 0 := by
      rw [recurrence, ← attach_map_val (f := term val (inside intervals l r))]
      congr 2
      refine map_congr_left fun ⟨p, pivot⟩ _ => ?_
      rw [mem_range'_1] at pivot
      show recurrence val intervals l p + recurrence val intervals (p + 1) r + _ = term _ _ p
      rw [ih _ (by omega) l p rfl, ih _ (by omega) (p + 1) r rfl, term_eq (by omega) (by omega)]
    rw [terms]
    by_cases nonempty : l < r
    · obtain ⟨p, low, high, cheap⟩ :=
        exists_best_pivot (val := val) (intervals := intervals) nonempty
      have attained : best val (inside intervals l r) ∈
          (range' l (r - l)).map (term val (inside intervals l r)) :=
        mem_map.2 ⟨p, mem_range'_1.2 (by omega), Nat.le_antisymm cheap best_le_any_term⟩
      rw [min?_eq_some_iff.2 ⟨attained, forall_mem_map.2 fun _ _ => best_le_any_term⟩]
      rfl
    · rw [best_empty fun x held => by have := in_range held; omega, show r - l = 0 by omega]
      rfl

theorem recurrenceIsOptimal : RecurrenceIsOptimal := by
  intro val intervals n below
  have everything : inside intervals 0 n = intervals.map labels := by
    refine filter_eq_self.2 (forall_mem_map.2 fun interval mem => decide_eq_true fun x held => ?_)
    have := below interval mem
    rw [mem_labels] at held
    omega
  rw [recurrence_eq_best, everything]
  exact best_is_optimum ..

end Ocp.Intervals
