import Ocp.Statements.Problem
/-!
# The reduction from Vertex Cover

This follows "From Vertex Cover" in docs/strong-hardness.md. The vertices are 0 to n - 1, and the
edges of the graph are called links.
-/
namespace Ocp.VertexCover
open List

abbrev Links := List (Nat × Nat)

/-- At most `k` vertices touch every link. -/
def HasCover (links : Links) (k : Nat) : Prop :=
  ∃ K : List Nat, K.length ≤ k ∧ ∀ l ∈ links, l.1 ∈ K ∨ l.2 ∈ K

/-- The reduction has two forms. -/
inductive Form | weightTwo | unitWeights

/-- The weight of every label. -/
def Form.weight : Form → Nat | weightTwo => 2 | unitWeights => 1

/-- What the budget allows for each vertex of the cover. -/
def Form.price : Form → Nat | weightTwo => 8 | unitWeights => 2

inductive Label
  | link (l : Nat × Nat)
  | a (v : Nat)
  | b (v : Nat)
  | g (v i : Nat)
  | twin (s : Label)
  deriving DecidableEq
open Label

/-- With unit weights, one label of each edge has its twin beside it. -/
def withTwin : Form → Label → List Label
  | .weightTwo, s => [s]
  | .unitWeights, s => [s, twin s]

section
variable (form : Form) (links : Links) (v : Nat)

/-- The links of the vertex `v`. -/
def linksAt : Links := links.filter fun l => l.1 = v ∨ l.2 = v

/-- Its degree. -/
def d : Nat := (linksAt links v).length

/-- Its link number `i`, counted from 0. -/
def x (i : Nat) : Label := link ((linksAt links v).getD i (0, 0))

/-- The chain along which the gates run. It starts at the first link, and ends at `a`. -/
def chain (i : Nat) : Label :=
  if i + 1 = d links v then a v else if i = 0 then x links v 0 else g v (i + 1)

/-- The pair, the pair with each link, and the gates. A vertex with no link has no gadget. -/
def gadget : List (List Label) :=
  if d links v = 0 then [] else
    [b v :: withTwin form (a v)] ++
    (range (d links v)).map (fun i => b v :: x links v i :: withTwin form (a v)) ++
    (if d links v = 1 then [x links v 0 :: withTwin form (a v)] else []) ++
    (range (d links v - 1)).map fun i =>
      chain links v i :: x links v (i + 1) :: withTwin form (chain links v (i + 1))

def edges (n : Nat) : List (List Label) := (range n).flatMap (gadget form links)

def image (n : Nat) : Instance Label := allRequired (fun _ => form.weight) (edges form links n)

/-- The floor, which is 2^weight for each label, plus the price of `k` vertices. -/
def budget (n k : Nat) : Nat :=
  2 ^ form.weight * (edges form links n).flatten.eraseDups.length + form.price * k
end

/-- In both forms, the image is a yes-instance exactly when the graph has a cover. -/
def ReductionIsCorrect : Prop := ∀ form links n k, (∀ l ∈ links, l.1 < n ∧ l.2 < n) →
  (HasCover links k ↔ Yes (image form links n) (budget form links n k))

/-- Every label is required. The edges have at most 3 labels of weight 2, or 4 of weight 1. There
are polynomially many of them, and the budget is polynomial too. -/
def ImageIsSmall : Prop := ∀ links n k,
  (∀ e ∈ (image .weightTwo links n).ℰ,
    e.length ≤ 3 ∧ ∀ s ∈ e, (image .weightTwo links n).val s = 2) ∧
  (∀ e ∈ (image .unitWeights links n).ℰ,
    e.length ≤ 4 ∧ ∀ s ∈ e, (image .unitWeights links n).val s = 1) ∧
  ∀ form, (edges form links n).length ≤ n * (2 * links.length + 1) ∧
    budget form links n k ≤ 16 * (edges form links n).length + 8 * k

end Ocp.VertexCover
