import Ocp.Basic.Cost
/-! # The least cost of covering all the labels of some edges: F(H) in docs/intervals.md -/
namespace Ocp.Intervals
open List
variable {L : Type} [DecidableEq L] {val : L → Nat} {H H₁ H₂ order : List (List L)}

theorem exists_optimum (val : L → Nat) (H : List (List L)) :
    ∃ c, Optimum (allRequired val H) c := by
  obtain ⟨c, attained, least⟩ := exists_least
    (S := fun c => ∃ order, Covering (allRequired val H) order ∧ F val order = c)
    ⟨H, covers_iff.1 ⟨fun _ => id, fun _ => id⟩, rfl⟩
  exact ⟨c, attained, fun order covering => least _ ⟨order, covering, rfl⟩⟩

noncomputable def best (val : L → Nat) (H : List (List L)) : Nat := (exists_optimum val H).choose

theorem best_is_optimum (val : L → Nat) (H : List (List L)) :
    Optimum (allRequired val H) (best val H) := (exists_optimum val H).choose_spec

theorem best_attained (val : L → Nat) (H : List (List L)) :
    ∃ order, Covers H order ∧ cost val [] order = best val H := by
  obtain ⟨order, covering, exact⟩ := (best_is_optimum val H).1
  exact ⟨order, covers_iff.2 covering, exact⟩

theorem best_le (covers : Covers H order) : best val H ≤ cost val [] order :=
  (best_is_optimum val H).2 order (covers_iff.1 covers)

theorem best_empty (empty : ∀ x, x ∉ H.flatten) : best val H = 0 :=
  Nat.le_zero.1 (best_le (order := []) ⟨by simp, fun x held => (empty x held).elim⟩)

/-- If two families of edges share no label, an order costs as much as its two halves do apart. -/
theorem cost_of_halves (disjoint : ∀ x ∈ H₁.flatten, x ∉ H₂.flatten)
    (edges : ∀ e ∈ order, e ∈ H₁ ∨ e ∈ H₂) (seen seen₁ seen₂ : List L)
    (first : ∀ x ∈ seen, x ∈ H₁.flatten → x ∈ seen₁)
    (second : ∀ x ∈ seen, x ∈ H₂.flatten → x ∈ seen₂) :
    cost val seen₁ (order.filter (· ∈ H₁)) + cost val seen₂ (order.filter (· ∉ H₁)) ≤
      cost val seen order := by
  induction order generalizing seen seen₁ seen₂ with
  | nil => simp
  | cons e rest ih =>
    obtain ⟨edge, edges⟩ := forall_mem_cons.1 edges
    have ih := ih edges
    by_cases inFirst : e ∈ H₁
    · have := ih (seen ++ e) (seen₁ ++ e) seen₂ (by grind) (by grind)
      have : f (weight val (residual seen₁ e)) ≤ f (weight val (residual seen e)) :=
        f_mono (weight_mono (by grind))
      rw [filter_cons_of_pos (by simpa), filter_cons_of_neg (by simpa), cost_cons, cost_cons]
      omega
    · have := ih (seen ++ e) seen₁ (seen₂ ++ e) (by grind) (by grind)
      have : f (weight val (residual seen₂ e)) ≤ f (weight val (residual seen e)) :=
        f_mono (weight_mono (by grind))
      rw [filter_cons_of_neg (by simpa), filter_cons_of_pos (by simpa), cost_cons, cost_cons]
      omega

/-- Each half of a covering of both families covers its own family. -/
theorem halves_cover (union : ∀ e, e ∈ H ↔ e ∈ H₁ ∨ e ∈ H₂)
    (disjoint : ∀ x ∈ H₁.flatten, x ∉ H₂.flatten) (covers : Covers H order) :
    Covers H₁ (order.filter (· ∈ H₁)) ∧ Covers H₂ (order.filter (· ∉ H₁)) := by
  obtain ⟨edges, all⟩ := covers
  refine ⟨⟨by grind, fun x held => ?_⟩, ⟨by grind, fun x held => ?_⟩⟩
  all_goals obtain ⟨e, edge, holds⟩ := mem_flatten.1 held
  all_goals obtain ⟨g, taken, covers⟩ := mem_flatten.1 (all x (mem_flatten_of_mem (by grind) holds))
  all_goals refine mem_flatten_of_mem (mem_filter.2 ⟨taken, decide_eq_true ?_⟩) covers
  · exact ((union g).1 (edges g taken)).resolve_right fun other =>
      disjoint x held (mem_flatten_of_mem other covers)
  · exact fun other => disjoint x (mem_flatten_of_mem other covers) held

/-- Families that share no label are solved apart. -/
theorem best_union (union : ∀ e, e ∈ H ↔ e ∈ H₁ ∨ e ∈ H₂)
    (disjoint : ∀ x ∈ H₁.flatten, x ∉ H₂.flatten) : best val H = best val H₁ + best val H₂ := by
  apply Nat.le_antisymm
  · obtain ⟨first, ⟨edges₁, all₁⟩, cost₁⟩ := best_attained val H₁
    obtain ⟨second, ⟨edges₂, all₂⟩, cost₂⟩ := best_attained val H₂
    have covers : Covers H (first ++ second) := by
      refine ⟨by grind, fun x held => ?_⟩
      obtain ⟨e, edge, holds⟩ := mem_flatten.1 held
      rw [flatten_append, mem_append]
      rcases (union e).1 edge with edge | edge
      · exact .inl (all₁ x (mem_flatten_of_mem edge holds))
      · exact .inr (all₂ x (mem_flatten_of_mem edge holds))
    have both := best_le (val := val) covers
    have := cost_antitone (val := val) second (less := []) (more := [] ++ first.flatten) (by simp)
    rw [cost_append] at both
    omega
  · obtain ⟨order, covers, exact⟩ := best_attained val H
    have := cost_of_halves (val := val) disjoint (fun e taken => (union e).1 (covers.1 e taken))
      [] [] [] (by simp) (by simp)
    obtain ⟨first, second⟩ := halves_cover union disjoint covers
    have := best_le (val := val) first
    have := best_le (val := val) second
    omega

end Ocp.Intervals
