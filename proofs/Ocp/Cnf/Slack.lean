import Ocp.Cnf.Counters
/-! # The count of the optional labels against the slack. These are the clauses of slack.py. -/
namespace Ocp.Cnf
open List
variable (I : Input)

def requiredLabels : List Nat := (range I.labels).filter I.required

/-- What the required labels leave of the budget, or 0 if they take more than it. -/
def slackOf : Nat := I.budget - ((requiredLabels I).map I.leastCost).sum

/-- The variable that says that an optional label is covered. In one edge, it is that edge's. -/
def coveredVar (s : Nat) : Option Var :=
  if I.required s then none
  else match I.holders s with
    | [] => none
    | [e] => some (.used e)
    | _ => some (.covered s)

/-- A covered label counts once for each of its units. -/
def labelLeaf (unit cap s : Nat) : Counter :=
  match coveredVar I s with
  | none => ⟨[], []⟩
  | some covered => ⟨[], replicate (min (I.leastCost s >>> unit) cap) covered⟩

def optionalCounter (unit : Nat) : Tree → Counter :=
  let cap := slackOf I >>> unit + 1
  totalizer (labelLeaf I unit cap) (.optionalCount unit) cap

/-- A tree that has a label twice would count it twice, so it gets no clauses. -/
def slackClauses : List (Clause Var) :=
  I.slack.toList.flatMap fun (unit, tree) =>
    if tree.leaves.Nodup then
      let count := optionalCounter I unit tree
      count.clauses ++ count.outputs[slackOf I >>> unit]?.toList.map fun over => imply [over] []
    else []

/-! ## Proofs -/
variable {I} {S : Schedule} (fits : Fits I S)
include fits

theorem coveredVar_right {s : Nat} {covered : Var} (named : coveredVar I s = some covered)
    (isTrue : meaning I S covered) : S.optionalCovered I [s] = [s] := by
  suffices I.required s = false ∧ ∃ e, S.owner s = some e by
    obtain ⟨optional, e, owns⟩ := this
    simp [Schedule.optionalCovered, optional, owns]
  unfold coveredVar at named
  split at named
  · simp at named
  refine ⟨by simpa using ‹¬ I.required s = true›, ?_⟩
  split at named
  next => simp at named
  next e only =>
    obtain rfl := Option.some.inj named
    obtain ⟨owner, owns, -⟩ := fits.owners_first isTrue (fits.mem_holders.1 (only ▸ mem_cons_self))
    exact ⟨owner, owns⟩
  next =>
    obtain rfl := Option.some.inj named
    exact isTrue

theorem labelLeaf_right (unit cap s : Nat) : Sat (meaning I S) (labelLeaf I unit cap s).clauses ∧
    Counts (meaning I S) (labelLeaf I unit cap s).outputs (S.units I unit [s]) := by
  unfold labelLeaf
  split
  next => simp [Counts]
  next covered named =>
    refine ⟨sat_nil, fun j x at_j isTrue => ?_⟩
    obtain ⟨within, rfl⟩ : j < min (I.leastCost s >>> unit) cap ∧ covered = x := by
      simpa [getElem?_replicate] using at_j
    simp only [Schedule.units, coveredVar_right fits named isTrue, map_cons, map_nil, sum_cons]
    omega

/-- The required labels and the covered optional ones are distinct, and each pays for itself. -/
theorem optional_le_slack {labels : List Nat} (distinct : labels.Nodup) :
    ((S.optionalCovered I labels).map I.leastCost).sum ≤ slackOf I := by
  have apart : (requiredLabels I ++ S.optionalCovered I labels).Nodup := by
    refine nodup_append.2 ⟨nodup_range.sublist filter_sublist, distinct.sublist filter_sublist, ?_⟩
    simp only [requiredLabels, Schedule.optionalCovered, mem_filter]
    grind
  have cost := fits.labels_within apart fun s mem => by
    simp only [mem_append, requiredLabels, Schedule.optionalCovered, mem_filter] at mem
    have := @fits.required_owned s
    grind
  have least : ((requiredLabels I ++ S.optionalCovered I labels).map I.leastCost).sum ≤ I.budget :=
    Nat.le_trans (sum_map_le fun s _ => f_mono (Nat.min_le_left ..)) cost
  rw [map_append, sum_append_nat] at least
  unfold slackOf
  omega

theorem units_le (unit : Nat) {labels : List Nat} (distinct : labels.Nodup) :
    S.units I unit labels ≤ slackOf I >>> unit := by
  have roundedDown (some : List Nat) :
      (some.map (I.leastCost · >>> unit)).sum * 2 ^ unit ≤ (some.map I.leastCost).sum := by
    induction some with
    | nil => simp
    | cons s rest ih =>
      have := Nat.div_mul_le_self (I.leastCost s) (2 ^ unit)
      rw [← Nat.shiftRight_eq_div_pow] at this
      simp only [map_cons, sum_cons, Nat.add_mul]
      omega
  rw [Nat.shiftRight_eq_div_pow, Nat.le_div_iff_mul_le (Nat.two_pow_pos unit)]
  exact Nat.le_trans (roundedDown _) (optional_le_slack fits distinct)

theorem slackClauses_sat : Sat (meaning I S) (slackClauses I) := by
  refine sat_flatMap.2 fun (unit, tree) _ => ?_
  dsimp only
  split
  next distinct =>
    have right : Sat (meaning I S) (optionalCounter I unit tree).clauses ∧
        Counts (meaning I S) (optionalCounter I unit tree).outputs (S.units I unit tree.leaves) :=
      totalizer_right (by simp [Schedule.units, Schedule.optionalCovered])
        (labelLeaf_right fits unit _) (fun _ _ => .rfl) _ tree
    refine sat_append.2 ⟨right.1, sat_map.2 fun over output => ?_⟩
    have := right.2 _ over (Option.mem_toList.1 output)
    have := units_le fits unit distinct
    simp
    grind
  next => exact sat_nil

end Ocp.Cnf
