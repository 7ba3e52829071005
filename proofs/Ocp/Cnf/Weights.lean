import Ocp.Cnf.Variables
/-! # The weights that the step of one edge can have. These are the clauses of weights.py. -/
namespace Ocp.Cnf
open List
variable (I : Input) (e : Nat)

/-- If all of `holds` are true, the step weighs `weight` or more. If all of `fails` are false too,
it weighs exactly that, and pays at `hub`. -/
structure Case where
  weight : Nat
  holds : List Var
  fails : List Var
  hub : Option Nat

/-- The cases of an edge, and the clauses that come with them. -/
structure Weighing where
  clauses : List (Clause Var)
  cases : List Case

def Weighing.after (first : List (Clause Var)) (rest : Weighing) : Weighing :=
  ⟨first ++ rest.clauses, rest.cases⟩

/-- Split a case by whether the edge owns `s`, unless owning it would exceed the budget. -/
def Case.split (s : Nat) (c : Case) : List Case :=
  if I.limit ≤ c.weight + I.weight s then [c] else
    let hub := c.hub.or (if s ∈ I.hubs then some s else none)
    [⟨c.weight + I.weight s, c.holds ++ [I.owned e s], c.fails, hub⟩,
     { c with fails := c.fails ++ [I.owned e s] }]

def bySubsets (cases : List Case) : (remaining : List Nat) → Weighing
  | [] => ⟨[], cases.map fun c => if c.holds = [] then { c with holds := [.used e] } else c⟩
  | s :: rest =>
    let tooHeavy := cases.filter fun c => I.limit ≤ c.weight + I.weight s
    .after (tooHeavy.map fun c => imply (c.holds ++ [I.owned e s]) [])
      (bySubsets (cases.flatMap (Case.split I e s)) rest)

/-- Each sum implies the next smaller one. -/
def ladder (reached : Nat → Var) : (sums : List Nat) → List (Clause Var)
  | less :: more :: rest =>
    [(reached less, true), (reached more, false)] :: ladder reached (more :: rest)
  | _ => []

/-- The step weighs a sum exactly if it reaches that sum and not the next. -/
def sumCases (reached : Nat → Var) : (sums : List Nat) → List Case
  | [] => []
  | u :: rest => ⟨u, [reached u], (rest.take 1).map reached, none⟩ :: sumCases reached rest

def byPartialSums (reached : Nat → Var) (sums : List Nat) : (remaining : List Nat) → Weighing
  | [] => ⟨[], sumCases reached sums⟩
  | s :: rest =>
    let following := Var.reaches e rest
    let allowed u := u + I.weight s < I.limit
    let longer := sortedSet (sums ++ (sums.filter (allowed ·)).map (· + I.weight s))
    let transitions := sums.flatMap fun u =>
      [imply [reached u] [following u],
       imply [reached u, I.owned e s] (if allowed u then [following (u + I.weight s)] else [])]
    .after (ladder following longer ++ transitions) (byPartialSums following longer rest)

/-- The weight that the edge owns whenever it is used. -/
def certain : Nat := (((I.edge e).filter (I.isSure e)).map I.weight).sum

def weigh : Weighing :=
  if I.limit ≤ certain I e then ⟨[imply [.used e] []], []⟩
  else if I.hasTable e then bySubsets I e [⟨certain I e, [], [], none⟩] (I.uncertain e)
  else byPartialSums I e (fun _ => .used e) [certain I e] (I.uncertain e)

def lightCases : List Case :=
  (weigh I e).cases.filter fun c => 0 < c.weight ∧ c.weight < I.leastHeavy

def heavyCases : List Case :=
  (weigh I e).cases.filter fun c => 0 < c.weight ∧ I.leastHeavy ≤ c.weight

/-! ## Proofs -/
variable {I e} {S : Schedule}

/-- The case says what is true of the step. -/
def Case.Right (I : Input) (S : Schedule) (e : Nat) (c : Case) : Prop :=
  (∀ v ∈ c.holds, meaning I S v) → c.weight ≤ S.step I e ∧
    ((∀ v ∈ c.fails, ¬ meaning I S v) → c.weight = S.step I e ∧ c.hub = S.hub I e)

