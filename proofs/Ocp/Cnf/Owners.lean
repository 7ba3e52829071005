import Ocp.Cnf.Variables
/-! # Which edge owns each label. These are the clauses of owners.py. -/
namespace Ocp.Cnf
open List
variable (I : Input)

/-- An edge is used exactly when it owns a label. -/
def edgeClauses (e : Nat) : List (Clause Var) :=
  let row := (I.edge e).map (I.owned e)
  (row.filter (· ≠ .used e)).map (fun x => imply [x] [.used e]) ++
    if .used e ∈ row then [] else [imply [.used e] row]

/-- No variable of the list is true together with one that comes before it. -/
def exclusive (earlier : List Var) : List Var → List (Clause Var)
  | [] => []
  | x :: rest => earlier.map (fun y => imply [x, y] []) ++ exclusive (earlier ++ [x]) rest

/-- At most one of the `edges` owns `s`, and none does if `first` is true. -/
def atMostOne (s : Nat) (first : Var) : (edges : List Nat) → List (Clause Var)
  | a :: b :: c :: next :: rest =>
    let batch := first :: [a, b, c].map (I.owned · s)
    exclusive [] batch ++ batch.map (fun y => [(.ownedBelow s next, true), (y, false)]) ++
      atMostOne s (.ownedBelow s next) (next :: rest)
  | last => exclusive [] (first :: last.map (I.owned · s))

/-- A label has at most one owner, and has one if it is required or in a used edge. -/
def labelClauses (s : Nat) : List (Clause Var) :=
  match I.holders s with
  | [] => if I.required s then [imply [.truth] []] else []
  | first :: others =>
    let owners := (first :: others).map (I.owned · s)
    atMostOne I s (I.owned first s) others ++
      if I.required s then [imply [] owners]
      else if others.isEmpty then []
      else imply [.covered s] owners :: (first :: others).map fun e => imply [.used e] [.covered s]

def ownerClauses : List (Clause Var) :=
  (range I.edges).flatMap (edgeClauses I) ++ (range I.labels).flatMap (labelClauses I)

/-! ## Proofs -/
variable {I} {S : Schedule} (fits : Fits I S)

theorem exclusive_sat {σ : Var → Prop} {earlier later : List Var}
    (apart : (earlier ++ later).Pairwise fun y x => σ y → ¬ σ x) :
    Sat σ (exclusive earlier later) := by
  induction later generalizing earlier with
  | nil => simp [exclusive]
  | cons x rest ih =>
    refine sat_append.2 ⟨sat_map.2 fun y mem => ?_, ih (by simpa using apart)⟩
    have := (pairwise_append.1 apart).2.2 y mem x mem_cons_self
    simp
    grind

include fits

theorem edgeClauses_sat (e : Nat) : Sat (meaning I S) (edgeClauses I e) := by
  refine sat_append.2 ⟨sat_map.2 fun x mem => ?_, ?_⟩
  · obtain ⟨s, held, rfl⟩ := mem_map.1 (mem_filter.1 mem).1
    exact holds_imply.2 fun owns =>
      ⟨_, mem_cons_self, s, (fits.owned held).1 (owns _ mem_cons_self)⟩
  split
  · simp
  refine sat_cons.2 ⟨holds_imply.2 fun used => ?_, sat_nil⟩
  obtain ⟨s, owns⟩ := used _ mem_cons_self
  have held := fits.owner_holds owns
  exact ⟨_, mem_map_of_mem held, (fits.owned held).2 owns⟩

/-- The variable `first` is true only if an edge before all of the `edges` owns the label. -/
def OwnedEarlier (I : Input) (S : Schedule) (s : Nat) (first : Var) (edges : List Nat) : Prop :=
  meaning I S first → ∃ owner, S.owner s = some owner ∧ ∀ e ∈ edges, owner < e

theorem batch_sat {s : Nat} {first : Var} {edges : List Nat} (part : edges <+ I.holders s)
    (earlier : OwnedEarlier I S s first edges) :
    Sat (meaning I S) (exclusive [] (first :: edges.map (I.owned · s))) := by
  have owned := fun e (mem : e ∈ edges) => fits.owned (fits.mem_holders.1 (part.subset mem))
  refine exclusive_sat (pairwise_cons.2 ⟨forall_mem_map.2 ?_, pairwise_map.2 ?_⟩)
  · grind [OwnedEarlier]
  · exact ((fits.holders_ascend s).sublist part).imp_of_mem (by grind)

theorem atMostOne_sat {s : Nat} {first : Var} {edges : List Nat} (part : edges <+ I.holders s)
    (earlier : OwnedEarlier I S s first edges) : Sat (meaning I S) (atMostOne I s first edges) := by
  fun_induction atMostOne I s first edges with
  | case2 => exact batch_sat fits part earlier
  | case1 first a b c next rest batch ih =>
    have ascending := (fits.holders_ascend s).sublist part
    have owned := fun e mem => fits.owned (e := e) (fits.mem_holders.1 (part.subset mem))
    simp only [pairwise_cons, forall_mem_cons] at ascending owned
    refine sat_append.2 ⟨sat_append.2 ⟨?_, ?_⟩, ih ((drop_sublist 3 _).trans part) ?_⟩
    · exact batch_sat fits ((take_sublist 3 _).trans part) (by grind [OwnedEarlier])
    · have below : meaning I S (.ownedBelow s next) ↔ ∃ o < next, S.owner s = some o := .rfl
      simp [batch]
      grind [OwnedEarlier]
    · rintro ⟨owner, less, owns⟩
      exact ⟨owner, owns, by grind⟩

theorem labelClauses_sat (s : Nat) : Sat (meaning I S) (labelClauses I s) := by
  have someOwner : (∃ e, S.owner s = some e) →
      ∃ v ∈ (I.holders s).map (I.owned · s), meaning I S v := fun ⟨e, owns⟩ =>
    have held := fits.owner_holds owns
    ⟨_, mem_map_of_mem (fits.mem_holders.2 held), (fits.owned held).2 owns⟩
  unfold labelClauses
  split
  next none =>
    split
    next required => simpa [none] using someOwner (fits.required_owned required)
    next => simp
  next first others holders =>
    have held : ∀ e ∈ first :: others, s ∈ I.edge e := holders ▸ fun _ => fits.mem_holders.1
    have ascending := pairwise_cons.1 (holders ▸ fits.holders_ascend s)
    rw [holders] at someOwner
    refine sat_append.2 ⟨atMostOne_sat fits (by simp [holders]) fun owns => ?_, ?_⟩
    · exact ⟨first, (fits.owned (held _ mem_cons_self)).1 owns, ascending.1⟩
    split
    next required =>
      exact sat_cons.2 ⟨holds_imply.2 fun _ => someOwner (fits.required_owned required), sat_nil⟩
    split
    · simp
    refine sat_cons.2 ⟨holds_imply.2 fun covered => someOwner (covered _ mem_cons_self), ?_⟩
    refine sat_map.2 fun e mem => holds_imply.2 fun used => ?_
    obtain ⟨owner, owns, -⟩ := fits.owners_first (used _ mem_cons_self) (held e mem)
    exact ⟨_, mem_cons_self, owner, owns⟩

theorem ownerClauses_sat : Sat (meaning I S) (ownerClauses I) := by
  simp [ownerClauses, edgeClauses_sat fits, labelClauses_sat fits]

end Ocp.Cnf
