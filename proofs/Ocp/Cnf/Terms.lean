import Ocp.Cnf.Counters
/-! # The terms whose sum is the cost. See `add_terms` in total.py. -/
namespace Ocp.Cnf
open List Classical
variable (I : Input)

/-- A light step pays at the first hub that it owns, or else at its own edge. -/
def paymentClauses : List (Clause Var) :=
  (range I.edges).flatMap fun e => (lightCases I e).map fun c =>
    imply c.holds (c.fails ++ [.paid (account e c.hub) c.weight])

def lightTerms : List (Term Var) :=
  let payments := (range I.edges).flatMap fun e =>
    (lightCases I e).map fun c => (account e c.hub, c.weight)
  payments.eraseDups.map fun (place, u) => (u, .paid place u)

/-- The binary digits of 2^k, or of 2^k − 2^below. -/
def rise (k : Nat) : (below : Option Nat) → List Nat
  | none => [k]
  | some below => range' below (k - below)

/-- A heavy step pays for the lowest heavy weight, and for each rise up to its own. -/
def heavyTerms (below : Option Nat) : (weights : List Nat) → List (Term Var)
  | [] => []
  | k :: rest =>
    let steps := (counter I k I.tree).outputs.take (I.budget / 2 ^ k)
    (rise k below).flatMap (fun column => steps.map (column, ·)) ++ heavyTerms (some k) rest

def terms : List (Term Var) := lightTerms I ++ heavyTerms I none (heavyWeights I)

/-! ## Proofs -/
variable {I} {S : Schedule}

/-- Each payment that is made belongs to a light step of its own. -/
theorem worth_lightTerms : worth (meaning I S) (lightTerms I) ≤
    ((S.lightEdges I).map fun e => f (S.step I e)).sum := by
  have general (payments : List (Account × Nat)) (distinct : payments.Nodup) :
      (payments.map fun p => if meaning I S (.paid p.1 p.2) then 2 ^ p.2 else 0).sum ≤
        (((S.lightEdges I).map fun e => (account e (S.hub I e), S.step I e)).map
          (2 ^ ·.2)).sum := by
    have := sum_map_filter (fun p => meaning I S (.paid p.1 p.2)) (2 ^ ·.2) payments
    simp only [decide_eq_true_eq] at this
    rw [← this]
    refine sum_le_of_subset _ (distinct.sublist filter_sublist) fun p mem => ?_
    obtain ⟨e, light, place, weight⟩ := of_decide_eq_true (mem_filter.1 mem).2
    exact mem_map.2 ⟨e, light, Prod.ext place weight⟩
  simp only [worth, lightTerms, map_map] at general ⊢
  refine Nat.le_trans (general _ (nodup_eraseDups _)) (sum_map_le fun e light => ?_)
  exact pow_le_f (of_decide_eq_true (mem_filter.1 light).2).1 (Nat.le_refl _)

/-- Only the first `n` outputs of a counter of `n` can be true. -/
theorem trues_le {σ : Var → Prop} {outputs : List Var} {n : Nat} (counts : Counts σ outputs n) :
    trues σ outputs ≤ n := by
  have none : trues σ (outputs.drop n) = 0 := countP_eq_zero.2 fun x mem isTrue => by
    obtain ⟨j, at_j⟩ := mem_iff_getElem?.1 mem
    have := counts (n + j) x (by simpa using at_j) (by simpa using isTrue)
    omega
  have few : trues σ (outputs.take n) ≤ n := Nat.le_trans countP_le_length (length_take_le ..)
  rw [← take_append_drop n outputs]
  simp only [trues, countP_append] at *
  omega

theorem worth_columns {σ : Var → Prop} (steps : List Var) (columns : List Nat) :
    worth σ (columns.flatMap fun column => steps.map (column, ·)) =
      trues σ steps * (columns.map (2 ^ ·)).sum := by
  induction columns with
  | nil => simp
  | cons column rest ih =>
    rw [flatMap_cons, worth_append, ih, worth_of_a_column (k := column) (by simp)]
    simp [Function.comp_def, Nat.mul_add]

/-- What a heavy step has paid when it has reached the weight `below`. -/
def paidUpTo : Option Nat → Nat
  | none => 0
  | some below => 2 ^ below