def Weighing.Right (I : Input) (S : Schedule) (e : Nat) (w : Weighing) : Prop :=
  Sat (meaning I S) w.clauses ∧ ∀ c ∈ w.cases, c.Right I S e

theorem Weighing.Right.after {first : List (Clause Var)} {rest : Weighing}
    (sat : Sat (meaning I S) first) (right : rest.Right I S e) : (rest.after first).Right I S e :=
  ⟨sat_append.2 ⟨sat, right.1⟩, right.2⟩

@[simp] theorem share_nil : S.share I e [] = 0 := rfl

theorem share_cons (s : Nat) (rest : List Nat) : S.share I e (s :: rest) =
    (if S.owner s = some e then I.weight s else 0) + S.share I e rest := rfl

theorem firstHub_cons (s : Nat) (rest : List Nat) : S.firstHub I e (s :: rest) =
    if s ∈ I.hubs ∧ S.owner s = some e then some s else S.firstHub I e rest := by
  grind [Schedule.firstHub]

/-- The case says what is true of the step, apart from the `remaining` labels. -/
structure Case.RightSoFar (I : Input) (S : Schedule) (e : Nat) (remaining : List Nat) (c : Case) :
    Prop where
  used : ∀ v ∈ c.holds, meaning I S v → S.Uses e
  atLeast : S.Uses e → (∀ v ∈ c.holds, meaning I S v) →
    c.weight + S.share I e remaining ≤ S.step I e
  exactly : S.Uses e → (∀ v ∈ c.holds, meaning I S v) → (∀ v ∈ c.fails, ¬ meaning I S v) →
    c.weight + S.share I e remaining = S.step I e ∧ c.hub.or (S.firstHub I e remaining) = S.hub I e

theorem ladder_sat {rest sums : List Nat} (ascending : sums.Pairwise (· ≤ ·)) :
    Sat (meaning I S) (ladder (.reaches e rest) sums) := by
  fun_induction ladder (.reaches e rest) sums with
  | case1 less more others ih =>
    rw [pairwise_cons] at ascending
    have := ascending.1 more mem_cons_self
    exact sat_cons.2 ⟨by simp [meaning]; grind, ih ascending.2⟩
  | case2 => simp

theorem sumCases_right {reached : Nat → Var} {sums : List Nat} (noHub : S.hub I e = none)
    (ascending : sums.Pairwise (· ≤ ·))
    (means : ∀ u ∈ sums, meaning I S (reached u) ↔ S.Uses e ∧ u ≤ S.step I e)
    (listed : S.Uses e → S.step I e ∈ sums ∨ ∀ u ∈ sums, S.step I e ≤ u) :
    ∀ c ∈ sumCases reached sums, c.Right I S e := by
  induction sums with
  | nil => simp [sumCases]
  | cons u rest ih =>
    rw [pairwise_cons] at ascending
    refine forall_mem_cons.2 ⟨?_, ih ascending.2 (by grind) (by grind)⟩
    rw [forall_mem_cons] at means
    cases rest with
    | nil => simp [Case.Right] at listed ⊢; grind
    | cons next others =>
      have := means.2 next mem_cons_self
      have := (pairwise_cons.1 ascending.2).1 (S.step I e)
      simp [Case.Right] at listed ⊢
      grind

variable (fits : Fits I S)
include fits

theorem split_right {s : Nat} {rest : List Nat} {c : Case} (held : s ∈ I.edge e)
    (right : c.RightSoFar I S e (s :: rest)) : ∀ d ∈ c.split I e s, d.RightSoFar I S e rest := by
  obtain ⟨used, atLeast, exactly⟩ := right
  have owned := fits.owned held
  have uses : S.owner s = some e → S.Uses e := fun owns => ⟨s, owns⟩
  have := fits.step_lt_limit e
  simp only [share_cons, firstHub_cons] at atLeast exactly
  unfold Case.split
  split
  · exact forall_mem_singleton.2 ⟨used, by grind, by grind⟩
  · refine forall_mem_cons.2 ⟨⟨?_, ?_, ?_⟩, forall_mem_singleton.2 ⟨used, by grind, ?_⟩⟩ <;>
      simp only [forall_mem_append, forall_mem_singleton] <;> grind

