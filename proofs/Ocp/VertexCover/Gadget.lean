import Ocp.Statements.VertexCover
import Ocp.Basic.Cost
/-!
# The gadgets, and what a step pays above the floor

Both forms are treated at once. In each, `withTwin` weighs 2, the floor of a set of labels is twice
its weight, and a step has no excess exactly when it weighs at most 2.
-/
namespace Ocp.VertexCover
open List Label
variable {form : Form} {links : Links} {n k v i : Nat} {e : List Label}

abbrev Form.val (form : Form) : Label → Nat := fun _ => form.weight

/-- The four kinds of edge in the gadget of `v`. -/
inductive InGadget (form : Form) (links : Links) (v : Nat) : List Label → Prop
  | pair : 0 < d links v → InGadget form links v (b v :: withTwin form (a v))
  | take (i : Nat) : i < d links v →
    InGadget form links v (b v :: x links v i :: withTwin form (a v))
  | onlyGate : d links v = 1 → InGadget form links v (x links v 0 :: withTwin form (a v))
  | gate (i : Nat) : i + 1 < d links v → InGadget form links v
      (chain links v i :: x links v (i + 1) :: withTwin form (chain links v (i + 1)))

theorem mem_gadget : e ∈ gadget form links v ↔ InGadget form links v e := by
  simp only [gadget, mem_ite_nil_left, mem_ite_nil_right, mem_append, mem_singleton, mem_map,
    mem_range]
  constructor
  · rintro ⟨_, ((rfl | ⟨i, _, rfl⟩) | ⟨_, rfl⟩) | ⟨i, _, rfl⟩⟩
    · exact .pair (by omega)
    · exact .take i ‹_›
    · exact .onlyGate ‹_›
    · exact .gate i (by omega)
  · rintro (_ | ⟨i, _⟩ | _ | ⟨i, _⟩) <;> refine ⟨by omega, ?_⟩
    · exact .inl (.inl (.inl rfl))
    · exact .inl (.inl (.inr ⟨i, ‹_›, rfl⟩))
    · exact .inl (.inr ⟨‹_›, rfl⟩)
    · exact .inr ⟨i, by omega, rfl⟩

theorem mem_edges : e ∈ edges form links n ↔ ∃ v < n, InGadget form links v e := by
  simp [edges, mem_gadget]

theorem x_is_a_link (below : i < d links v) :
    ∃ l ∈ links, (l.1 = v ∨ l.2 = v) ∧ x links v i = link l := by
  obtain ⟨mem, touches⟩ := mem_filter.1 (getElem_mem below)
  exact ⟨_, mem, by simpa using touches, by unfold d at below; simp [x, below]⟩

theorem link_is_an_x {l : Nat × Nat} (mem : l ∈ links) (touches : l.1 = v ∨ l.2 = v) :
    ∃ i < d links v, x links v i = link l := by
  obtain ⟨i, below, eq⟩ := getElem_of_mem (show l ∈ linksAt links v by simp [linksAt, mem, touches])
  exact ⟨i, below, by simp [x, below, eq]⟩

/-! ## Weights and the excess -/

theorem twin_ne (s : Label) : s ≠ twin s := by
  intro eq
  have := congrArg sizeOf eq
  simp at this

theorem self_mem_withTwin (s : Label) : s ∈ withTwin form s := by cases form <;> simp [withTwin]

theorem eq_of_mem_withTwin {s t : Label} (mem : t ∈ withTwin form s) : t = s ∨ t = twin s := by
  cases form <;> simp_all [withTwin]

theorem weight_withTwin (s : Label) : weight form.val (withTwin form s) = 2 := by
  cases form
  · exact weight_singleton
  · exact weight_eq_sum (d := [s, twin s]) (by simp [twin_ne]) fun _ => Iff.rfl

theorem weight_eq_mul (U : List Label) : weight form.val U = U.eraseDups.length * form.weight :=
  sum_map_const ..

theorem budget_eq :
    budget form links n k = 2 * weight form.val (edges form links n).flatten + form.price * k := by
  rw [budget, weight_eq_mul]
  cases form <;> simp only [Form.weight] <;> omega

theorem light_step {u : Nat} (light : u ≤ 2) : f u = 2 * u := by
  match u with
  | 0 | 1 | 2 => rfl

/-- A step that weighs more than 2 has an excess of at least the price. -/
theorem heavy_step {U : List Label} (heavy : 2 < weight form.val U) :
    2 * weight form.val U + form.price ≤ f (weight form.val U) := by
  have large : ∀ u, 4 ≤ u → 2 * u + 8 ≤ f u := fun u four => by
    obtain ⟨more, rfl⟩ := Nat.exists_eq_add_of_le four
    have := @Nat.lt_two_pow_self more
    rw [f_pos (by omega), Nat.pow_add]
    omega
  have := large (weight form.val U)
  have multiple := weight_eq_mul (form := form) U
  generalize weight form.val U = u at *
  have three : u = 3 → f u = 8 := by rintro rfl; rfl
  cases form <;> simp only [Form.weight, Form.price] at * <;> omega

/-- A step that is no heavier than a pair has an excess of at most the price. -/
theorem pair_step {u : Nat} (light : u ≤ form.weight + 2) : f u ≤ 2 * u + form.price := by
  revert u
  cases form <;> decide

/-! ## The image is small -/

theorem length_edge (mem : e ∈ edges form links n) :
    e.length ≤ 2 + (withTwin form (a 0)).length := by
  obtain ⟨v, -, kind⟩ := mem_edges.1 mem
  cases kind <;> cases form <;> simp [withTwin]

theorem length_gadget : (gadget form links v).length ≤ 2 * links.length + 1 := by
  have : d links v ≤ links.length := length_filter_le ..
  unfold gadget
  grind

theorem imageIsSmall : ImageIsSmall := by
  intro links n k
  refine ⟨fun _ mem => ⟨length_edge mem, fun _ _ => rfl⟩,
    fun _ mem => ⟨length_edge mem, fun _ _ => rfl⟩, fun form => ⟨?edges, ?budget⟩⟩
  case edges =>
    have := length_flatten_le (lists := (range n).map (gadget form links))
      (forall_mem_map.2 fun _ _ => length_gadget)
    simpa only [edges, flatMap_def, length_map, length_range] using this
  case budget =>
    have short : ∀ e ∈ edges form links n, e.length ≤ 4 := fun e mem => by
      have := length_edge mem
      cases form <;> simp [withTwin] at this <;> omega
    have labels := Nat.le_trans
      (length_le_of_subset (nodup_eraseDups (edges form links n).flatten) fun _ => mem_eraseDups.1)
      (length_flatten_le short)
    unfold budget
    cases form <;> simp only [Form.weight, Form.price] <;> omega

end Ocp.VertexCover
