import Ocp.Cnf.Weights
/-! # The totalizers, which count the heavy steps. These are the clauses of counters.py. -/
namespace Ocp.Cnf
open List
variable (I : Input)

/-- A number in unary, with the clauses that force its outputs. -/
structure Counter where
  clauses : List (Clause Var)
  outputs : List Var

/-- The counter of a single edge. It has one output, or none if the step cannot weigh `k`. -/
def leaf (k e : Nat) : Counter :=
  match ((heavyCases I e).filter (k ≤ ·.weight)).map (·.holds) with
  | [] => ⟨[], []⟩
  | [[only]] => ⟨[], [only]⟩
  | conditions => ⟨conditions.map (imply · [.moreThan k [e] 0]), [.moreThan k [e] 0]⟩

/-- So many on one side, or on both sides together, force so many in all. -/
def merge (total : Nat → Var) (size : Nat) (left right : List Var) : List (Clause Var) :=
  let below (outputs : List Var) (room : Nat) := outputs.zipIdx.filter (·.2 < room)
  (below left size ++ below right size).map (fun (x, i) => imply [x] [total i]) ++
    left.zipIdx.flatMap fun (x, i) =>
      (below right (size - (i + 1))).map fun (y, j) => imply [x, y] [total (i + j + 1)]

/-- Add up the counters of the leaves, as far as `cap`. `name` gives the outputs of a subtree. -/
def totalizer (atLeaf : Nat → Counter) (name : List Nat → Nat → Var) (cap : Nat) : Tree → Counter
  | .empty => ⟨[], []⟩
  | .leaf n => atLeaf n
  | .pair a b =>
    let left := totalizer atLeaf name cap a
    let right := totalizer atLeaf name cap b
    let earlier := left.clauses ++ right.clauses
    if left.outputs = [] then ⟨earlier, right.outputs⟩
    else if right.outputs = [] then ⟨earlier, left.outputs⟩
    else
      let total := name (Tree.pair a b).leaves
      let size := min (left.outputs.length + right.outputs.length) cap
      ⟨earlier ++ merge total size left.outputs right.outputs, (range size).map total⟩

/-- Count the steps that weigh `k` or more, up to one more than the budget has room for. -/
def counter (k : Nat) : Tree → Counter := totalizer (leaf I k) (.moreThan k) (I.budget / 2 ^ k + 1)

/-- The weights that a heavy step can have. Each gets a counter. -/
def heavyWeights : List Nat :=
  sortedSet ((range I.edges).flatMap fun e => (heavyCases I e).map (·.weight))

/-- At most `budget / 2^k` steps weigh `k` or more. -/
def countBound (k : Nat) : List (Clause Var) :=
  (counter I k I.tree).outputs[I.budget / 2 ^ k]?.toList.map fun tooMany => imply [tooMany] []

def counterClauses : List (Clause Var) :=
  (heavyWeights I).flatMap (fun k => (counter I k I.tree).clauses) ++
    (heavyWeights I).flatMap (countBound I)

/-! ## Proofs -/
variable {I} {S : Schedule}

/-- Output `j` is true only if the number `n` is more than `j`. -/
def Counts (σ : Var → Prop) (outputs : List Var) (n : Nat) : Prop :=
  ∀ j x, outputs[j]? = some x → σ x → j < n

theorem Counts.mono {σ : Var → Prop} {outputs : List Var} {n m : Nat} (counts : Counts σ outputs n)
    (le : n ≤ m) : Counts σ outputs m :=
  fun j x at_j isTrue => Nat.lt_of_lt_of_le (counts j x at_j isTrue) le

theorem merge_sat {σ : Var → Prop} {total : Nat → Var} {size a b : Nat} {left right : List Var}
    (countsLeft : Counts σ left a) (countsRight : Counts σ right b)
    (means : ∀ j, σ (total j) ↔ j < a + b) : Sat σ (merge total size left right) := by
  refine sat_append.2 ⟨sat_map.2 fun (x, i) mem => ?_,
    sat_flatMap.2 fun (x, i) inLeft => sat_map.2 fun (y, j) inRight => ?_⟩
  · simp only [mem_append, mem_filter, mem_zipIdx_iff_getElem?] at mem
    have := countsLeft i x
    have := countsRight i x
    simp [means]
    grind
  · have := countsLeft i x (mem_zipIdx_iff_getElem?.1 inLeft)
    have := countsRight j y (mem_zipIdx_iff_getElem?.1 (mem_filter.1 inRight).1)
    simp [means]
    grind

