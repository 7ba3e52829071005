import Lean
import Ocp.Theorems
/-!
# The build fails if anything here rests on more than Lean's three standard axioms

An unfinished proof and a proof by compiled code each add an axiom, so this catches both. It also
refuses a definition that the compiler would replace by other code, since a theorem about that
definition would say nothing about the program. A file that nothing imports would escape the audit,
so that is an error too. Lake does not notice a new file here, so `make proofs` runs this again.
-/
open Lean

run_cmd do
  let environment ← getEnv
  for path in ← System.FilePath.walkDir "Ocp" do
    let module := (path.withExtension "").components.foldl Name.mkStr .anonymous
    let isAudited := module == `Ocp.Axioms || environment.header.moduleNames.contains module
    if path.extension == some "lean" && !isAudited then
      throwError "{path} is not audited, because Ocp/Theorems.lean does not import it"
  let standard := [``propext, ``Classical.choice, ``Quot.sound]
  let mut audited : NameSet := {}
  for module in environment.header.moduleNames, contents in environment.header.moduleData do
    unless module.getRoot == `Ocp do continue
    for name in contents.constNames do
      for used in ← collectAxioms name do
        unless used ∈ standard do throwError "{name} rests on the axiom {used}"
      if (Compiler.getImplementedBy? environment name).isSome || isExtern environment name then
        throwError "{name} is compiled from other code than its definition"
      audited := audited.insert name
  unless audited.contains ``Ocp.Theorems.checker do throwError "the theorems were not audited"
