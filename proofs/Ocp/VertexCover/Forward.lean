import Ocp.VertexCover.Backward
/-!
# A vertex cover gives a covering within the budget

Take the pairs of the cover, and then steps without excess for as long as there are any. Those cover
the links, then each chain in turn, and last the remaining labels `b`.
-/
namespace Ocp.VertexCover
open List Label
variable {form : Form} {links : Links} {n k v i : Nat} {K : List Nat}
variable {e covered : List Label} {order : List (List Label)}

/-- The order takes only edges of the image, and pays at most `excess` above its floor. -/
def Within (form : Form) (links : Links) (n excess : Nat) (order : List (List Label)) : Prop :=
  (∀ e ∈ order, e ∈ edges form links n) ∧
    cost form.val [] order ≤ 2 * weight form.val order.flatten + excess

theorem Within.snoc {excess more : Nat} (within : Within form links n excess order)
    (edge : e ∈ edges form links n) (pays : f (weight form.val (residual order.flatten e)) ≤
      2 * weight form.val (residual order.flatten e) + more) :
    Within form links n (excess + more) (order ++ [e]) := by
  refine ⟨forall_mem_append.2 ⟨within.1, by simpa⟩, ?_⟩
  have grows : weight form.val (order.flatten ++ e) =
      weight form.val order.flatten + weight form.val (residual order.flatten e) := by
    generalize order.flatten = seen
    exact weight_split (by grind) (by grind)
  have := within.2
  rw [cost_snoc, flatten_append, flatten_singleton]
  omega

/-- The pairs of `K` are covered, for those of its vertices that have a gadget. -/
def PairsCovered (form : Form) (links : Links) (n : Nat) (K : List Nat) (covered : List Label) :=
  ∀ v ∈ K, v < n → 0 < d links v → ∀ s ∈ b v :: withTwin form (a v), s ∈ covered

theorem take_pairs (K : List Nat) : ∃ order,
    Within form links n (form.price * K.length) order ∧
      PairsCovered form links n K order.flatten := by
  induction K with
  | nil => exact ⟨[], by simp [Within, PairsCovered]⟩
  | cons v K ih =>
    obtain ⟨order, within, pairs⟩ := ih
    rw [length_cons, Nat.mul_add, Nat.mul_one]
    by_cases hasGadget : v < n ∧ 0 < d links v
    · let pair := b v :: withTwin form (a v)
      have light : weight form.val (residual order.flatten pair) ≤ form.weight + 2 := by
        refine Nat.le_trans (weight_le_sum (d := pair) fun _ mem => (mem_residual.1 mem).1) ?_
        cases form <;> exact Nat.le_refl _
      have edge : pair ∈ edges form links n := mem_edges.2 ⟨v, hasGadget.1, .pair hasGadget.2⟩
      refine ⟨order ++ [pair], within.snoc edge (pair_step light), forall_mem_cons.2 ⟨?_, ?_⟩⟩
      · exact fun _ _ s mem => mem_flatten_of_mem (by simp [pair]) mem
      · intro u chosen below linked s mem
        exact flatten_append ▸ mem_append_left _ (pairs u chosen below linked s mem)
    · refine ⟨order, ⟨within.1, Nat.le_trans within.2 (by omega)⟩, forall_mem_cons.2 ⟨?_, pairs⟩⟩
      exact fun below linked => (hasGadget ⟨below, linked⟩).elim

/-- No step without excess is left that would cover anything new. -/
def Saturated (form : Form) (links : Links) (n : Nat) (covered : List Label) : Prop :=
  ∀ e ∈ edges form links n, weight form.val (residual covered e) ≤ 2 → ∀ s ∈ e, s ∈ covered

/-- Among the extensions with no more excess, one that leaves the least uncovered is saturated. -/
theorem saturate {excess : Nat} (within : Within form links n excess order) : ∃ longer,
    Within form links n excess longer ∧ (∀ s ∈ order.flatten, s ∈ longer.flatten) ∧
      Saturated form links n longer.flatten := by
  let all := (edges form links n).flatten
  obtain ⟨_, ⟨longer, stillWithin, extends_, rfl⟩, least⟩ := exists_least
    (S := fun left => ∃ longer, Within form links n excess longer ∧
      (∀ s ∈ order.flatten, s ∈ longer.flatten) ∧
      left = weight form.val (residual longer.flatten all))
    ⟨order, within, fun _ => id, rfl⟩
  refine ⟨longer, stillWithin, extends_, fun e edge light s holds => ?_⟩
  refine Classical.byContradiction fun new => ?_
  have noLess := least _ ⟨longer ++ [e],
    stillWithin.snoc (more := 0) edge (Nat.le_of_eq (light_step light)),
    fun s mem => flatten_append ▸ mem_append_left _ (extends_ s mem), rfl⟩
  have progress : weight form.val (residual longer.flatten all) =
      weight form.val (residual longer.flatten e) +
        weight form.val (residual (longer.flatten ++ e) all) := by
    rw [← weight_residual_append]
    refine weight_congr fun t => ?_
    have : t ∈ e → t ∈ all := mem_flatten_of_mem edge
    simp only [mem_residual, mem_append]
    exact and_congr_left fun _ => ⟨.inr, (·.elim this id)⟩
  have := le_weight (val := form.val) (mem_residual.2 ⟨holds, new⟩)
  have positive : 0 < form.val s := by cases form <;> simp [Form.weight]
  rw [flatten_append, flatten_singleton] at noLess
  omega

section
variable (saturated : Saturated form links n covered)
include saturated

