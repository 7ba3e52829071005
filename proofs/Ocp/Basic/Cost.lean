import Ocp.Statements.Problem
import Ocp.Basic.Lists
/-! # Facts about weights, steps and costs that every proof uses -/
namespace Ocp
open List
variable {L : Type} [DecidableEq L] {val : L → Nat}

/-! ## Weights -/

/-- The weight of a set is the sum over any list that holds each of its labels once. -/
theorem weight_eq_sum {s d : List L} (distinct : d.Nodup) (same : ∀ x, x ∈ s ↔ x ∈ d) :
    weight val s = (d.map val).sum := by
  have perm : s.eraseDups ~ d :=
    (perm_ext_iff_of_nodup (nodup_eraseDups s) distinct).2 (by simp [same])
  exact (perm.map val).sum_nat

theorem weight_congr {s d : List L} (same : ∀ x, x ∈ s ↔ x ∈ d) : weight val s = weight val d :=
  weight_eq_sum (nodup_eraseDups d) (by simp [same])

@[simp] theorem weight_nil : weight val [] = 0 := rfl

@[simp] theorem weight_singleton {x : L} : weight val [x] = val x := by
  simp [weight, eraseDups_cons]

theorem weight_eq_zero {s : List L} (empty : ∀ x, x ∉ s) : weight val s = 0 :=
  weight_congr (d := []) (by simp [empty])

/-- The weight of a disjoint union. -/
theorem weight_split {s a b : List L} (union : ∀ x, x ∈ s ↔ x ∈ a ∨ x ∈ b)
    (disjoint : ∀ x ∈ a, x ∉ b) : weight val s = weight val a + weight val b := by
  have distinct : (a.eraseDups ++ b.eraseDups).Nodup :=
    nodup_append.2 ⟨nodup_eraseDups _, nodup_eraseDups _, by simp; grind⟩
  rw [weight_eq_sum distinct (by simp [union])]
  simp [weight]

/-- Distinct labels of a set weigh at most as much as the set. -/
theorem sum_le_weight {d s : List L} (distinct : d.Nodup) (subset : ∀ x ∈ d, x ∈ s) :
    (d.map val).sum ≤ weight val s :=
  sum_le_of_subset val distinct (by simpa using subset)

theorem weight_le_sum {s d : List L} (subset : ∀ x ∈ s, x ∈ d) : weight val s ≤ (d.map val).sum :=
  sum_le_of_subset val (nodup_eraseDups s) (by simpa using subset)

theorem weight_mono {a b : List L} (subset : ∀ x ∈ a, x ∈ b) : weight val a ≤ weight val b :=
  weight_le_sum (by simpa using subset)

theorem le_weight {x : L} {s : List L} (mem : x ∈ s) : val x ≤ weight val s := by
  simpa using weight_mono (val := val) (a := [x]) (b := s) (by simpa)

@[simp, grind =] theorem mem_residual {x : L} {seen e : List L} :
    x ∈ residual seen e ↔ x ∈ e ∧ x ∉ seen := by
  simp [residual]

/-- What two edges newly cover together is what each newly covers in turn. -/
theorem weight_residual_append (seen e g : List L) : weight val (residual seen (e ++ g)) =
    weight val (residual seen e) + weight val (residual (seen ++ e) g) :=
  weight_split (by grind) (by grind)

/-! ## The cost of one step -/

@[simp] theorem f_zero : f 0 = 0 := rfl

theorem f_pos {u : Nat} (positive : 0 < u) : f u = 2 ^ u := by grind [f]

theorem f_le (u : Nat) : f u ≤ 2 ^ u := by
  unfold f
  split <;> simp