theorem bySubsets_right {cases : List Case} {remaining : List Nat}
    (held : ∀ s ∈ remaining, s ∈ I.edge e) (right : ∀ c ∈ cases, c.RightSoFar I S e remaining) :
    (bySubsets I e cases remaining).Right I S e := by
  induction remaining generalizing cases with
  | nil =>
    refine ⟨sat_nil, forall_mem_map.2 fun c mem => ?_⟩
    obtain ⟨used, atLeast, exactly⟩ := right c mem
    simp only [share_nil, Schedule.firstHub, find?_nil, Option.or_none] at atLeast exactly
    split
    next none => simp [Case.Right, meaning_used]; grind
    next some =>
      obtain ⟨v, mem⟩ := exists_mem_of_ne_nil _ some
      grind [Case.Right]
  | cons s rest ih =>
    rw [forall_mem_cons] at held
    refine .after (sat_map.2 fun c mem => holds_imply.2 fun all => ?_)
      (ih held.2 (forall_mem_flatMap.2 fun c mem => split_right fits held.1 (right c mem)))
    rw [mem_filter] at mem
    rw [forall_mem_append, forall_mem_singleton, fits.owned held.1] at all
    have := (right c mem.1).atLeast ⟨s, all.2⟩ all.1
    have := fits.step_lt_limit e
    grind [share_cons]

theorem byPartialSums_right {reached : Nat → Var} {sums remaining : List Nat}
    (noHub : S.hub I e = none) (held : ∀ s ∈ remaining, s ∈ I.edge e)
    (ascending : sums.Pairwise (· ≤ ·))
    (means : ∀ u ∈ sums, meaning I S (reached u) ↔ meaning I S (.reaches e remaining u))
    (listed : S.Uses e → ∃ u ∈ sums, u + S.share I e remaining = S.step I e) :
    (byPartialSums I e reached sums remaining).Right I S e := by
  induction remaining generalizing reached sums with
  | nil => exact ⟨sat_nil, sumCases_right noHub ascending means (by grind [share_nil])⟩
  | cons s rest ih =>
    rw [forall_mem_cons] at held
    have := fits.step_lt_limit e
    refine .after (sat_append.2 ⟨ladder_sat (sortedSet_ascends _), sat_flatMap.2 fun u mem => ?_⟩)
      (ih held.2 (sortedSet_ascends _) (by simp) fun used => ?_)
    · by_cases allowed : u + I.weight s < I.limit <;>
        simp [allowed, means u mem, fits.owned held.1, meaning_reaches, share_cons] <;> grind
    · obtain ⟨u, mem, total⟩ := listed used
      rw [share_cons] at total
      by_cases owns : S.owner s = some e
      · exact ⟨u + I.weight s, by simp; grind, by grind⟩
      · exact ⟨u, by simp [mem], by grind⟩

/-- A used edge owns its certain weight, and its share of the other labels. -/
theorem certain_add_share (used : S.Uses e) :
    certain I e + S.share I e (I.uncertain e) = S.step I e := by
  rw [Schedule.share, Input.uncertain, ((mergeSort_perm _ _).map _).sum_nat]
  rw [certain, sum_map_filter, sum_map_filter, ← sum_map_add]
  refine congrArg sum (map_congr_left fun s held => ?_)
  have := fun sure => fits.sure held sure used
  grind

theorem weigh_right (e : Nat) : (weigh I e).Right I S e := by
  have held : ∀ s ∈ I.uncertain e, s ∈ I.edge e := by simp +contextual [Input.uncertain]
  have total := certain_add_share (e := e) fits
  have := fits.step_lt_limit e
  unfold weigh
  split
  · exact ⟨by simp [meaning]; grind, by simp⟩
  split
  next table =>
    exact bySubsets_right fits held
      (forall_mem_singleton.2 ⟨by simp, by grind, by simpa [Schedule.hub, table] using total⟩)
  next wide =>
    exact byPartialSums_right fits (by simp [Schedule.hub, wide]) held (by simp)
      (by simp [meaning]; grind) (by simpa using total)

end Ocp.Cnf
