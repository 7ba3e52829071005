/-!
# The Ordered Covering Problem

These are Definitions 1 to 5 of the paper. A list stands for the set of its members, so neither the
order nor the repetition of the labels in an edge matters.
-/
namespace Ocp

/-- Definition 1, without the budget: the required labels `S`, the edges `ℰ` and the weights. -/
structure Instance (L : Type) where
  S : List L
  ℰ : List (List L)
  val : L → Nat

variable {L : Type} [DecidableEq L]

/-- Definition 2: a tuple of edges that holds every required label. An edge may occur twice. -/
def Covering (I : Instance L) (order : List (List L)) : Prop :=
  (∀ e ∈ order, e ∈ I.ℰ) ∧ ∀ s ∈ I.S, ∃ e ∈ order, s ∈ e

instance (I : Instance L) (order : List (List L)) : Decidable (Covering I order) :=
  inferInstanceAs (Decidable (_ ∧ _))

/-- Definition 3.1: the labels of the edge `e` that are not among those `seen` before it. -/
def residual (seen e : List L) : List L := e.filter (· ∉ seen)

/-- Definition 3.2: the weight of a set of labels. -/
def weight (val : L → Nat) (U : List L) : Nat := (U.eraseDups.map val).sum

/-- One edge of a covering, with its residual set. -/
structure Step (L : Type) where
  edge : List L
  U : List L

/-- The steps of an order that begins when the labels `seen` are covered. -/
def steps (seen : List L) : List (List L) → List (Step L)
  | [] => []
  | e :: rest => ⟨e, residual seen e⟩ :: steps (seen ++ e) rest

/-- Definition 4: the partial cost of a step whose residual weighs `u`. -/
def f (u : Nat) : Nat := if u = 0 then 0 else 2 ^ u

/-- Definition 4: the total cost. -/
def F (val : L → Nat) (order : List (List L)) : Nat :=
  ((steps [] order).map fun step => f (weight val step.U)).sum

/-- Definition 5: some covering is within the budget `C`. -/
def Yes (I : Instance L) (C : Nat) : Prop := ∃ order, Covering I order ∧ F I.val order ≤ C

/-- Some covering costs exactly `c`, and none costs less. -/
def Optimum (I : Instance L) (c : Nat) : Prop :=
  (∃ order, Covering I order ∧ F I.val order = c) ∧ ∀ order, Covering I order → c ≤ F I.val order

/-- The instance in which every label of an edge is required. -/
def allRequired (val : L → Nat) (ℰ : List (List L)) : Instance L := ⟨ℰ.flatten, ℰ, val⟩

end Ocp