/-- A totalizer counts any `amount` that adds up over its leaves. -/
theorem totalizer_right {σ : Var → Prop} {atLeaf : Nat → Counter} {name : List Nat → Nat → Var}
    {amount : List Nat → Nat} (adds : ∀ a b, amount (a ++ b) = amount a + amount b)
    (leaves : ∀ n, Sat σ (atLeaf n).clauses ∧ Counts σ (atLeaf n).outputs (amount [n]))
    (means : ∀ some j, σ (name some j) ↔ j < amount some) (cap : Nat) (tree : Tree) :
    Sat σ (totalizer atLeaf name cap tree).clauses ∧
      Counts σ (totalizer atLeaf name cap tree).outputs (amount tree.leaves) := by
  induction tree with
  | empty => simp [totalizer, Counts]
  | leaf n => exact leaves n
  | pair a b left right =>
    have sum : amount (Tree.pair a b).leaves = amount a.leaves + amount b.leaves := adds ..
    have earlier := sat_append.2 ⟨left.1, right.1⟩
    simp only [totalizer]
    split
    · exact ⟨earlier, right.2.mono (by omega)⟩
    split
    · exact ⟨earlier, left.2.mono (by omega)⟩
    refine ⟨sat_append.2 ⟨earlier, merge_sat left.2 right.2 fun j => sum ▸ means _ j⟩, ?_⟩
    intro j x at_j
    obtain rfl : x = name (Tree.pair a b).leaves j := by grind
    exact (means _ j).1

theorem heavyWeights_heavy {k : Nat} (mem : k ∈ heavyWeights I) : 0 < k ∧ I.leastHeavy ≤ k := by
  simp only [heavyWeights, mem_sortedSet, mem_flatMap, mem_map, heavyCases, mem_filter] at mem
  grind

variable (fits : Fits I S)
include fits

theorem leaf_right (k e : Nat) : Sat (meaning I S) (leaf I k e).clauses ∧
    Counts (meaning I S) (leaf I k e).outputs (S.heavySteps I k [e]) := by
  have enough : ∀ holds ∈ ((heavyCases I e).filter (k ≤ ·.weight)).map (·.holds),
      (∀ v ∈ holds, meaning I S v) → 0 < S.heavySteps I k [e] := by
    refine forall_mem_map.2 fun c mem all => ?_
    rw [mem_filter] at mem
    have := ((weigh_right fits e).2 c (mem_filter.1 mem.1).1 all).1
    simp [Schedule.heavySteps]
    grind
  unfold leaf
  split
  next => simp [Counts]
  next only single =>
    have := enough [only] (by simp [single])
    exact ⟨sat_nil, fun j x => by cases j <;> simp <;> grind⟩
  next =>
    refine ⟨sat_map.2 fun holds mem => holds_imply.2 fun all => ?_, fun j x => ?_⟩
    · exact ⟨_, mem_cons_self, enough holds mem all⟩
    · cases j <;> simp
      rintro rfl
      exact id

theorem counter_right (k : Nat) (tree : Tree) : Sat (meaning I S) (counter I k tree).clauses ∧
    Counts (meaning I S) (counter I k tree).outputs (S.heavySteps I k tree.leaves) :=
  totalizer_right (fun _ _ => countP_append) (leaf_right fits k) (fun _ _ => .rfl) _ tree

/-- Each of these steps costs at least 2^k. -/
theorem heavySteps_le {k : Nat} (positive : 0 < k) :
    S.heavySteps I k I.tree.leaves ≤ I.budget / 2 ^ k := by
  rw [Nat.le_div_iff_mul_le (Nat.two_pow_pos k), Schedule.heavySteps, countP_eq_length_filter,
    ← sum_map_const]
  refine Nat.le_trans (sum_map_le fun e mem => ?_)
    (fits.within_budget (fits.leaves_distinct.sublist filter_sublist))
  exact pow_le_f positive (by simpa using (mem_filter.1 mem).2)

theorem counterClauses_sat : Sat (meaning I S) (counterClauses I) := by
  refine sat_append.2 ⟨sat_flatMap.2 fun k _ => (counter_right fits k _).1,
    sat_flatMap.2 fun k mem => sat_map.2 fun tooMany output => ?_⟩
  have := (counter_right fits k I.tree).2 _ tooMany (Option.mem_toList.1 output)
  have := heavySteps_le fits (heavyWeights_heavy mem).1
  simp
  grind

end Ocp.Cnf