/-- To split a step in two never costs more. -/
theorem f_add (a b : Nat) : f a + f b ≤ f (a + b) := by
  match a, b with
  | 0, _ | _, 0 => simp
  | a + 1, b + 1 =>
    rw [f_pos (by omega), f_pos (by omega), f_pos (by omega), Nat.pow_add 2 (a + 1)]
    have := Nat.mul_le_mul_right (2 ^ (b + 1)) (Nat.one_lt_two_pow' a)
    have := Nat.mul_le_mul_left (2 ^ (a + 1)) (Nat.one_lt_two_pow' b)
    omega

theorem f_mono {a b : Nat} (le : a ≤ b) : f a ≤ f b := by
  have := f_add a (b - a)
  rw [Nat.add_sub_cancel' le] at this
  omega

theorem pow_le_f {k u : Nat} (positive : 0 < k) (le : k ≤ u) : 2 ^ k ≤ f u :=
  f_pos positive ▸ f_mono le

/-! ## The cost of an order -/

/-- The cost of an order that begins when the labels `seen` are covered. Inductions need this. -/
def cost (val : L → Nat) (seen : List L) (order : List (List L)) : Nat :=
  ((steps seen order).map fun step => f (weight val step.U)).sum

theorem F_eq_cost (order : List (List L)) : F val order = cost val [] order := rfl

@[simp] theorem cost_nil (seen : List L) : cost val seen [] = 0 := rfl

@[simp] theorem cost_cons (seen e : List L) (rest : List (List L)) : cost val seen (e :: rest) =
    f (weight val (residual seen e)) + cost val (seen ++ e) rest := rfl

theorem cost_append (seen : List L) (first second : List (List L)) :
    cost val seen (first ++ second) =
      cost val seen first + cost val (seen ++ first.flatten) second := by
  induction first generalizing seen <;> simp [Nat.add_assoc, *]

theorem cost_snoc (order : List (List L)) (e : List L) : cost val [] (order ++ [e]) =
    cost val [] order + f (weight val (residual order.flatten e)) := by
  simp [cost_append]

/-- The more that is covered already, the less an order costs. -/
theorem cost_antitone (order : List (List L)) {less more : List L} (subset : ∀ x ∈ less, x ∈ more) :
    cost val more order ≤ cost val less order := by
  induction order generalizing less more with
  | nil => simp
  | cons e rest ih => exact Nat.add_le_add (f_mono (weight_mono (by grind))) (ih (by grind))

/-! ## Steps -/

theorem mem_steps {seen : List L} {order : List (List L)} {step : Step L} :
    step ∈ steps seen order ↔ ∃ before after, order = before ++ step.edge :: after ∧
      step.U = residual (seen ++ before.flatten) step.edge := by
  induction order generalizing seen with
  | nil => simp [steps]
  | cons e rest ih =>
    rw [steps, mem_cons, ih]
    constructor
    · rintro (rfl | ⟨before, after, rfl, U⟩)
      · exact ⟨[], rest, by simp⟩
      · exact ⟨e :: before, after, by simpa using U⟩
    · rintro ⟨_ | ⟨first, before⟩, after, split, U⟩
      · cases step
        simp_all
      · exact .inr ⟨before, after, by simp_all⟩

theorem edge_mem_of_mem_steps {seen : List L} {order : List (List L)} {step : Step L}
    (mem : step ∈ steps seen order) :
    step.edge ∈ order ∧ ∀ x ∈ step.U, x ∈ step.edge ∧ x ∉ seen := by
  obtain ⟨before, after, rfl, U⟩ := mem_steps.1 mem
  simp +contextual [U]

/-- A later residual misses every earlier edge. -/
theorem steps_disjoint (seen : List L) (order : List (List L)) :
    (steps seen order).Pairwise fun earlier later => ∀ x ∈ later.U, x ∉ earlier.edge := by
  induction order generalizing seen with
  | nil => simp [steps]
  | cons e rest ih =>
    refine pairwise_cons.2 ⟨fun later mem x new => ?_, ih _⟩
    have := (edge_mem_of_mem_steps mem).2 x new
    grind

/-- Every label that an order newly covers is in the residual of some step. -/
theorem exists_step {seen : List L} {order : List (List L)} {x : L} (held : x ∈ order.flatten)
    (new : x ∉ seen) : ∃ step ∈ steps seen order, x ∈ step.U := by
  induction order generalizing seen with
  | nil => simp at held
  | cons e rest ih =>
    by_cases here : x ∈ e
    · exact ⟨_, mem_cons_self, mem_residual.2 ⟨here, new⟩⟩
    · obtain ⟨step, mem, covers⟩ := ih (seen := seen ++ e) (by simp_all) (by simp [*])
      exact ⟨step, mem_cons_of_mem _ mem, covers⟩

/-! ## Instances in which every label is required -/

/-- `order` uses only edges of `H`, and covers all their labels. -/
def Covers (H order : List (List L)) : Prop :=
  (∀ e ∈ order, e ∈ H) ∧ ∀ x ∈ H.flatten, x ∈ order.flatten

omit [DecidableEq L] in
theorem covers_iff {H order : List (List L)} :
    Covers H order ↔ Covering (allRequired val H) order := by
  simp only [Covers, Covering, allRequired, mem_flatten (L := order)]

end Ocp
