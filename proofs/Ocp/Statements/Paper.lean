import Ocp.Statements.Problem
/-!
# 3-Partition, the reduction Φ, and what the paper claims of it

Indices start at 0, where the paper's start at 1. Each claim is a `Prop`, and `Ocp/Theorems.lean`
proves them all.
-/
namespace Ocp.Paper
open List

/-- Definition 6. The items are `a 0`, …, `a (3m - 1)`. -/
structure ThreePartition where
  m : Nat
  B : Nat
  a : Nat → Nat

variable (P : ThreePartition) (t : Nat)

/-- The indices of the items. -/
def ThreePartition.items : List Nat := range (3 * P.m)

/-- Conditions (a) and (b) of Definition 6. Only `PositiveWeights` needs them. -/
def ThreePartition.Valid : Prop :=
  (P.items.map P.a).sum = P.m * P.B ∧ ∀ l ∈ P.items, P.B < 4 * P.a l ∧ 2 * P.a l < P.B

/-- There are `m` triplets that hold each item exactly once, and each of them sums to `B`. -/
def ThreePartition.Yes : Prop :=
  ∃ triplets : List (List Nat), triplets.length = P.m ∧ triplets.flatten ~ P.items ∧
    ∀ X ∈ triplets, X.length = 3 ∧ (X.map P.a).sum = P.B

/-! ## The reduction (section 3.2) -/

/-- A token is named by its bin `i` and by the triplet `X` itself, where the paper writes `j`. -/
inductive Label
  | α (l : Nat)
  | ω (i : Nat) (X : List Nat)
  | τ (i : Nat) (X : List Nat)
  deriving DecidableEq
open Label

/-- The subsets with `k` members. -/
def subsets : Nat → List Nat → List (List Nat)
  | 0, _ => [[]]
  | _ + 1, [] => []
  | k + 1, x :: rest => (subsets k rest).map (x :: ·) ++ subsets (k + 1) rest

/-- The valid triplets. -/
def T : List (List Nat) := (subsets 3 P.items).filter fun X => (X.map P.a).sum = P.B

/-- ⌈log₂ m⌉. -/
def ceilLog2 (m : Nat) : Nat := if m ≤ 1 then 0 else (m - 1).log2 + 1

def w : Nat := t + P.B + ceilLog2 P.m + 1

/-- The budget. -/
def C : Nat := P.m * (2 ^ w P t + 2 ^ (t + P.B))

/-- An opening edge. -/
def A (i : Nat) (X : List Nat) : List Label := [ω i X]

/-- An assignment edge. -/
def E (i : Nat) (X : List Nat) : List Label := X.map α ++ [ω i X, τ i X]

def Φ : Instance Label where
  S := P.items.map α
  ℰ := (range P.m).flatMap fun i => (T P).flatMap fun X => [A i X, E i X]
  val
    | α l => P.a l
    | ω _ _ => w P t
    | τ _ _ => t

/-! ## Correctness (sections 3.3 and 3.4) -/

/-- Theorem 3, first part. -/
def Completeness : Prop := ∀ P t, P.Yes → Yes (Φ P t) (C P t)

/-- Theorem 3, second part: an optimal covering costs exactly `C`. -/
def Tightness : Prop := ∀ P t, 0 < t → P.Yes → Optimum (Φ P t) (C P t)

/-- Theorem 4. -/
def Soundness : Prop := ∀ P t, Yes (Φ P t) (C P t) → P.Yes

/-- What the three lemmas assume: `order` is a covering of the image with `F ≤ C`. -/
def WithinBudget (order : List (List Label)) : Prop :=
  Covering (Φ P t) order ∧ F (Φ P t).val order ≤ C P t

/-- Lemma 1: an assignment edge with a non-empty residual comes after its opening edge. -/
def Lemma1 : Prop := ∀ P t order, 0 < t → WithinBudget P t order →
  ∀ before i X after, order = before ++ E i X :: after →
    residual before.flatten (E i X) ≠ [] → A i X ∈ before

/-- The assignment edges are those with a closing token. -/
def isAssignment (e : List Label) : Bool := e.any fun | τ _ _ => true | _ => false

/-- The steps that take an assignment edge with a non-empty residual. -/
def active (order : List (List Label)) : List (Step Label) :=
  (steps [] order).filter fun step => isAssignment step.edge && step.U ≠ []

/-- Lemma 2. -/
def Lemma2 : Prop := ∀ P t order, WithinBudget P t order → (active order).length = P.m

/-- `U ∩ S`, as the indices of the items. -/
def contribution (step : Step Label) : List Nat := step.U.filterMap fun | α l => some l | _ => none

/-- Lemma 3. The contributions have three items each. Laid end to end they hold each item exactly
once, which says that they are pairwise disjoint and that their union is `S`. -/
def Lemma3 : Prop := ∀ P t order, WithinBudget P t order →
  (∀ step ∈ active order, (contribution step).length = 3) ∧
  ((active order).map contribution).flatten ~ P.items

/-! ## The image is small (section 3.2) -/

def binomial : Nat → Nat → Nat
  | _, 0 => 1
  | 0, _ + 1 => 0
  | n + 1, k + 1 => binomial n k + binomial n (k + 1)

/-- The bounds on `S`, on `T`, on the edges, on the labels, and on the bits of the budget. -/
def Sizes : Prop := ∀ P t,
  (Φ P t).S.length = 3 * P.m ∧
  (T P).length ≤ binomial (3 * P.m) 3 ∧
  (Φ P t).ℰ.length = 2 * P.m * (T P).length ∧
  ((Φ P t).S ++ (Φ P t).ℰ.flatten).eraseDups.length ≤ 3 * P.m + 2 * P.m * (T P).length ∧
  C P t < 2 ^ (w P t + ceilLog2 P.m + 1)

/-- Definition 1 asks that every label in an edge has a positive weight. -/
def PositiveWeights : Prop := ∀ (P : ThreePartition) t, P.Valid → 0 < t →
  ∀ e ∈ (Φ P t).ℰ, ∀ s ∈ e, 0 < (Φ P t).val s

end Ocp.Paper
