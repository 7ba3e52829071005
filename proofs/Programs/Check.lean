import Ocp.Checker
import Programs.Reader
import Std.Tactic.BVDecide.LRAT.Parser
/-!
# `ocp-check FOLDER`

Read a certificate, and give it to the verified function `Ocp.check`. A mistake in reading the
evidence can only make that function refuse a true claim.
-/
open Lean Ocp Programs System

inductive Failure
  | invalid (cause : String)
  /-- The certificate may be right, but it uses something that this program does not check. -/
  | unsupported (what : String)

abbrev Reading := ExceptT Failure IO

def valid {α : Type} (result : Except String α) : Reading α :=
  liftExcept (result.mapError Failure.invalid)

/-- The rest of ocp-verify reads more layouts than this program, so a file may still be right. -/
def readable {α : Type} (file : String) (result : Except String α) : Reading α :=
  liftExcept (result.mapError fun cause => Failure.unsupported s!"{file}: {cause}")

def readText (path : FilePath) : Reading String := do
  match String.fromUTF8? (← IO.FS.readBinFile path) with
  | some text => return text
  | none => throw (.unsupported s!"{path} is not in UTF-8")

/-- Read the instance, and say which file it is in. -/
def readNamed (folder : FilePath) (manifest : Json) : Reading (Named × FilePath) := do
  let sets := folder / "instance.json"
  let rows := folder / "instance.nmr"
  match ← sets.pathExists, ← rows.pathExists with
  | true, false => return (← readable "instance.json" (fromSets (← readText sets) manifest), sets)
  | false, true => return (← readable "instance.nmr" (fromRows (← readText rows) manifest), rows)
  | _, _ => throw (.invalid "there must be one instance, in instance.json or in instance.nmr")

/-- Read each cost of the manifest once, so that one in another notation is not called invalid. -/
def requireReadableCosts (manifest : Json) : Reading Unit := do
  for key in ["budget", "cost"] do
    let value := manifest.getObjValD key
    unless value == .null do discard <| readable "certificate.json" (costOf value)

def readOrder (manifest : Json) (named : Named) : Except String (List (List Nat)) := do
  if manifest.getObjValD "order" == .null then return []
  let edges := Std.HashMap.ofList (named.edgeNames.zip named.problem.ℰ)
  lookUp edges (← field (List String) manifest "order")

/-- Read the one LRAT proof of a raw certificate. A claim that needs no proof has no parts. -/
def readRefutation (folder : FilePath) (manifest : Json) : Reading (Option Refutation) := do
  if manifest.getObjValD "parts" == .null then return none
  let other := Failure.unsupported "its proof is not one LRAT proof of the full encoding"
  let [part] ← valid (field (List Json) manifest "parts") | throw other
  let isRaw := manifest.getObjValD "steps" == .arr #[] &&
    part.getObjValD "rule" == "lrat" &&
    [["sum", "order"], ["sum", "order", "slack"]].any (toJson · == part.getObjValD "layers") &&
    part.getObjValD "symmetries" == .arr #[]
  unless isRaw do throw other
  let least ← readable "certificate.json" (field Json part "least" >>= costOf)
  let text ← IO.FS.readBinFile (folder / "proof.lrat")
  if text.isEmpty then throw (.invalid "proof.lrat is empty")
  let proof ← readable "proof.lrat" (Std.Tactic.BVDecide.LRAT.parseLRATProof text)
  return some ⟨least - 1, ← valid (choicesOf part), proof⟩

/-- Return the lines that say what was verified, and about which instance. -/
def verify (folder : FilePath) : Reading (List String) := do
  if ← (folder / "unfinished.txt").pathExists then
    throw (.invalid "the latest run on this folder wrote no certificate: see unfinished.txt")
  let path := folder / "certificate.json"
  unless ← path.pathExists do
    throw (.unsupported "it has no certificate.json. For a sweep or for several certificates, run \
      `ocp-verify check FOLDER --checker 'ocp-check {folder}'`")
  let manifest ← readable "certificate.json" (parseJson (← readText path))
  let format ← valid (field String manifest "format")
  unless format ∈ [2, 3, 4, 5, 6].map (s!"ocp-certificate/{·}") do
    throw (.unsupported s!"its format is \"{format}\"")
  let (named, file) ← readNamed folder manifest
  requireReadableCosts manifest
  let claim ← valid (claimOf manifest named)
  let evidence := ⟨← valid (readOrder manifest named), ← readRefutation folder manifest⟩
  unless check named.problem claim evidence do
    throw (.invalid s!"the evidence does not show that {describe claim}")
  return [describe claim, s!"the instance: {named.describe}, as stored in {file}"]

def main (arguments : List String) : IO UInt32 := do
  let [folder] := arguments | IO.eprintln "usage: ocp-check FOLDER"; return 2
  unless ← FilePath.isDir folder do
    IO.eprintln s!"ocp-check: {folder} is not a folder\nusage: ocp-check FOLDER"
    return 2
  let outcome ← try (verify folder).run catch error => pure (.error (.invalid (toString error)))
  -- A cause may quote a name from the files, which must not begin a line of its own.
  let comment (text : String) := IO.println ("c " ++ text.map fun c => if c < ' ' then ' ' else c)
  match outcome with
  | .ok lines =>
    lines.forM comment
    IO.println "s VERIFIED"
    return 0
  | .error (.invalid cause) =>
    comment cause
    IO.println "s NOT VERIFIED"
    return 1
  | .error (.unsupported what) =>
    comment s!"cannot check this folder: {what}"
    comment "ocp-check reads the certificates that ocp-verify writes with --raw"
    return 3
