import Ocp.Paper.Construction
/-!
# The two counts behind the lemmas of section 3.4

Let r be the number of active assignment edges. Each covers at most three items, so r ≥ m. Each has
an opening token of its own, which some step must pay for, so the cost is at least r · 2^w.
-/
namespace Ocp.Paper
open List Label
variable {P : ThreePartition} {t : Nat} {order : List (List Label)} {step : Step Label}

theorem mem_active :
    step ∈ active order ↔ step ∈ steps [] order ∧ isAssignment step.edge ∧ step.U ≠ [] := by
  simp [active]

/-- An edge that has been taken before has an empty residual. -/
theorem not_taken_before {before : List (List Label)} {e : List Label}
    (nonempty : residual before.flatten e ≠ []) : e ∉ before := by
  obtain ⟨x, new⟩ := exists_mem_of_ne_nil _ nonempty
  grind

/-- An active step is the first use of some `E i X`, so it covers the closing token, and its
contribution is a part of `X`. -/
theorem active_shape (edges : ∀ e ∈ order, e ∈ (Φ P t).ℰ) (mem : step ∈ active order) :
    ∃ i, ∃ X ∈ T P, step.edge = E i X ∧ τ i X ∈ step.U ∧ contribution step <+ X := by
  obtain ⟨isStep, assignment, nonempty⟩ := mem_active.1 mem
  obtain ⟨before, after, rfl, U⟩ := mem_steps.1 isStep
  obtain ⟨i, -, X, triplet, shape | shape⟩ := mem_edges.1 (edges step.edge (by simp))
  · simp [shape] at assignment
  rw [nil_append, shape] at U
  refine ⟨i, X, triplet, shape, ?_, ?_⟩
  · refine U ▸ mem_residual.2 ⟨by simp [E], fun covered => ?_⟩
    obtain ⟨e, earlier, holds⟩ := mem_flatten.1 covered
    rw [holder_of_τ (edges e (by simp [earlier])) holds] at earlier
    exact not_taken_before (U ▸ nonempty) earlier
  · have all : contribution ⟨[], E i X⟩ = X := by
      simp [contribution, E, filterMap_map, Function.comp_def]
    rw [← all]
    exact Sublist.filterMap _ (U ▸ filter_sublist)

theorem mem_contribution {l : Nat} : l ∈ contribution step ↔ α l ∈ step.U := by
  simp only [contribution, mem_filterMap]
  exact ⟨fun ⟨s, mem, eq⟩ => by cases s <;> simp_all, fun mem => ⟨_, mem, rfl⟩⟩

/-! ## Every item is covered -/

theorem contribution_le_three (edges : ∀ e ∈ order, e ∈ (Φ P t).ℰ) :
    ∀ Q ∈ (active order).map contribution, Q.length ≤ 3 := by
  simp only [forall_mem_map]
  intro step mem
  obtain ⟨-, X, triplet, -, -, part⟩ := active_shape edges mem
  exact (mem_T.1 triplet).2.1 ▸ part.length_le

/-- Only assignment edges hold items, so every item is in the contribution of an active one. -/
theorem items_contributed (covering : Covering (Φ P t) order) :
    ∀ l ∈ P.items, l ∈ ((active order).map contribution).flatten := by
  intro l item
  obtain ⟨step, isStep, covers⟩ := exists_step (seen := []) (x := α l)
    (mem_flatten.2 (covering.2 _ (mem_map_of_mem item))) (by simp)
  obtain ⟨taken, holds⟩ := edge_mem_of_mem_steps isStep
  have assignment : isAssignment step.edge := by
    have := (holds _ covers).1
    obtain ⟨i, -, X, -, shape | shape⟩ := mem_edges.1 (covering.1 _ taken) <;> simp_all [A]
  have isActive := mem_active.2 ⟨isStep, assignment, ne_nil_of_mem covers⟩
  exact mem_flatten_of_mem (mem_map_of_mem isActive) (mem_contribution.2 covers)

/-- r ≥ m. -/
theorem many_active (covering : Covering (Φ P t) order) : P.m ≤ (active order).length := by
  have atLeast := length_le_of_subset nodup_range (items_contributed covering)
  have atMost := length_flatten_le (contribution_le_three covering.1)
  rw [length_range] at atLeast
  rw [length_map] at atMost
  omega

/-! ## Every opening token is paid for -/

def isOpeningToken : Label → Bool
  | ω _ _ => true
  | _ => false

