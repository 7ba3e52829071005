import Lean.Data.Json.Parser
import Lean.Data.Json.FromToJson.Basic
import Lean.Data.Json.Printer
import Ocp.Cnf.Variables
/-! # Read JSON strictly. Both programs use this, and none of it is verified. -/
namespace Programs
open Lean Ocp

/-- The number of keys that are written in a JSON text, which is that of its colons. -/
def writtenKeys (text : String) : Nat := Id.run do
  let mut keys := 0
  let mut inString := false
  let mut escaped := false
  for c in text.toList do
    if escaped then escaped := false
    else if c = '\\' then escaped := true
    else if c = '"' then inString := !inString
    else if c = ':' && !inString then keys := keys + 1
  return keys

partial def parsedKeys : Json → Nat
  | .arr items => (items.map parsedKeys).sum
  | .obj fields => (fields.toList.map (1 + parsedKeys ·.2)).sum
  | _ => 0

/-- Lean's parser keeps only the last of two equal keys, so the keys are counted. -/
def parseJson (text : String) : Except String Json := do
  let json ← Json.parse text
  unless parsedKeys json = writtenKeys text do throw "an object has the same key twice"
  return json

def field (α : Type) [FromJson α] (json : Json) (key : String) : Except String α :=
  (json.getObjVal? key >>= fromJson?).mapError fun cause => s!"\"{key}\": {cause}"

/-- A list of subtrees is split in halves, as in the Python encoder. -/
partial def treeOf : Json → Except String Cnf.Tree
  | .arr #[] => pure .empty
  | .arr #[only] => treeOf only
  | .arr branches => do
    let half := branches.size / 2
    return .pair (← treeOf (.arr (branches.take half))) (← treeOf (.arr (branches.drop half)))
  | leaf => .leaf <$> leaf.getNat?

/-- Certificates before version 6 have no such key. -/
def slackOf : Json → Except String (Option (Nat × Cnf.Tree))
  | .null => pure none
  | count => return some (← field Nat count "unit", ← treeOf (← field Json count "tree"))

def choicesOf (json : Json) : Except String Cnf.Choices := do
  return {
    tree := ← treeOf (← field Json json "tree")
    hubs := ← field (List Nat) json "hubs"
    elimination := ← field (Option (List Nat)) json "elimination"
    slack := ← slackOf (json.getObjValD "slack") }

end Programs
