import Ocp.Cnf.Clauses
/-!
# The variables of the CNF, and what each one means

The CNF is specified in encodings/sat.md. Here its variables have names, and `Numbering.lean` turns
those into the numbers that the Python encoder uses. A covering is described by a `Schedule`, and
`meaning` gives each variable its truth value under that schedule. Each of the other files defines
some of the clauses, and proves that those values satisfy them.
-/
namespace Ocp.Cnf
open List

/-- The shape of a totalizer. Its leaves are edges or labels. -/
inductive Tree
  | empty
  | leaf (n : Nat)
  | pair (left right : Tree)
  deriving Inhabited

def Tree.leaves : Tree → List Nat
  | empty => []
  | leaf n => [n]
  | pair left right => left.leaves ++ right.leaves

/-- What a certificate records because it affects only speed. -/
structure Choices where
  tree : Tree
  hubs : List Nat
  /-- The labels in the order in which precedence eliminates them, or `none` for time stamps. -/
  elimination : Option (List Nat)
  /-- The unit and the tree in which the optional labels are counted, if they are. -/
  slack : Option (Nat × Tree)

/-- All that the encoder is given. The labels and the edges are numbered from 0. -/
structure Input extends Choices where
  labels : Nat
  edges : Nat
  edge : Nat → List Nat
  holders : Nat → List Nat
  weight : Nat → Nat
  required : Nat → Bool
  budget : Nat

/-- Where a light step pays. -/
inductive Account
  | edge (e : Nat)
  | hub (s : Nat)
  deriving DecidableEq, Hashable

inductive Var
  | truth
  | used (e : Nat)
  | owns (e s : Nat)
  | ownedBelow (s e : Nat)
  | covered (s : Nat)
  | reaches (e : Nat) (remaining : List Nat) (u : Nat)
  | moreThan (k : Nat) (edges : List Nat) (j : Nat)
  | paid (account : Account) (u : Nat)
  | before (s t : Nat)
  | time (e digit : Nat)
  | coveredAt (s digit : Nat)
  | lessBelow (e s digit : Nat)
  | optionalCount (unit : Nat) (labels : List Nat) (j : Nat)
  deriving DecidableEq, Hashable

namespace Input
variable (I : Input)

/-- A step of this weight is over the budget. -/
def limit : Nat := max (bitLength I.budget) 1

/-- The budget has room for at most 16 steps of this weight. Lighter steps are called light. -/
def leastHeavy : Nat := bitLength (I.budget / 17)

/-- What a label costs at least. It is never far above the budget. -/
def leastCost (s : Nat) : Nat := f (min (I.weight s) I.limit)

/-- A label in one edge, or an edge's one label, is owned whenever the edge is used. -/
def isSure (e s : Nat) : Bool := I.edge e matches [_] || I.holders s matches [_]

/-- The variable that says that the edge `e` owns its label `s`. -/
def owned (e s : Nat) : Var := if I.isSure e s then .used e else .owns e s

/-- The labels of an edge that it may or may not own, heaviest first. -/
def uncertain (e : Nat) : List Nat :=
  ((I.edge e).filter (!I.isSure e ·)).mergeSort fun s t => I.weight t ≤ I.weight s

/-- Whether the weights of an edge are listed in a table, and not added up one by one. -/
def hasTable (e : Nat) : Bool := (I.uncertain e).length ≤ 4

end Input

def account (e : Nat) : Option Nat → Account
  | none => .edge e
  | some s => .hub s

/-- A covering, given by the edge that first covers each label and by the time of each edge. -/
structure Schedule where
  owner : Nat → Option Nat
  time : Nat → Nat

namespace Schedule
variable (I : Input) (S : Schedule)

def Uses (e : Nat) : Prop := ∃ s, S.owner s = some e

/-- The weight of those of the `labels` that the edge `e` owns. -/
def share (e : Nat) (labels : List Nat) : Nat :=
  (labels.map fun s => if S.owner s = some e then I.weight s else 0).sum

/-- The weight of the step that the edge `e` takes. -/
def step (e : Nat) : Nat := S.share I e (I.edge e)

def coverTime (s : Nat) : Nat := ((S.owner s).map S.time).getD 0

def firstHub (e : Nat) (labels : List Nat) : Option Nat :=
  labels.find? fun s => s ∈ I.hubs ∧ S.owner s = some e

/-- The hub at which the step of the edge `e` pays, if it is light. -/
def hub (e : Nat) : Option Nat := if I.hasTable e then S.firstHub I e (I.uncertain e) else none

/-- How many of the `edges` take a step of weight `k` or more. -/
def heavySteps (k : Nat) (edges : List Nat) : Nat := edges.countP (k ≤ S.step I ·)