theorem sum_rise {k : Nat} {below : Option Nat} (le : ∀ b ∈ below, b ≤ k) :
    ((rise k below).map (2 ^ ·)).sum + paidUpTo below = 2 ^ k := by
  cases below with
  | none => simp [rise, paidUpTo]
  | some b =>
    obtain ⟨n, rfl⟩ := Nat.exists_eq_add_of_le (le b rfl)
    simp only [rise, paidUpTo, Nat.add_sub_cancel_left]
    clear le
    induction n with
    | zero => simp
    | succ n ih => simp [range'_concat, ← Nat.add_assoc, Nat.pow_succ]; omega

/-- The cost of the step of the edge `e` if it is heavy, and otherwise 0. -/
def heavyCost (I : Input) (S : Schedule) (e : Nat) : Nat :=
  if I.leastHeavy ≤ S.step I e then f (S.step I e) else 0

variable (fits : Fits I S)
include fits

theorem paymentClauses_sat : Sat (meaning I S) (paymentClauses I) := by
  refine sat_flatMap.2 fun e isEdge => sat_map.2 fun c mem => holds_imply.2 fun all => ?_
  obtain ⟨isCase, light⟩ := mem_filter.1 mem
  by_cases someFails : ∃ v ∈ c.fails, meaning I S v
  · obtain ⟨v, mem, isTrue⟩ := someFails
    exact ⟨v, mem_append_left _ mem, isTrue⟩
  obtain ⟨weight, hub⟩ := ((weigh_right fits e).2 c isCase all).2 (by simpa using someFails)
  exact ⟨_, mem_append_right _ mem_cons_self, e, mem_filter.2 ⟨isEdge, weight ▸ light⟩,
    hub ▸ rfl, weight.symm⟩

/-- The rises that a step pays for add up to at most what it has not paid yet. -/
theorem worth_heavyTerms {below : Option Nat} {weights : List Nat}
    (ascending : (below.toList ++ weights).Pairwise (· ≤ ·))
    (heavy : ∀ k ∈ weights, 0 < k ∧ I.leastHeavy ≤ k) :
    worth (meaning I S) (heavyTerms I below weights) ≤
      (I.tree.leaves.map fun e => heavyCost I S e - paidUpTo below).sum := by
  induction weights generalizing below with
  | nil => simp [heavyTerms]
  | cons k rest ih =>
    rw [pairwise_append] at ascending
    rw [forall_mem_cons] at heavy
    -- The higher weights pay for what lies above 2^k, and this one for the rise up to 2^k.
    have later := ih (below := some k) ascending.2.1 heavy.2
    have total := sum_rise (k := k) (below := below) fun b mem =>
      ascending.2.2 b (by simpa using mem) k mem_cons_self
    -- The counter has no more true outputs than there are steps of weight k or more.
    have few : trues (meaning I S) ((counter I k I.tree).outputs.take (I.budget / 2 ^ k)) ≤ _ :=
      Nat.le_trans (take_sublist ..).countP_le (trues_le (counter_right fits k I.tree).2)
    rw [heavyTerms, worth_append, worth_columns]
    refine Nat.le_trans (Nat.add_le_add (Nat.mul_le_mul_right _ few) later) ?_
    -- Write both sides as sums over the edges, and compare them edge by edge.
    rw [Schedule.heavySteps, countP_eq_length_filter, ← sum_map_const, sum_map_filter,
      ← sum_map_add]
    refine sum_map_le fun e _ => ?_
    have := pow_le_f (u := S.step I e) heavy.1.1
    have : paidUpTo (some k) = 2 ^ k := rfl
    grind [heavyCost]

/-- No step is both light and heavy, so the terms are worth at most the cost. -/
theorem worth_terms : worth (meaning I S) (terms I) ≤ I.budget := by
  let heavyEdges := I.tree.leaves.filter (I.leastHeavy ≤ S.step I ·)
  have distinct : (S.lightEdges I ++ heavyEdges).Nodup := by
    refine nodup_append.2 ⟨nodup_range.sublist filter_sublist,
      fits.leaves_distinct.sublist filter_sublist, ?_⟩
    simp only [heavyEdges, Schedule.lightEdges, mem_filter]
    grind
  have cost := fits.within_budget distinct
  have heavy := worth_heavyTerms fits (below := none) (sortedSet_ascends _)
    fun _ => heavyWeights_heavy
  have light := worth_lightTerms (I := I) (S := S)
  rw [map_append, sum_append_nat, sum_map_filter _ _ I.tree.leaves] at cost
  simp only [heavyCost, paidUpTo, Nat.sub_zero, decide_eq_true_eq] at heavy cost
  rw [terms, worth_append]
  exact Nat.le_trans (Nat.add_le_add light heavy) cost

end Ocp.Cnf