/-- An edge with one label left is covered. -/
theorem last_label_covered (below : v < n) (edge : InGadget form links v e) (s : Label)
    (others : ∀ t ∈ e, t = s ∨ t ∈ covered) : ∀ t ∈ e, t ∈ covered := by
  refine saturated e (mem_edges.2 ⟨v, below, edge⟩) ?_
  refine Nat.le_trans (weight_le_sum (d := [s]) (by grind)) ?_
  cases form <;> simp [Form.weight]

/-- So is an edge with only a label and its twin left. -/
theorem twins_covered {others : List Label} {s : Label} (below : v < n)
    (edge : InGadget form links v (others ++ withTwin form s)) (rest : ∀ t ∈ others, t ∈ covered) :
    ∀ t ∈ withTwin form s, t ∈ covered := by
  refine (forall_mem_append.1 (saturated _ (mem_edges.2 ⟨v, below, edge⟩) ?_)).2
  exact weight_withTwin (form := form) s ▸ weight_mono (by grind)

/-- Each link is the last label of an edge whose pair has been paid for. -/
theorem links_covered (vertices : ∀ l ∈ links, l.1 < n ∧ l.2 < n)
    (cover : ∀ l ∈ links, l.1 ∈ K ∨ l.2 ∈ K) (pairs : PairsCovered form links n K covered)
    (below : i < d links v) : x links v i ∈ covered := by
  obtain ⟨l, mem, -, isLink⟩ := x_is_a_link below
  obtain ⟨u, chosen, isVertex, touches⟩ : ∃ u ∈ K, u < n ∧ (l.1 = u ∨ l.2 = u) := by
    have := cover l mem
    have := vertices l mem
    grind
  obtain ⟨j, linked, same⟩ := link_is_an_x mem touches
  have pair := pairs u chosen isVertex (by omega)
  rw [isLink, ← same]
  exact last_label_covered saturated isVertex (.take j linked) (x links u j) (by grind) _ (by simp)

/-- Once the links are covered, the gates follow one after another. -/
theorem gates_covered (isVertex : v < n) (xs : ∀ i < d links v, x links v i ∈ covered)
    (below : i + 1 < d links v) : ∀ t ∈ chain links v i :: withTwin form (chain links v (i + 1)),
      t ∈ covered := by
  induction i using Nat.strongRecOn with
  | _ i earlier =>
    have start : chain links v i ∈ covered := by
      match i with
      | 0 => simpa [chain, Nat.ne_of_lt below] using xs 0 (by omega)
      | i + 1 => exact earlier i (by omega) (by omega) _ (mem_cons_of_mem _ (self_mem_withTwin _))
    have rest := twins_covered saturated (others := [_, _]) isVertex (.gate i below)
      (by simp [start, xs _ below])
    exact forall_mem_cons.2 ⟨start, rest⟩

theorem gadget_covered (isVertex : v < n) (xs : ∀ i < d links v, x links v i ∈ covered)
    (edge : InGadget form links v e) : ∀ s ∈ e, s ∈ covered := by
  have linked : 0 < d links v := by cases edge <;> omega
  -- The last gate ends in `a`.
  have hasA : ∀ t ∈ withTwin form (a v), t ∈ covered := by
    by_cases one : d links v = 1
    · exact twins_covered saturated (others := [_]) isVertex (.onlyGate one) (by simp [xs 0 linked])
    have last := gates_covered saturated (i := d links v - 2) isVertex xs (by omega)
    have isA : chain links v (d links v - 2 + 1) = a v := if_pos (by omega)
    exact isA ▸ (forall_mem_cons.1 last).2
  have hasPair := last_label_covered saturated isVertex (.pair linked) (b v) (by grind)
  cases edge with
  | pair => exact hasPair
  | take i below => grind
  | onlyGate => grind
  | gate i below =>
    have := gates_covered saturated isVertex xs below
    grind
end

theorem forward (vertices : ∀ l ∈ links, l.1 < n ∧ l.2 < n) (hasCover : HasCover links k) :
    Yes (image form links n) (budget form links n k) := by
  obtain ⟨K, few, cover⟩ := hasCover
  obtain ⟨start, within, pairs⟩ := take_pairs (form := form) (links := links) (n := n) K
  obtain ⟨order, ⟨taken, cheap⟩, extends_, saturated⟩ := saturate within
  have pairs : PairsCovered form links n K order.flatten :=
    fun v chosen below linked s mem => extends_ s (pairs v chosen below linked s mem)
  refine ⟨order, covers_iff.1 ⟨taken, fun s held => ?covered⟩, ?cheap⟩
  case covered =>
    obtain ⟨e, edge, holds⟩ := mem_flatten.1 held
    obtain ⟨v, isVertex, edge⟩ := mem_edges.1 edge
    exact gadget_covered saturated isVertex
      (fun _ => links_covered saturated vertices cover pairs) edge s holds
  case cheap =>
    have floor : weight form.val order.flatten ≤ weight form.val (edges form links n).flatten := by
      refine weight_mono fun s held => ?_
      obtain ⟨e, mem, holds⟩ := mem_flatten.1 held
      exact mem_flatten_of_mem (taken e mem) holds
    have := Nat.mul_le_mul_left form.price few
    show cost form.val [] order ≤ _
    rw [budget_eq]
    omega

theorem reductionIsCorrect : ReductionIsCorrect :=
  fun _ _ _ _ vertices => ⟨forward vertices, backward fun l mem => (vertices l mem).1⟩

end Ocp.VertexCover
