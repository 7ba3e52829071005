import Ocp.Cnf.Variables
import Std.Data.HashMap
/-! # The owners fit some order of the edges. These are the clauses of order.py. -/
namespace Ocp.Cnf
open List
variable (I : Input)

/-- Python's `permutations(labels, 2)`. -/
def orderedPairs (labels : List Nat) : List (Nat × Nat) :=
  labels.flatMap fun s => (labels.filter (· ≠ s)).map (s, ·)

/-- List each label with the neighbours that it has when it is eliminated.

No proof depends on this function, because transitivity holds among any labels. -/
def eliminate (cliques : List (List Nat)) (order : List Nat) : List (Nat × List Nat) := Id.run do
  let mut neighbours : Std.HashMap Nat (List Nat) := {}
  for clique in cliques do
    for s in clique do
      neighbours := neighbours.insert s (neighbours.getD s [] ++ clique).eraseDups
  let mut eliminated := #[]
  for middle in order do
    let others := sortedSet ((neighbours.getD middle []).filter (· ≠ middle))
    for s in others do
      let joined := (neighbours.getD s [] ++ others).eraseDups
      neighbours := neighbours.insert s (joined.filter (· ≠ middle))
    eliminated := eliminated.push (middle, others)
  return eliminated.toList

def precedence (order : List Nat) : List (Clause Var) :=
  let held e := (I.edge e).filter (· ∈ order)
  -- An edge's other labels are covered before those that it owns.
  ((range I.edges).flatMap fun e => (orderedPairs (held e)).map fun (s, t) =>
    imply [I.owned e s] [I.owned e t, .before t s]) ++
  -- A cycle through a label gives a shorter one without it, and none has only two labels.
  (eliminate ((range I.edges).map held) order).flatMap fun (middle, others) =>
    others.map (fun s => imply [.before s middle, .before middle s] []) ++
    (orderedPairs others).map fun (s, t) => imply [.before s middle, .before middle t] [.before s t]

/-- The clause `excuse` holds, or the lowest `digits` put the label `s` before the edge `e`. -/
def lessThan (e s : Nat) (excuse : Clause Var) : (digits : Nat) → List (Clause Var)
  | 0 => [excuse]
  | d + 1 =>
    (excuse ++ imply [.coveredAt s d] [.time e d]) ::
    (excuse ++ imply [.coveredAt s d] [.lessBelow e s d]) ::
    (excuse ++ imply [] [.time e d, .lessBelow e s d]) ::
    lessThan e s (imply [.lessBelow e s d] []) d

/-- A label is covered no earlier than its owner, and before every other used edge with it. -/
def timeStamps (e s : Nat) : List (Clause Var) :=
  let digits := bitLength I.edges
  (range digits).map (fun d => imply [I.owned e s, .time e d] [.coveredAt s d]) ++
    if I.isSure e s then [] else lessThan e s (imply [.used e] [I.owned e s]) digits

def orderClauses : List (Clause Var) :=
  match I.elimination with
  | some order => precedence I order
  | none => (range I.edges).flatMap fun e =>
    ((I.edge e).filter fun s => !I.holders s matches [_]).flatMap (timeStamps I e)

/-! ## Proofs -/
variable {I} {S : Schedule}

theorem lessThan_sat {e s digits : Nat} {excuse : Clause Var}
    (less : Holds (meaning I S) excuse ∨ S.coverTime s % 2 ^ digits < S.time e % 2 ^ digits) :
    Sat (meaning I S) (lessThan e s excuse digits) := by
  induction digits generalizing excuse with
  | zero => simpa [lessThan, Nat.mod_one] using less
  | succ d ih =>
    have lower := ih (excuse := imply [.lessBelow e s d] []) (by simp [meaning]; omega)
    rcases less with excused | less
    · simp [lessThan, excused, lower]
    have := Nat.mod_lt (S.time e) (Nat.two_pow_pos d)
    rw [Nat.mod_pow_succ, Nat.mod_pow_succ] at less
    rcases Nat.mod_two_eq_zero_or_one (S.coverTime s / 2 ^ d) with a | a <;>
      rcases Nat.mod_two_eq_zero_or_one (S.time e / 2 ^ d) with b | b <;>
      simp [lessThan, lower, meaning, Nat.testBit_eq_decide_div_mod_eq, a, b] at less ⊢ <;>
      first | omega | exact .inr (by omega)

variable (fits : Fits I S)
include fits

theorem covered_earlier {e s : Nat} (used : S.Uses e) (held : s ∈ I.edge e) :
    S.owner s = some e ∨ S.coverTime s < S.time e := by
  obtain ⟨owner, owns, rfl | earlier⟩ := fits.owners_first used held
  · exact .inl owns
  · exact .inr (by simpa [Schedule.coverTime, owns])

theorem precedence_sat (order : List Nat) : Sat (meaning I S) (precedence I order) := by
  refine sat_append.2 ⟨sat_flatMap.2 fun e _ => sat_map.2 fun (s, t) mem => ?_, ?_⟩
  · have held : s ∈ I.edge e ∧ t ∈ I.edge e := by grind [orderedPairs]
    suffices S.owner s = some e → S.owner t = some e ∨ S.coverTime t < S.coverTime s by
      simpa [fits.owned held.1, fits.owned held.2, meaning_before]
    intro owns
    simpa [Schedule.coverTime, owns] using covered_earlier fits ⟨s, owns⟩ held.2
  · refine sat_flatMap.2 fun (middle, others) _ => ?_
    simp [meaning]
    grind

theorem timeStamps_sat {e s : Nat} (held : s ∈ I.edge e) :
    Sat (meaning I S) (timeStamps I e s) := by
  refine sat_append.2 ⟨sat_map.2 fun d _ => ?_, ?_⟩
  · simp [fits.owned held]
    simp +contextual [meaning, Schedule.coverTime]
  split
  · simp
  apply lessThan_sat
  by_cases used : S.Uses e
  · rcases covered_earlier fits used held with owns | earlier
    · simp [fits.owned held, owns]
    have := Nat.lt_of_le_of_lt (fits.time_le e) (lt_two_pow_bitLength _)
    rw [Nat.mod_eq_of_lt this, Nat.mod_eq_of_lt (by omega)]
    exact .inr earlier
  · exact .inl (holds_imply.2 fun all => absurd (all _ mem_cons_self) used)

theorem orderClauses_sat : Sat (meaning I S) (orderClauses I) := by
  unfold orderClauses
  split
  · exact precedence_sat fits _
  · exact sat_flatMap.2 fun e _ => sat_flatMap.2 fun s mem =>
      timeStamps_sat fits (mem_filter.1 mem).1

end Ocp.Cnf
