import Ocp.Statements.Problem
/-!
# The recurrence for intervals

This follows "For intervals" in docs/intervals.md. The labels are the numbers, and every label in an
edge is required.
-/
namespace Ocp.Intervals
open List

/-- The labels of the interval [lo, hi). -/
def labels (interval : Nat × Nat) : List Nat := range' interval.1 (interval.2 - interval.1)

variable (val : Nat → Nat) (intervals : List (Nat × Nat))

/-- The edges that lie inside the range [l, r). -/
def inside (l r : Nat) : List (List Nat) :=
  (intervals.map labels).filter fun e => ∀ x ∈ e, l ≤ x ∧ x < r

/-- The weight that those edges cover. -/
def W (l r : Nat) : Nat := weight val (inside intervals l r).flatten

/-- F(l, r): the least term over all pivots `p` in [l, r), or 0 if the range is empty. -/
def recurrence (l r : Nat) : Nat :=
  let terms := (range' l (r - l)).attach.map fun ⟨p, _⟩ =>
    recurrence l p + recurrence (p + 1) r +
      f (W val intervals l r - W val intervals l p - W val intervals (p + 1) r)
  terms.min?.getD 0
termination_by r - l
decreasing_by all_goals grind

/-- If all the intervals lie below `n`, then F(0, n) is the optimum. -/
def RecurrenceIsOptimal : Prop := ∀ val intervals n, (∀ interval ∈ intervals, interval.2 ≤ n) →
  Optimum (allRequired val (intervals.map labels)) (recurrence val intervals 0 n)

end Ocp.Intervals