/-- Those of the `labels` that are optional and covered. -/
def optionalCovered (labels : List Nat) : List Nat :=
  labels.filter fun s => !I.required s && (S.owner s).isSome

/-- What those are worth, each in whole units of 2^unit. -/
def units (unit : Nat) (labels : List Nat) : Nat :=
  ((S.optionalCovered I labels).map (I.leastCost · >>> unit)).sum

/-- The edges that take a light step. -/
def lightEdges : List Nat :=
  (range I.edges).filter fun e => 0 < S.step I e ∧ S.step I e < I.leastHeavy

end Schedule

def meaning (I : Input) (S : Schedule) : Var → Prop
  | .truth => True
  | .used e => S.Uses e
  | .owns e s => S.owner s = some e
  | .ownedBelow s e => ∃ owner < e, S.owner s = some owner
  | .covered s => ∃ e, S.owner s = some e
  | .reaches e remaining u => S.Uses e ∧ u + S.share I e remaining ≤ S.step I e
  | .moreThan k edges j => j < S.heavySteps I k edges
  | .paid place u => ∃ e ∈ S.lightEdges I, account e (S.hub I e) = place ∧ S.step I e = u
  | .before s t => S.coverTime s < S.coverTime t
  | .time e digit => (S.time e).testBit digit
  | .coveredAt s digit => (S.coverTime s).testBit digit
  | .lessBelow e s digit => S.coverTime s % 2 ^ digit < S.time e % 2 ^ digit
  | .optionalCount unit labels j => j < S.units I unit labels

/-! These unfold one kind of variable, where unfolding `meaning` everywhere would lose a fact. -/

theorem meaning_used {I : Input} {S : Schedule} {e : Nat} : meaning I S (.used e) ↔ S.Uses e :=
  Iff.rfl

theorem meaning_reaches {I : Input} {S : Schedule} {e u : Nat} {remaining : List Nat} :
    meaning I S (.reaches e remaining u) ↔ S.Uses e ∧ u + S.share I e remaining ≤ S.step I e :=
  Iff.rfl

theorem meaning_before {I : Input} {S : Schedule} {s t : Nat} :
    meaning I S (.before s t) ↔ S.coverTime s < S.coverTime t :=
  Iff.rfl

/-- The input is well formed, and the schedule is that of a covering within its budget. -/
structure Fits (I : Input) (S : Schedule) : Prop where
  mem_holders : ∀ {e s}, e ∈ I.holders s ↔ s ∈ I.edge e
  holders_ascend : ∀ s, (I.holders s).Pairwise (· < ·)
  leaves_distinct : I.tree.leaves.Nodup
  owner_holds : ∀ {e s}, S.owner s = some e → s ∈ I.edge e
  required_owned : ∀ {s}, I.required s → ∃ e, S.owner s = some e
  owners_first : ∀ {e s}, S.Uses e → s ∈ I.edge e →
    ∃ owner, S.owner s = some owner ∧ (owner = e ∨ S.time owner < S.time e)
  time_le : ∀ e, S.time e ≤ I.edges
  within_budget : ∀ {edges : List Nat}, edges.Nodup →
    (edges.map fun e => f (S.step I e)).sum ≤ I.budget
  labels_within : ∀ {labels : List Nat}, labels.Nodup → (∀ s ∈ labels, (S.owner s).isSome) →
    (labels.map fun s => f (I.weight s)).sum ≤ I.budget

variable {I : Input} {S : Schedule} {e s : Nat}

theorem Fits.sure (fits : Fits I S) (held : s ∈ I.edge e) (sure : I.isSure e s) (used : S.Uses e) :
    S.owner s = some e := by
  obtain ⟨owner, owns, -⟩ := fits.owners_first used held
  obtain ⟨t, mine⟩ := used
  have := fits.owner_holds mine
  have := fits.mem_holders.2 held
  have := fits.mem_holders.2 (fits.owner_holds owns)
  grind [Input.isSure]

theorem Fits.owned (fits : Fits I S) (held : s ∈ I.edge e) :
    meaning I S (I.owned e s) ↔ S.owner s = some e := by
  unfold Input.owned
  split
  next sure => exact ⟨fits.sure held sure, fun owns => ⟨s, owns⟩⟩
  next => rfl

theorem Fits.step_lt_limit (fits : Fits I S) (e : Nat) : S.step I e < I.limit := by
  refine Nat.lt_of_not_le fun heavy => ?_
  have cheap : f (S.step I e) ≤ I.budget := by simpa using fits.within_budget (edges := [e])
  have := pow_le_f (k := I.limit) (by grind [Input.limit]) heavy
  have : 2 ^ bitLength I.budget ≤ 2 ^ I.limit :=
    Nat.pow_le_pow_right (by omega) (Nat.le_max_left ..)
  have := lt_two_pow_bitLength I.budget
  omega

end Ocp.Cnf
