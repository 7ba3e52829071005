import Ocp.Cnf.Formula
import Ocp.Statements.Intervals
import Ocp.Statements.Paper
import Ocp.Statements.VertexCover
import Programs.Json
/-!
# `ocp-eval`

Evaluate the definitions of the statements, so that tests can compare them with the Python code.
Each line of input is a request in JSON, and each line of output is the answer to one.
-/
open Lean Ocp Programs

def paperLabel : Paper.Label → Json
  | .α l => .arr #["item", toJson l]
  | .ω i X => .arr #["opening", toJson i, toJson X]
  | .τ i X => .arr #["closing", toJson i, toJson X]

def gadgetLabel : VertexCover.Label → Json
  | .link l => .arr #["link", toJson l.1, toJson l.2]
  | .a v => .arr #["a", toJson v]
  | .b v => .arr #["b", toJson v]
  | .g v i => .arr #["g", toJson v, toJson i]
  | .twin s => .arr #["twin", gadgetLabel s]

/-- Write an image. Each label comes with its weight. -/
def imageJson {L : Type} (name : L → Json) (image : Instance L) (budget : Nat) : Json :=
  let weighted (labels : List L) := toJson (labels.map fun s => (name s, image.val s))
  .mkObj [("required", weighted image.S), ("edges", toJson (image.ℰ.map weighted)),
    ("budget", toJson budget)]

def dimacsLiteral : Nat × Bool → Int
  | (n, true) => n + 1
  | (n, false) => -(n + 1)

def answer (request : Json) : Except String Json := do
  let number := field Nat request
  let table (key : String) : Except String (Nat → Nat) := do
    let values ← field (Array Nat) request key
    return (values.getD · 0)
  let problem : Except String (Instance Nat) := do
    return ⟨← field _ request "required", ← field _ request "edges", ← table "weights"⟩
  match ← field String request "evaluate" with
  | "phi" =>
    let P : Paper.ThreePartition := ⟨← number "m", ← number "B", ← table "items"⟩
    let t ← number "t"
    return imageJson paperLabel (Paper.Φ P t) (Paper.C P t)
  | "vertex cover" =>
    let form : VertexCover.Form := if ← field Bool request "unit" then .unitWeights else .weightTwo
    let links ← field VertexCover.Links request "links"
    let n ← number "n"
    let budget := VertexCover.budget form links n (← number "k")
    return imageJson gadgetLabel (VertexCover.image form links n) budget
  | "cost" =>
    let I ← problem
    let order ← field (List (List Nat)) request "order"
    return toJson (decide (Covering I order), F I.val order)
  | "recurrence" =>
    let intervals ← field (List (Nat × Nat)) request "intervals"
    return toJson (Intervals.recurrence (← table "weights") intervals 0 (← number "n"))
  | "cnf" =>
    let formula := Cnf.formula (← problem) (← number "budget") (← choicesOf request)
    return toJson (formula.clauses.map (·.map dimacsLiteral))
  | other => throw s!"cannot evaluate \"{other}\""

def main : IO Unit := do
  let input ← IO.getStdin
  let output ← IO.getStdout
  repeat
    let line ← input.getLine
    if line.isEmpty then break
    output.putStrLn (← IO.ofExcept (parseJson line >>= answer)).compress
    output.flush
