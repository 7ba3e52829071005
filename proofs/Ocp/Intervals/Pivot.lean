import Ocp.Intervals.Optimum
/-! # The two bounds of "The recurrence" in docs/intervals.md, for any edges -/
namespace Ocp.Intervals
open List
variable {L : Type} [DecidableEq L] {val : L → Nat} {H order : List (List L)} {p x : L} {e : List L}

/-- H − p: the edges that avoid the pivot. -/
def avoiding (H : List (List L)) (p : L) : List (List L) := H.filter (p ∉ ·)

/-- The labels that only edges through the pivot hold. -/
def gap (H : List (List L)) (p : L) : List L := residual (avoiding H p).flatten H.flatten

/-- The term of a pivot: cover all of H − p optimally, and then pay for the gap in one step. -/
noncomputable def term (val : L → Nat) (H : List (List L)) (p : L) : Nat :=
  best val (avoiding H p) + f (weight val (gap H p))

@[grind =] theorem mem_avoiding : e ∈ avoiding H p ↔ e ∈ H ∧ p ∉ e := by simp [avoiding]

theorem mem_gap : x ∈ gap H p ↔ x ∈ H.flatten ∧ ∀ e ∈ H, x ∈ e → p ∈ e := by
  simp only [gap, mem_residual]
  grind

/-- **At most.** If two edges cover the gap between them, take them last. That splits its step. -/
theorem best_le_term {left right : List L} (leftEdge : left ∈ H) (rightEdge : right ∈ H)
    (both : ∀ x ∈ gap H p, x ∈ left ∨ x ∈ right) : best val H ≤ term val H p := by
  obtain ⟨order, ⟨edges, all⟩, exact⟩ := best_attained val (avoiding H p)
  have covers : Covers H (order ++ [left] ++ [right]) := by
    refine ⟨by grind, fun x held => ?_⟩
    simp only [flatten_append, flatten_singleton, mem_append, or_assoc]
    by_cases early : x ∈ (avoiding H p).flatten
    · exact .inl (all x early)
    · exact .inr (both x (mem_residual.2 ⟨held, early⟩))
  have withinGap : ∀ x ∈ residual order.flatten (left ++ right), x ∈ gap H p := by
    simp only [gap, mem_residual, mem_append]
    rintro x ⟨held, new⟩
    exact ⟨held.elim (mem_flatten_of_mem leftEdge) (mem_flatten_of_mem rightEdge), mt (all x) new⟩
  have whole := f_mono (weight_mono (val := val) withinGap)
  rw [weight_residual_append] at whole
  have split := Nat.le_trans (f_add ..) whole
  have total := best_le (val := val) covers
  simp only [cost_snoc, flatten_append, flatten_singleton] at total
  unfold term
  omega

/-- If every edge holds all of the last residual or none of it, that residual is a gap. -/
theorem term_le_of_unsplittable (covers : Covers H (order ++ [e]))
    (last : p ∈ residual order.flatten e)
    (whole : ∀ g ∈ H, ∀ x ∈ residual order.flatten e, x ∈ g → p ∈ g) :
    term val H p ≤ cost val [] (order ++ [e]) := by
  obtain ⟨edges, all⟩ := covers
  simp only [flatten_append, mem_append, flatten_singleton] at all
  have edge : e ∈ H := edges e (by simp)
  have isGap : ∀ x, x ∈ gap H p ↔ x ∈ residual order.flatten e := by
    intro x
    rw [mem_gap]
    grind
  -- The earlier steps avoid the pivot, and cover all that lies outside the gap.
  have earlier : Covers (avoiding H p) order := by
    refine ⟨by grind, fun x held => ?_⟩
    obtain ⟨g, avoids, holds⟩ := mem_flatten.1 held
    have := all x (by grind)
    grind
  rw [cost_snoc, term, weight_congr isGap]
  exact Nat.add_le_add_right (best_le earlier) _

/-- To take another edge just before the last one splits the last step, at no more cost. -/
theorem cost_of_splitting {g : List L} (covers : Covers H (order ++ [e])) (edge : g ∈ H) :
    cost val [] (order ++ [g] ++ [e]) ≤ cost val [] (order ++ [e]) := by
  have same : ∀ x, x ∈ residual order.flatten (g ++ e) ↔ x ∈ residual order.flatten e := by
    intro x
    have := fun holds => covers.2 x (mem_flatten_of_mem edge holds)
    simp only [flatten_append, flatten_singleton, mem_append, mem_residual] at this ⊢
    generalize order.flatten = seen at *
    grind
  simp only [cost_snoc, flatten_append, flatten_singleton]
  rw [← weight_congr same, weight_residual_append, Nat.add_assoc]
  exact Nat.add_le_add_left (f_add ..) _

/-- Split the last step for as long as some edge holds a part of its residual, but not all. -/
theorem exists_pivot_in_last_step (covers : Covers H (order ++ [e]))
    (last : p ∈ residual order.flatten e) :
    ∃ q ∈ H.flatten, term val H q ≤ cost val [] (order ++ [e]) := by
  induction size : (residual order.flatten e).length using Nat.strongRecOn generalizing order with
  | _ n ih =>
    by_cases whole : ∀ g ∈ H, ∀ x ∈ residual order.flatten e, x ∈ g → p ∈ g
    · have held := mem_flatten_of_mem (covers.1 e (by simp)) (mem_residual.1 last).1
      exact ⟨p, held, term_le_of_unsplittable covers last whole⟩
    simp only [Classical.not_forall] at whole
    obtain ⟨g, edge, x, inLast, holds, avoids⟩ := whole
    have smaller : residual (order ++ [g]).flatten e =
        (residual order.flatten e).filter (· ∉ g) := by
      simp only [residual, filter_filter]
      exact filter_congr (by grind)
    have shorter : (residual (order ++ [g]).flatten e).length < n := by
      rw [smaller, ← size]
      exact length_filter_lt_length_iff_exists.2 ⟨x, inLast, by simpa⟩
    have stillCovers : Covers H (order ++ [g] ++ [e]) := by
      obtain ⟨edges, all⟩ := covers
      clear ih smaller shorter
      exact ⟨by grind, by grind⟩
    obtain ⟨q, held, cheap⟩ := ih _ shorter stillCovers
      (smaller ▸ mem_filter.2 ⟨last, by simpa⟩) rfl
    exact ⟨q, held, Nat.le_trans cheap (cost_of_splitting covers edge)⟩

/-- **At least.** Every covering costs at least the term of some pivot. -/
theorem exists_pivot (nonempty : H.flatten ≠ []) (covers : Covers H order) :
    ∃ q ∈ H.flatten, term val H q ≤ cost val [] order := by
  rw [← reverse_reverse order] at covers ⊢
  generalize order.reverse = backwards at covers
  induction backwards with
  | nil =>
    obtain ⟨x, held⟩ := exists_mem_of_ne_nil _ nonempty
    simpa using covers.2 x held
  | cons e earlier ih =>
    rw [reverse_cons] at covers ⊢
    by_cases isActive : ∃ p, p ∈ residual earlier.reverse.flatten e
    · exact isActive.elim fun _ => exists_pivot_in_last_step covers
    -- An empty last step is dropped.
    rw [cost_snoc, weight_eq_zero (not_exists.1 isActive)]
    refine ih ⟨fun g taken => covers.1 g (by grind), fun x held => ?_⟩
    have := covers.2 x held
    have := not_exists.1 isActive x
    grind

end Ocp.Intervals
