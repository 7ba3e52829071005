import Ocp.Paper.Construction
/-! # Theorem 3: a partition gives a covering within the budget (section 3.3) -/
namespace Ocp.Paper
open List Label
variable {P : ThreePartition} {t : Nat}

/-- Put in ascending order, a part of a partition is a valid triplet. -/
theorem exists_triplet {part : List Nat} (distinct : part.Nodup) (items : ∀ l ∈ part, l ∈ P.items)
    (three : part.length = 3) (sum : (part.map P.a).sum = P.B) : ∃ X ∈ T P, ∀ l ∈ part, l ∈ X := by
  let X := P.items.filter (· ∈ part)
  have perm : X ~ part :=
    (perm_ext_iff_of_nodup (nodup_range.sublist filter_sublist) distinct).2 (by
      intro l
      simpa [ThreePartition.items] using items l)
  refine ⟨X, mem_T.2 ⟨filter_sublist, ?_, ?_⟩, fun l => perm.mem_iff.2⟩
  · rw [perm.length_eq, three]
  · rw [(perm.map P.a).sum_nat, sum]

/-- An opening edge costs at most 2^w, and its assignment edge then at most 2^(t+B). -/
theorem cost_of_a_bin (seen : List Label) (i : Nat) {X : List Nat} (triplet : X ∈ T P) :
    cost (Φ P t).val seen [A i X, E i X] ≤ 2 ^ w P t + 2 ^ (t + P.B) := by
  have opening : weight (Φ P t).val (residual seen (A i X)) ≤ w P t :=
    weight_le_sum (d := [ω i X]) (by grind [A])
  have assignment : weight (Φ P t).val (residual (seen ++ A i X) (E i X)) ≤ t + P.B := by
    refine Nat.le_trans (weight_le_sum (d := τ i X :: X.map α) (by grind [A, E])) ?_
    simp [Φ, Function.comp_def, (mem_T.1 triplet).2.2]
  have := Nat.le_trans (f_mono opening) (f_le _)
  have := Nat.le_trans (f_mono assignment) (f_le _)
  simp only [cost_cons, cost_nil]
  omega

/-- The canonical covering: each part gets a bin of its own, which is opened and then assigned. -/
theorem canonical (parts : List (List Nat)) (few : parts.length ≤ P.m)
    (valid : ∀ part ∈ parts, ∃ X ∈ T P, ∀ l ∈ part, l ∈ X) :
    ∃ order, (∀ e ∈ order, e ∈ (Φ P t).ℰ) ∧ (∀ l ∈ parts.flatten, ∃ e ∈ order, α l ∈ e) ∧
      cost (Φ P t).val [] order ≤ parts.length * (2 ^ w P t + 2 ^ (t + P.B)) := by
  induction parts with
  | nil => exact ⟨[], by simp⟩
  | cons part parts ih =>
    obtain ⟨X, triplet, holdsPart⟩ := valid part (by simp)
    obtain ⟨order, edges, covers, cheap⟩ := ih (by grind) (by grind)
    let i := parts.length
    refine ⟨order ++ [A i X, E i X], ?edges, ?covers, ?cheap⟩
    case edges =>
      have opening : A i X ∈ (Φ P t).ℰ := mem_edges.2 ⟨i, few, X, triplet, .inl rfl⟩
      have assignment : E i X ∈ (Φ P t).ℰ := mem_edges.2 ⟨i, few, X, triplet, .inr rfl⟩
      grind
    case covers =>
      have : ∀ l ∈ part, α l ∈ E i X := by simpa [E] using holdsPart
      grind
    case cheap =>
      have := cost_of_a_bin (t := t) ([] ++ order.flatten) i triplet
      rw [cost_append, length_cons, Nat.add_mul]
      omega

theorem completeness : Completeness := by
  intro P t ⟨parts, count, perm, valid⟩
  have distinct : parts.flatten.Nodup := perm.nodup_iff.2 nodup_range
  have triplets : ∀ part ∈ parts, ∃ X ∈ T P, ∀ l ∈ part, l ∈ X := fun part mem =>
    exists_triplet (distinct.sublist (sublist_flatten_of_mem mem))
      (fun l held => perm.mem_iff.1 (mem_flatten_of_mem mem held))
      (valid part mem).1 (valid part mem).2
  obtain ⟨order, edges, covers, cheap⟩ := canonical (t := t) parts (by omega) triplets
  refine ⟨order, ⟨edges, fun s required => ?_⟩, by rwa [count] at cheap⟩
  obtain ⟨l, item, rfl⟩ := mem_map.1 required
  exact covers l (perm.mem_iff.2 item)

end Ocp.Paper
