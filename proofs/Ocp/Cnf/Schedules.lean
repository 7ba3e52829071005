import Ocp.Cnf.Variables
/-! # From an instance to the encoder's input, and from a covering to a schedule -/
namespace Ocp.Cnf
open List

/-- The encoder's view of an instance. The edges that hold each label are listed once, for speed. -/
def inputOf (P : Instance Nat) (budget : Nat) (choices : Choices) : Input :=
  let edges := P.ℰ.toArray
  let labels := (P.S ++ P.ℰ.flatten).max?.elim 0 (· + 1)
  let holders s := (range edges.size).filter fun e => s ∈ edges[e]?.getD []
  let table := (Array.range labels).map holders
  { choices with
    labels
    edges := edges.size
    edge := fun e => edges[e]?.getD []
    holders := fun s => match table[s]? with | some listed => listed | none => holders s
    weight := P.val
    required := (· ∈ P.S)
    budget }

variable {P : Instance Nat} {budget : Nat} {choices : Choices} {order : List (List Nat)}

/-- The edge with the number `e`. -/
def edgeOf (P : Instance Nat) (e : Nat) : List Nat := P.ℰ[e]?.getD []

@[simp] theorem inputOf_edge : (inputOf P budget choices).edge = edgeOf P := by
  funext e
  simp [inputOf, edgeOf]

theorem inputOf_holders (s : Nat) :
    (inputOf P budget choices).holders s = (range P.ℰ.length).filter (s ∈ edgeOf P ·) := by
  have lookup {n : Nat} {g : Nat → List Nat} {listed : List Nat} :
      ((Array.range n).map g)[s]? = some listed → listed = g s := by grind
  have same {e : Nat} : s ∈ P.ℰ.toArray[e]?.getD [] ↔ s ∈ edgeOf P e := by simp [edgeOf]
  simp only [inputOf]
  split
  next found => exact (lookup found).trans (filter_congr fun _ _ => decide_eq_decide.2 same)
  next => exact filter_congr fun _ _ => decide_eq_decide.2 same

theorem edgeOf_idxOf {g : List Nat} (mem : g ∈ P.ℰ) : edgeOf P (P.ℰ.idxOf g) = g := by
  simp [edgeOf, idxOf_lt_length_of_mem mem]

/-- A label belongs to the first edge of the order that holds it. The time of an edge is the number
of edges that come before it, which is small even if the order repeats edges. -/
def scheduleOf (P : Instance Nat) (order : List (List Nat)) : Schedule where
  owner s := (order.find? (s ∈ ·)).map (P.ℰ.idxOf ·)
  time e := P.ℰ.countP fun g => order.idxOf g < order.idxOf (edgeOf P e)

theorem owner_eq_some {s e : Nat} (edges : ∀ g ∈ order, g ∈ P.ℰ)
    (owns : (scheduleOf P order).owner s = some e) :
    order.find? (s ∈ ·) = some (edgeOf P e) ∧ e = P.ℰ.idxOf (edgeOf P e) := by
  obtain ⟨g, found, rfl⟩ := Option.map_eq_some_iff.1 owns
  rw [edgeOf_idxOf (edges g (mem_of_find?_eq_some found))]
  exact ⟨found, rfl⟩

/-- The first edge that holds a label is not later than any other that does. -/
theorem first_holder {s : Nat} {g : List Nat} (mem : g ∈ order) (held : s ∈ g) :
    ∃ h, order.find? (s ∈ ·) = some h ∧ (h = g ∨ order.idxOf h < order.idxOf g) := by
  induction order with
  | nil => simp at mem
  | cons first rest ih =>
    by_cases here : s ∈ first
    · exact ⟨first, by simp [here], by grind⟩
    obtain ⟨h, found, earlier⟩ := ih (by grind)
    have : s ∈ h := by simpa using find?_some found
    exact ⟨h, by simpa [here], by grind⟩

theorem countP_lt {α : Type} {p q : α → Bool} {l : List α} {x : α} (weaker : ∀ y, p y → q y)
    (mem : x ∈ l) (only : q x ∧ ¬ p x) : l.countP p < l.countP q := by
  obtain ⟨a, b, rfl⟩ := append_of_mem mem
  have := countP_mono_left (l := a) fun y _ => weaker y
  have := countP_mono_left (l := b) fun y _ => weaker y
  grind

theorem owners_first {e s : Nat} (edges : ∀ g ∈ order, g ∈ P.ℰ)
    (used : (scheduleOf P order).Uses e) (held : s ∈ edgeOf P e) :
    ∃ owner, (scheduleOf P order).owner s = some owner ∧
      (owner = e ∨ (scheduleOf P order).time owner < (scheduleOf P order).time e) := by
  obtain ⟨t, owns⟩ := used
  obtain ⟨taken, number⟩ := owner_eq_some edges owns
  obtain ⟨h, found, earlier⟩ := first_holder (mem_of_find?_eq_some taken) held
  have isEdge := edges h (mem_of_find?_eq_some found)
  refine ⟨P.ℰ.idxOf h, by simp [scheduleOf, found], earlier.imp (by grind) fun earlier => ?_⟩
  simp only [scheduleOf, edgeOf_idxOf isEdge]
  exact countP_lt (by grind) isEdge (by simpa)