/-- The step is the first to cover an opening token. -/
def opens (step : Step Label) : Bool := step.U.any isOpeningToken

/-- The opening token of a step's edge. -/
def token (step : Step Label) : Option Label := step.edge.find? isOpeningToken

theorem token_eq {i : Nat} {X : List Nat} (shape : step.edge = A i X ∨ step.edge = E i X) :
    token step = some (ω i X) := by
  rcases shape with shape | shape <;>
    simp [token, shape, A, E, isOpeningToken, find?_map, Function.comp_def]

/-- The active edges have distinct opening tokens, and a step covers at most one of those. -/
theorem active_le_openings (edges : ∀ e ∈ order, e ∈ (Φ P t).ℰ) :
    (active order).length ≤ ((steps [] order).filter opens).length := by
  rw [← length_map token, ← length_map token]
  refine length_le_of_subset ?distinct ?covered
  case distinct =>
    refine pairwise_map.2 (((steps_disjoint [] order).filter _).imp_of_mem ?_)
    intro earlier later one other disjoint same
    obtain ⟨i, X, -, shape, -⟩ := active_shape edges one
    obtain ⟨j, Y, -, laterShape, closing, -⟩ := active_shape edges other
    rw [token_eq (.inr shape), token_eq (.inr laterShape)] at same
    cases same
    exact disjoint _ closing (by simp [shape, E])
  case covered =>
    simp only [forall_mem_map]
    intro step mem
    obtain ⟨i, X, -, shape, -⟩ := active_shape edges mem
    have taken := (edge_mem_of_mem_steps (mem_active.1 mem).1).1
    obtain ⟨first, isStep, covers⟩ := exists_step (seen := []) (x := ω i X)
      (mem_flatten_of_mem taken (by simp [shape, E])) (by simp)
    obtain ⟨firstTaken, holds⟩ := edge_mem_of_mem_steps isStep
    refine mem_map.2 ⟨first, mem_filter.2 ⟨isStep, any_eq_true.2 ⟨_, covers, rfl⟩⟩, ?_⟩
    rw [token_eq (.inr shape), token_eq (holders_of_ω (edges _ firstTaken) (holds _ covers).1)]

/-- What a step pays beyond 2^w for an opening token that it covers. -/
def surcharge (P : ThreePartition) (t : Nat) (step : Step Label) : Nat :=
  f (weight (Φ P t).val step.U) - if opens step then 2 ^ w P t else 0

theorem opening_is_expensive (opening : opens step) :
    2 ^ w P t ≤ f (weight (Φ P t).val step.U) := by
  obtain ⟨s, covers, isToken⟩ := any_eq_true.1 opening
  match s with
  | ω _ _ => exact pow_le_f w_pos (le_weight (val := (Φ P t).val) covers)

/-- The cost is at least 2^w for each active edge, plus the surcharges of those edges. -/
theorem cost_lower_bound (edges : ∀ e ∈ order, e ∈ (Φ P t).ℰ) :
    (active order).length * 2 ^ w P t + ((active order).map (surcharge P t)).sum ≤
      F (Φ P t).val order := by
  refine Nat.le_trans
    (Nat.add_le_add_right (Nat.mul_le_mul_right _ (active_le_openings edges)) _) ?_
  rw [← sum_map_const, active, sum_map_filter, sum_map_filter, ← sum_map_add]
  refine sum_map_le fun step _ => ?_
  have := opening_is_expensive (P := P) (t := t) (step := step)
  unfold surcharge
  grind

/-- An assignment edge that covers its own opening token pays for it twice over. -/
theorem unopened_surcharge (edges : ∀ e ∈ order, e ∈ (Φ P t).ℰ) (positive : 0 < t)
    (mem : step ∈ active order) (opening : opens step) : 2 ^ w P t ≤ surcharge P t step := by
  obtain ⟨i, X, -, -, closing, -⟩ := active_shape edges mem
  obtain ⟨s, covers, isToken⟩ := any_eq_true.1 opening
  match s with
  | ω j Y =>
    have both : w P t + t ≤ weight (Φ P t).val step.U :=
      sum_le_weight (val := (Φ P t).val) (d := [ω j Y, τ i X]) (by simp) (by simp [*])
    have := pow_le_f (k := w P t + 1) (by omega) (Nat.le_trans (by omega) both)
    simp only [surcharge, opening, if_true]
    omega

end Ocp.Paper
