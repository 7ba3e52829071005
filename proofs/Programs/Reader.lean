import Ocp.Statements.Claims
import Programs.Json
import Std.Data.HashMap
/-!
# Read the instance and the claim of a certificate

This file is trusted: if it misread them, a true claim about something else would be verified. It
reads the files as ocp-verify writes them, and refuses everything else.
-/
namespace Programs
open Lean Ocp

/-- An instance, with the names by which a covering refers to its edges. -/
structure Named where
  problem : Instance Nat
  edgeNames : List String
  budget : Option Nat
  name : Option String
  labelCount : Nat

def decimal (text : String) : Except String Nat :=
  if !text.isEmpty && text.all Char.isDigit then pure text.toNat!
  else throw s!"\"{text}\" is not a whole number"

/-- A cost is a number, or a string such as "292" or "2^5000+2^7". -/
def costOf : Json → Except String Nat
  | .str text => List.sum <$> (text.splitOn "+").mapM fun term =>
    match term.splitOn "^" with
    | ["2", digits] => do
      let exponent ← decimal digits
      if exponent > 1000000 then throw s!"{term} is above the limit of 2^1000000"
      return 2 ^ exponent
    | _ => decimal term
  | number => number.getNat?

/-- The budget, if the key is there and is not null. -/
def budgetOf (json : Json) : Except String (Option Nat) :=
  match json.getObjValD "budget" with
  | .null => pure none
  | budget => some <$> costOf budget

def keysOf (json : Json) : Except String (List String) := (·.keys) <$> json.getObj?

/-- Look up each of the `wanted` names in a table. -/
def lookUp {α : Type} (table : Std.HashMap String α) (wanted : List String) :
    Except String (List α) :=
  wanted.mapM fun name => table[name]?.elim (throw s!"\"{name}\" is not in the instance") pure

/-- The keys of an object, in the order in which the manifest lists them, if it does. -/
def orderedKeys (object manifest : Json) (key : String) : Except String (List String) := do
  let keys ← keysOf object
  if manifest.getObjValD key == .null then return keys
  let listed ← field (List String) manifest key
  unless listed.mergeSort = keys.mergeSort do throw s!"\"{key}\" differs from the instance's {key}"
  return listed

/-- Read instance.json. -/
def fromSets (text : String) (manifest : Json) : Except String Named := do
  let json ← parseJson text
  unless (← field String json "format") = "ocp/1" do throw "the instance's format is not ocp/1"
  for key in ← keysOf json do
    unless key ∈ ["format", "name", "comment", "weights", "edges", "required", "budget"] do
      throw s!"the instance has the unknown key \"{key}\""
  let weightTable ← field Json json "weights"
  let edgeTable ← field Json json "edges"
  let labels ← orderedKeys weightTable manifest "labels"
  let edgeNames ← orderedKeys edgeTable manifest "edges"
  let weights ← labels.toArray.mapM (field Nat weightTable)
  if weights.contains 0 then throw "a weight is 0"
  let numbers := Std.HashMap.ofList labels.zipIdx
  let edges ← edgeNames.mapM fun name => do
    return Cnf.sortedSet (← lookUp numbers (← field (List String) edgeTable name))
  let required ← lookUp numbers (← field (List String) json "required")
  let name := (field String json "name").toOption
  return ⟨⟨required, edges, (weights.getD · 0)⟩, edgeNames, ← budgetOf json, name, labels.length⟩

/-- Read instance.nmr. The row `i j` is an edge over the atoms i + 3 to j, and each weighs 1. -/
def fromRows (text : String) (manifest : Json) : Except String Named := do
  let lines := (text.splitOn "\n").filter (!·.isEmpty)
  let rows ← lines.mapM fun line => do
    let [i, j] ← (line.splitOn " ").mapM decimal | throw s!"\"{line}\" is not two atom numbers"
    unless 0 < i && i + 3 < j && j ≤ 2000000 do throw s!"\"{line}\" is not a pruning edge"
    return (s!"{i}-{j}", List.range' (i + 3) (j - i - 2))
  let (edgeNames, spans) := rows.unzip
  let atoms := Cnf.sortedSet spans.flatten
  let edges := spans.map (·.map (atoms.idxOf ·))
  return ⟨allRequired (fun _ => 1) edges, edgeNames, ← budgetOf manifest, none, atoms.length⟩

def claimOf (manifest : Json) (named : Named) : Except String Claim := do
  unless (← budgetOf manifest) = named.budget do throw "the budget is not that of the instance"
  let cost := field Json manifest "cost" >>= costOf
  match ← field String manifest "claim", named.budget with
  | "yes", some budget => return .yes (← cost) budget
  | "no", some budget => return .no budget
  | "optimal", _ => return .optimal (← cost)
  | "infeasible", _ => return .infeasible
  | claim, _ => throw s!"\"{claim}\" is not a claim, or it lacks a budget"

/-- Write a cost. Printing a long one in decimal takes quadratic time, so only its size is given. -/
def shown (cost : Nat) : String :=
  if cost.log2 < 256 then toString cost
  else if cost = 2 ^ cost.log2 then s!"2^{cost.log2}"
  else s!"between 2^{cost.log2} and 2^{cost.log2 + 1}"

def Named.describe (named : Named) : String :=
  let name := named.name.elim "" fun name => s!"{name.quote}, "
  s!"{name}{named.labelCount} labels and {named.edgeNames.length} edges"

/-- Say what was verified, so that the user can compare it with what they wanted to know. -/
def describe : Claim → String
  | .yes cost budget => s!"a covering of cost {shown cost} is within the budget {shown budget}"
  | .no budget => s!"no covering is within the budget {shown budget}"
  | .optimal cost => s!"the optimum is {shown cost}"
  | .infeasible => "the instance has no covering at all"

end Programs
