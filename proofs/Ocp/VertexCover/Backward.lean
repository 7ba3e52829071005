import Ocp.VertexCover.Gadget
/-!
# A covering within the budget gives a vertex cover

Choose the vertices that have a step with excess. The budget pays for at most k of them. By
induction along the order, every covered label is *justified*, and for a link that means that a
chosen vertex touches it.
-/
namespace Ocp.VertexCover
open List Label
variable {form : Form} {links : Links} {n k v i : Nat} {K : List Nat} {e seen : List Label}

def Touched (K : List Nat) : Label → Prop
  | link l => l.1 ∈ K ∨ l.2 ∈ K
  | _ => False

/-- A label of a gadget is justified if the links before it, along the chain, are touched. -/
def Justified (links : Links) (K : List Nat) : Label → Prop
  | link l => Touched K (link l)
  | a v | b v => ∀ j < d links v, Touched K (x links v j)
  | g v i => ∀ j < i, Touched K (x links v j)
  | twin s => Justified links K s

theorem justified_x : Justified links K (x links v i) ↔ Touched K (x links v i) := Iff.rfl

theorem justified_chain :
    Justified links K (chain links v i) ↔ ∀ j < i + 1, Touched K (x links v j) := by
  unfold chain
  split
  · simp [Justified, *]
  split
  · simp [justified_x, *]
  · rfl

theorem justified_withTwin {s : Label} :
    (∀ t ∈ withTwin form s, Justified links K t) ↔ Justified links K s := by
  cases form <;> simp [withTwin, Justified]

/-- All the labels in the gadget of a chosen vertex are justified. -/
theorem justified_of_chosen (edge : InGadget form links v e) (chosen : v ∈ K) :
    ∀ s ∈ e, Justified links K s := by
  have touched : ∀ j < d links v, Touched K (x links v j) := fun j below => by
    obtain ⟨l, -, touches, eq⟩ := x_is_a_link below
    rw [eq, Touched]
    grind
  have own : Justified links K (a v) ∧ Justified links K (b v) := ⟨touched, touched⟩
  cases edge <;>
    simp only [forall_mem_cons, justified_withTwin, justified_x, justified_chain] <;> grind

/-- Each edge is a label with its twin, and some others. That label is justified exactly when all
the others are. -/
theorem edge_shape (edge : InGadget form links v e) (K : List Nat) :
    ∃ others last, e = others ++ withTwin form last ∧ (∀ s ∈ others, s ≠ last ∧ s ≠ twin last) ∧
      (Justified links K last ↔ ∀ s ∈ others, Justified links K s) := by
  cases edge with
  | pair => exact ⟨[b v], a v, rfl, by simp, by simp [Justified]⟩
  | take i below =>
    refine ⟨[b v, x links v i], a v, rfl, by simp [x], ?_⟩
    simp only [forall_mem_cons, justified_x]
    simp only [Justified]
    grind
  | onlyGate one => exact ⟨[x links v 0], a v, rfl, by simp [x], by simp [Justified, one, x]⟩
  | gate i below =>
    refine ⟨[chain links v i, x links v (i + 1)], chain links v (i + 1), rfl, ?_, ?_⟩
    · grind [chain, x]
    · simp only [forall_mem_cons, justified_x, justified_chain]
      grind

/-- A step without excess covers only justified labels. If its last label is new, that weighs 2 with
its twin, so the others must have been covered before. -/
theorem justified_of_light (edge : InGadget form links v e)
    (light : weight form.val (residual seen e) ≤ 2) (earlier : ∀ s ∈ seen, Justified links K s) :
    ∀ s ∈ e, Justified links K s := by
  obtain ⟨others, last, rfl, distinct, same⟩ := edge_shape edge K
  suffices Justified links K last from
    forall_mem_append.2 ⟨same.1 this, justified_withTwin.2 this⟩
  refine Classical.byContradiction fun unjustified => unjustified (same.2 fun s other => ?_)
  refine earlier s (Classical.byContradiction fun new => ?_)
  have lastIsNew : ∀ t ∈ withTwin form last, t ∉ seen := fun t mem covered => by
    rcases eq_of_mem_withTwin mem with rfl | rfl <;> exact unjustified (earlier _ covered :)
  have apart : s ∉ withTwin form last := fun mem => by
    have := eq_of_mem_withTwin mem
    grind
  have both := weight_split (val := form.val) (s := s :: withTwin form last) (a := [s])
    (b := withTwin form last) (by simp) (by simpa)
  have := weight_mono (val := form.val) (a := s :: withTwin form last)
    (b := residual seen (others ++ withTwin form last)) (by clear same distinct earlier; grind)
  have positive : 0 < weight form.val [s] := by cases form <;> simp [Form.weight]
  have := weight_withTwin (form := form) last
  omega

/-- The vertices with excess are paid for, and justify all that the order covers. -/
theorem exists_chosen (order : List (List Label)) (taken : ∀ e ∈ order, e ∈ edges form links n)
    (seen : List Label) : ∃ chosen : List Nat,
      2 * weight form.val (residual seen order.flatten) + form.price * chosen.length ≤
        cost form.val seen order ∧
      ∀ K, (∀ v ∈ chosen, v ∈ K) → (∀ s ∈ seen, Justified links K s) →
        ∀ s ∈ order.flatten, Justified links K s := by
  induction order generalizing seen with
  | nil => exact ⟨[], by simp [residual]⟩
  | cons e rest ih =>
    obtain ⟨first, later⟩ := forall_mem_cons.1 taken
    obtain ⟨chosen, paid, justifies⟩ := ih later (seen ++ e)
    obtain ⟨v, -, edge⟩ := mem_edges.1 first
    rw [cost_cons, flatten_cons, weight_residual_append]
    simp only [forall_mem_append] at justifies ⊢
    by_cases light : weight form.val (residual seen e) ≤ 2
    · refine ⟨chosen, by rw [light_step light]; omega, fun K subset earlier => ?_⟩
      have now := justified_of_light edge light earlier
      exact ⟨now, justifies K subset ⟨earlier, now⟩⟩
    · have := heavy_step (Nat.lt_of_not_le light)
      refine ⟨v :: chosen, by rw [length_cons, Nat.mul_add form.price]; omega, ?_⟩
      intro K subset earlier
      rw [forall_mem_cons] at subset
      have now := justified_of_chosen edge subset.1
      exact ⟨now, justifies K subset.2 ⟨earlier, now⟩⟩

theorem backward (vertices : ∀ l ∈ links, l.1 < n)
    (yes : Yes (image form links n) (budget form links n k)) : HasCover links k := by
  obtain ⟨order, covering, cheap⟩ := yes
  obtain ⟨taken, all⟩ := covers_iff.2 covering
  obtain ⟨chosen, paid, justifies⟩ := exists_chosen order taken []
  refine ⟨chosen, ?few, fun l mem => ?touched⟩
  case few =>
    have floor := weight_mono (val := form.val) (b := residual [] order.flatten)
      fun s held => mem_residual.2 ⟨all s held, by simp⟩
    have cheap : cost form.val [] order ≤ _ := budget_eq ▸ cheap
    refine Nat.le_of_mul_le_mul_left (c := form.price) (by omega) ?_
    cases form <;> decide
  case touched =>
    obtain ⟨i, below, eq⟩ := link_is_an_x mem (.inl rfl)
    have edge : _ ∈ edges form links n := mem_edges.2 ⟨l.1, vertices l mem, .take i below⟩
    have covered := all (link l) (mem_flatten_of_mem edge (by simp [eq]))
    exact justifies chosen (fun _ => id) (by simp) (link l) covered

end Ocp.VertexCover
