import Ocp.Paper.Completeness
import Ocp.Paper.Counting
/-! # Lemmas 1 to 3, Theorem 4, and that the budget is tight (section 3.4) -/
namespace Ocp.Paper
open List Label
variable {P : ThreePartition} {t : Nat} {order : List (List Label)} {step : Step Label}

/-- If an active edge came before its opening edge, the cost would be at least (m + 1) · 2^w. -/
theorem no_active_step_opens (positive : 0 < t) (within : WithinBudget P t order)
    (mem : step ∈ active order) : ¬ opens step := by
  intro opening
  obtain ⟨covering, cheap⟩ := within
  have twice := unopened_surcharge covering.1 positive mem opening
  have := le_sum_map (g := surcharge P t) mem
  have := cost_lower_bound covering.1
  have := Nat.mul_le_mul_right (2 ^ w P t) (many_active covering)
  have over := separation (P := P) (t := t)
  rw [Nat.add_mul] at over
  omega

theorem lemma1 : Lemma1 := by
  intro P t order positive within before i X after split nonempty
  have isActive : ⟨E i X, residual before.flatten (E i X)⟩ ∈ active order :=
    mem_active.2 ⟨mem_steps.2 ⟨before, after, split, rfl⟩, isAssignment_E, nonempty⟩
  -- The step does not cover its opening token, so an earlier edge holds that.
  have covered : ω i X ∈ before.flatten := Classical.byContradiction fun new =>
    no_active_step_opens positive within isActive
      (any_eq_true.2 ⟨ω i X, mem_residual.2 ⟨by simp [E], new⟩, rfl⟩)
  obtain ⟨e, earlier, holds⟩ := mem_flatten.1 covered
  rcases holders_of_ω (within.1.1 e (by simp [split, earlier])) holds with rfl | rfl
  · exact earlier
  · exact absurd earlier (not_taken_before nonempty)

theorem lemma2 : Lemma2 := by
  intro P t order ⟨covering, cheap⟩
  have := cost_lower_bound covering.1
  have := separation (P := P) (t := t)
  have few : (active order).length < P.m + 1 :=
    Nat.lt_of_mul_lt_mul_right (a := 2 ^ w P t) (by omega)
  have := many_active covering
  omega

/-- The m contributions have at most three items each, yet they hold all 3m. -/
theorem lemma3 : Lemma3 := by
  intro P t order within
  have each := contribution_le_three within.1.1
  have count : ((active order).map contribution).length * 3 = P.items.length := by
    rw [length_map, lemma2 P t order within, ThreePartition.items, length_range, Nat.mul_comm]
  have perm := perm_of_subset nodup_range (items_contributed within.1)
    (Nat.le_trans (length_flatten_le each) (Nat.le_of_eq count))
  have three := length_eq_of_full each (Nat.le_of_eq (count.trans perm.length_eq.symm))
  exact ⟨forall_mem_map.1 three, perm⟩

/-- A contribution has three items, so it is the whole triplet of its edge. -/
theorem contribution_mem_T (within : WithinBudget P t order) (mem : step ∈ active order) :
    contribution step ∈ T P := by
  obtain ⟨-, X, triplet, -, -, part⟩ := active_shape within.1.1 mem
  rwa [part.eq_of_length (by rw [(lemma3 P t order within).1 step mem, (mem_T.1 triplet).2.1])]

theorem soundness : Soundness := by
  intro P t ⟨order, within⟩
  refine ⟨(active order).map contribution, ?_, (lemma3 P t order within).2, ?_⟩
  · rw [length_map, lemma2 P t order within]
  · exact forall_mem_map.2 fun step mem => (mem_T.1 (contribution_mem_T within mem)).2

/-- Each active step covers its closing token and a whole triplet, for at least 2^(t+B). -/
theorem surcharge_of_a_triplet (positive : 0 < t) (within : WithinBudget P t order)
    (mem : step ∈ active order) : 2 ^ (t + P.B) ≤ surcharge P t step := by
  obtain ⟨i, X, -, -, closing, -⟩ := active_shape within.1.1 mem
  obtain ⟨items, -, sum⟩ := mem_T.1 (contribution_mem_T within mem)
  have distinct : (τ i X :: (contribution step).map α).Nodup :=
    nodup_cons.2 ⟨by simp, pairwise_map.2 ((nodup_range.sublist items).imp (by simp))⟩
  have heavy := sum_le_weight (val := (Φ P t).val) (s := step.U) distinct
    (by simp [closing, mem_contribution])
  have : t + P.B ≤ weight (Φ P t).val step.U := by simpa [Φ, Function.comp_def, sum] using heavy
  simpa [surcharge, no_active_step_opens positive within mem] using pow_le_f (by omega) this

/-- No covering costs less than `C`, whether or not the source is a yes-instance. -/
theorem budget_le_cost (positive : 0 < t) (covering : Covering (Φ P t) order) :
    C P t ≤ F (Φ P t).val order := by
  refine (Nat.le_total _ _).elim id fun cheap => ?_
  have surcharges := sum_map_le (h := surcharge P t) fun _ =>
    surcharge_of_a_triplet positive ⟨covering, cheap⟩
  have bound := cost_lower_bound covering.1
  rw [sum_map_const] at surcharges
  rw [lemma2 P t order ⟨covering, cheap⟩] at surcharges bound
  rw [C, Nat.mul_add]
  omega

theorem tightness : Tightness := by
  intro P t positive yes
  obtain ⟨order, covering, cheap⟩ := completeness P t yes
  exact ⟨⟨order, covering, Nat.le_antisymm cheap (budget_le_cost positive covering)⟩,
    fun _ => budget_le_cost positive⟩

end Ocp.Paper