/-- The labels that the edge `e` owns. -/
def ownedBy (P : Instance Nat) (order : List (List Nat)) (e : Nat) : List Nat :=
  (edgeOf P e).filter ((scheduleOf P order).owner · = some e)

theorem sum_indicator {numbers : List Nat} (distinct : numbers.Nodup) (i c : Nat) :
    (numbers.map fun e => if e = i then c else 0).sum = if i ∈ numbers then c else 0 := by
  induction numbers <;> grind

/-- Each step of the order pays for what one edge owns. -/
theorem sum_le_cost {numbers : List Nat} (distinct : numbers.Nodup) (seen : List Nat)
    (edges : ∀ g ∈ order, g ∈ P.ℰ) :
    (numbers.map fun e => f (weight P.val (residual seen (ownedBy P order e)))).sum ≤
      cost P.val seen order := by
  induction order generalizing seen with
  | nil => simp [ownedBy, scheduleOf, residual, sum_map_const, filter_eq_nil_iff.2]
  | cons g rest ih =>
    have each (e : Nat) : f (weight P.val (residual seen (ownedBy P (g :: rest) e))) ≤
        (if e = P.ℰ.idxOf g then f (weight P.val (residual seen g)) else 0) +
          f (weight P.val (residual (seen ++ g) (ownedBy P rest e))) := by
      have owns (s : Nat) : (scheduleOf P (g :: rest)).owner s =
          if s ∈ g then some (P.ℰ.idxOf g) else (scheduleOf P rest).owner s := by
        grind [scheduleOf]
      split
      next isFirst =>
        refine Nat.le_trans (f_mono (weight_mono ?_)) (Nat.le_add_right ..)
        simp +contextual [ownedBy, isFirst, edgeOf_idxOf (edges g mem_cons_self)]
      next =>
        refine Nat.le_trans (f_mono (weight_mono ?_)) (Nat.le_add_left ..)
        simp only [ownedBy, mem_residual, mem_filter, owns]
        grind
    refine Nat.le_trans (sum_map_le fun e _ => each e) ?_
    rw [sum_map_add, sum_indicator distinct, cost_cons]
    exact Nat.add_le_add (by split <;> omega) (ih _ (forall_mem_cons.1 edges).2)

/-- To cover labels in one step costs at least as much as to cover each by itself. -/
theorem sum_le_f (val : Nat → Nat) (labels : List Nat) :
    (labels.map fun s => f (val s)).sum ≤ f (labels.map val).sum := by
  induction labels with
  | nil => simp
  | cons s rest ih => exact Nat.le_trans (Nat.add_le_add_left ih _) (f_add ..)

/-- Each label that an order newly covers pays for itself. -/
theorem labels_le_cost {val : Nat → Nat} {labels : List Nat} (distinct : labels.Nodup)
    (seen : List Nat) (new : ∀ s ∈ labels, s ∈ order.flatten ∧ s ∉ seen) :
    (labels.map fun s => f (val s)).sum ≤ cost val seen order := by
  induction order generalizing seen labels with
  | nil => simp [eq_nil_iff_forall_not_mem.2 fun s mem => by simpa using new s mem]
  | cons g rest ih =>
    have now := Nat.le_trans (sum_le_f val (labels.filter (· ∈ g))) <| f_mono <|
      sum_le_weight (s := residual seen g) (distinct.sublist filter_sublist) (by grind)
    have later := ih (labels := labels.filter (· ∉ g)) (distinct.sublist filter_sublist)
      (seen ++ g) (by grind)
    refine Nat.le_trans ?_ (Nat.add_le_add now later)
    rw [sum_map_filter, sum_map_filter, ← sum_map_add]
    exact sum_map_le (by grind)

theorem fits_of_covering (sets : ∀ g ∈ P.ℰ, g.Nodup) (leaves : choices.tree.leaves.Nodup)
    (covering : Covering P order) (cheap : F P.val order ≤ budget) :
    Fits (inputOf P budget choices) (scheduleOf P order) where
  mem_holders := by simp [inputOf_holders, edgeOf]; grind
  holders_ascend s := inputOf_holders s ▸ pairwise_lt_range.filter _
  leaves_distinct := leaves
  owner_holds owns := by simpa using find?_some (owner_eq_some covering.1 owns).1
  required_owned {s} required := by
    obtain ⟨g, mem, held⟩ := covering.2 s (of_decide_eq_true required)
    obtain ⟨h, found, -⟩ := first_holder mem held
    exact ⟨P.ℰ.idxOf h, by simp [scheduleOf, found]⟩
  owners_first used held := owners_first covering.1 used (by simpa using held)
  time_le _ := countP_le_length
  within_budget distinct := by
    refine Nat.le_trans (sum_map_le fun e _ => f_mono ?_)
      (Nat.le_trans (sum_le_cost distinct [] covering.1) cheap)
    have isSet : (edgeOf P e).Nodup := by grind [edgeOf]
    rw [weight_eq_sum (d := ownedBy P order e) (isSet.sublist filter_sublist) (by simp)]
    simp [ownedBy, sum_map_filter, Schedule.step, Schedule.share]
    exact Nat.le_refl _
  labels_within distinct owned := by
    refine Nat.le_trans (labels_le_cost distinct [] fun s mem => ?_) cheap
    simpa [scheduleOf] using owned s mem

end Ocp.Cnf
