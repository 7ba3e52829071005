"""A correct branch and bound with a memo, `solve`, and three slips in it.

A state is the set of labels that are still uncovered, as a bit mask. The medium cases of
`crosscheck` were tuned on these slips.
"""

from math import inf

from best_first import members

NOTHING = inf, None
"""The result of a search that finds no covering below its limit."""


def components(steps):
    found = []
    for step in steps:
        joined = step
        apart = []
        for component in found:
            if component & joined:
                joined |= component
            else:
                apart.append(component)
        found = [*apart, joined]
    return found


class Search:
    def __init__(self, instance, slip=None):
        self.slip = slip
        bit = {label: 1 << place for place, label in enumerate(instance.labels)}
        self.weights = {bit[label]: weight for label, weight in instance.weights.items()}
        if slip == "byte":
            self.weights = {label: weight & 255 for label, weight in self.weights.items()}
        self.edges = {name: sum(map(bit.get, edge)) for name, edge in instance.edges.items()}
        self.required = sum(map(bit.get, instance.required))
        self.solved = {}
        self.failed_below = {}

    def weight(self, labels):
        return sum(map(self.weights.get, members(labels)))

    def floor(self, state):
        return sum(1 << self.weights[label] for label in members(state & self.required))

    def lower_bound(self, state, steps):
        """Labels that are in the same steps are paid for together."""
        classes = {}
        for label in members(state):
            holders = tuple(bool(step & label) for step in steps)
            classes[holders] = classes.get(holders, 0) | label
        return sum(1 << self.weight(same) for same in classes.values() if same & self.required)

    def cheapest(self, state, limit, last=None):
        """Give the cost and order of the cheapest covering of a state, if it is below `limit`."""
        if not state & self.required:
            return 0, ()
        if state in self.solved:
            return self.solved[state] if self.solved[state][0] < limit else NOTHING
        if self.failed_below.get(state, 0) >= limit:
            return NOTHING
        steps = {}
        for name, edge in self.edges.items():
            if edge & state:
                steps.setdefault(edge & state, name)
        if self.lower_bound(state, steps) >= limit:
            return NOTHING
        parts = [part for part in components(steps) if part & self.required]
        if len(parts) > 1:
            best = self.part_by_part(parts, limit)
        else:
            steps = {step: name for step, name in steps.items() if step & parts[0]}
            best = self.branch(state, steps, limit, last)
        if best is NOTHING:
            self.failed_below[state] = inf if self.slip == "forever" else limit
        else:
            self.solved[state] = best
        return best

    def part_by_part(self, parts, limit):
        total = 0
        order = ()
        rest = sum(map(self.floor, parts))
        for part in parts:
            rest -= self.floor(part)
            cost, steps = self.cheapest(part, limit - total - rest)
            if steps is None:
                return NOTHING
            total += cost
            order += steps
        return total, order

    def worth_trying(self, steps):
        for step in steps:
            if step.bit_count() == 1 and step & self.required:
                return [step]
        all_required = [step for step in steps if step & self.required == step]
        kept = [s for s in steps if not any(t != s and t & s == t for t in all_required)]
        return sorted(kept, key=self.weight)

    def branch(self, state, steps, limit, last):
        best = NOTHING
        choices = self.worth_trying(steps)
        is_a_choice = len(choices) > 1
        for step in choices:
            commutes = last and is_a_choice and not self.edges[steps[step]] & last
            if self.slip == "commute" and commutes and step < last:
                continue
            price = 1 << self.weight(step)
            after = state & ~step
            if price + self.floor(after) >= limit:
                continue
            cost, order = self.cheapest(after, limit - price, step if is_a_choice else None)
            if order is not None:
                limit = price + cost
                best = limit, (steps[step], *order)
        return best

    def run(self):
        held = 0
        for edge in self.edges.values():
            held |= edge
        if self.required & ~held:
            return None
        limit = 1 + sum(1 << self.weight(edge) for edge in self.edges.values())
        cost, order = self.cheapest(held, limit)
        return cost, list(order)


def solve(instance):
    return Search(instance).run()


def byte_weights(instance):
    """Keeps a weight in one byte, which only `--max-cost-bits` can show."""
    return Search(instance, "byte").run()


def fails_forever(instance):
    """Takes a state that failed under one limit to fail under every limit."""
    return Search(instance, "forever").run()


def commutes_and_remembers(instance):
    """Tries disjoint steps in one order only, though the memo does not know the last step."""
    return Search(instance, "commute").run()


WRONG = [fails_forever, commutes_and_remembers]
