"""Each technique that is there only for speed: where it gains most, and an edit that ends it."""

_EDITS = {
    "solving/simplify/general.py": [
        ("twins", "auto: shuffled", "state.merge_twins()", "pass"),
        ("forced steps", "auto: sparse protein, shuffled", "state.take_forced()", "pass"),
        ("unions", "auto: joined protein, shuffled", "state.drop_unions()", "pass"),
        ("copies", "sat: 3-Partition, shuffled", "state.drop_copies()", "pass"),
        ("repeats", "sat: 3-Partition", "block = first_block(graph)", "block = None"),
    ],
    "solving/simplify/__init__.py": [
        ("rules on intervals", "auto: protein", "if spans is None", "if True"),
    ],
    "solving/simplify/intervals.py": [
        (
            "unions of intervals",
            "auto: joined protein",
            "= _without_unions(piece, done)",
            "= piece.spans",
        ),
    ],
    "engines/sat/engine.py": [
        ("pricing", "sat: 3-Partition", "not self._prices.beat_the_floor", "True"),
        ("cores", "sat: Set Cover", "not self._prices.beat_the_floor", "False"),
        ("tallies", "sat: 3-Partition", "bounds.lower == least", "False"),
        ("priced edges", "sat: Exact Cover", "priced = prices.at(budget)", "priced = Priced()"),
        ("sat's symmetry", "sat: 3-Partition, optima", "symmetry=True", "symmetry=False"),
        ("sat keeps its solver", "sat: 3-Partition, optima", "if self._session:", "if False:"),
        (
            "late layers",
            "sat: Exact Cover",
            'encoding.add("weights")',
            'for family in ("weights", "counters", "sum", "order", "slack"): encoding.add(family)',
        ),
    ],
    "engines/sat/pricing.py": [
        ("prices by weight", "sat: 3-Partition", "self.least < budget", "False"),
    ],
    "engines/sat/choices.py": [
        ("sat's trie", "sat: 3-Partition, raw", "(_tree(graph)", "([*range(len(graph.edges))]"),
        ("sat's hubs", "sat: 3-Partition, raw", "degree >= HUB_DEGREE", "False"),
        ("precedence for cost", "sat: 3-Partition, raw", "_elimination(graph),", "None,"),
        ("sat's slack", "sat: textbook, raw", "_slack(graph, budget))", "None)"),
        ("no second counter", "sat: 3-Partition, raw", "if is_heavy and", "if False and"),
    ],
    "engines/sat/weights.py": [
        ("tables of subsets", "sat: 3-Partition, raw", "len(choices) <= TABLE_LABELS", "False"),
    ],
    "engines/sat/cores.py": [
        ("shrinking cores", "sat: dense", "len(core) > _SMALL_CORE", "False"),
        ("most expensive first", "sat: dense", "max(penalty.values(), default=0)", "0"),
        ("ruling out", "sat: dense", "self._rule_out(bounds.target - self._paid)", "pass"),
    ],
    "engines/sat/excess.py": [
        ("vertex elimination", "sat: Set Cover", "= 1_500_000", "= -1"),
    ],
    "engines/smt/engine.py": [
        ("census", "smt: 3-Partition", "self._census.helps", "False"),
        ("a short census", "smt: matching", "THE_FLOOR = 1000", "THE_FLOOR = 20_000"),
        ("smt's symmetry", "smt: 3-Partition, optima", "lex_leader(self._graph)", "[]"),
        ("late order and total", "smt: Vertex Cover", '"weights", "slack")', "*list(missing)[2:])"),
    ],
    "engines/smt/census.py": [
        ("no loose census", "smt: textbook", "default=0) <= 2", "default=0)"),
    ],
    "engines/smt/library.py": [
        ("late inprocessing", "smt: 3-Partition, raw", "DELAY = 5000", "DELAY = 0"),
    ],
    "engines/smt/steps.py": [
        ("cases", "smt: 3-Partition, raw", "len(choices) <= MAX_CHOICES", "False"),
    ],
    "engines/smt/slack.py": [
        ("optional labels", "smt: textbook", "yield from _optional_labels(steps)", "[]"),
        ("lighter labels", "smt: max cut", "define(too_light", "define([]"),
        ("surpluses", "smt: textbook, yes, raw", "define(edges", "define([]"),
        ("no far surpluses", "smt: 3-Partition, raw", "not steps.is_near_the_floor", "False"),
        ("smt's trie", "smt: 3-Partition, raw", "TRIE_DEPTH = 6", "TRIE_DEPTH = 0"),
    ],
    "engines/smt/total.py": [
        ("hubs", "smt: 3-Partition, raw", "len(edges) >= HUB_DEGREE", "False"),
    ],
    "engines/smt/order.py": [
        ("pairs of stamps", "smt: 3-Partition, raw", "len(labels) <= MAX_PAIRED", "False"),
        ("precedence", "smt: Set Cover", "elif steps.is_near_the_floor", "elif False"),
        ("far stamps", "smt: 3-Partition, raw", "elif steps.is_near_the_floor", "elif True"),
    ],
    "engines/dp/engine.py": [
        (
            "tolls",
            "dp: 3-Partition",
            "_graph, bounds.target)",
            "_graph, bounds.target, tolls=False)",
        ),
        ("a wait for the beam", "auto: dense", "BEAM_WAIT = 150_000", "BEAM_WAIT = 0"),
        ("finding a line", "auto: shuffled", "as_intervals(graph)", "None"),
        (
            "segments",
            "auto: sparse protein",
            'bounds.prove(lower_bound(graph), "no_solver")',
            "pass",
        ),
    ],
    "engines/dp/branching.py": [
        ("splitting states", "dp: banded", "if self._skip:", "if True:"),
        ("splitting seldom", "auto: dense", "self._unsplit // 8", "0"),
        ("leaving out tried moves", "auto: dense", "moves[place:cut]", "moves[:cut]"),
        ("later bounds", "auto: optional", "rest > lower", "False"),
    ],
    "engines/dp/recurrence.py": [
        (
            "valleys",
            "auto: sparse protein",
            "{p for p in stops if",
            "{*range(size)} or {p for p in stops if",
        ),
        ("a start for the others", "auto: shuffled", "yield len(edges) ** 3 // 12", "pass"),
    ],
    "engines/sharing.py": [
        ("less for the idle", "auto: sparse", "IDLE_RATE * work", "work"),
        ("a share for the close", "auto: sparse", "CLOSE = 4", "CLOSE = 1"),
        ("a longer trial for a finder", "auto: triples", "PATIENCE = 2", "PATIENCE = 0"),
        ("a share for the beam", "auto: triples", "FAR * best_rise <", "False and 0 <"),
    ],
    "solving/registry.py": [
        ("sat in auto", "auto: 3-Partition", "not needs_no_solver(graph)", "False"),
        ("lp in auto", "auto: tree", "graph.required_intervals is None", "False"),
        ("a trial for lp", "auto: tree", "trial=lp_engine.TRIAL", "trial=0"),
        ("a head start for dp", "auto: dense", "HEAD_START = 80_000", "HEAD_START = 0"),
    ],
    "engines/lp/engine.py": [
        ("less for a weak lp", "auto: sparse", "IDLE_RATE * work if", "work if"),
        ("a wait for lp", "auto: dense", "WAIT = 500_000", "WAIT = 80_000"),
        ("a longer wait beside wide edges", "auto: large setcover", "WAITS = 3", "WAITS = 1"),
        ("a grace for lp", "auto: large tree", "_GRACE * len", "0 * len"),
    ],
    "engines/lp/steps.py": [
        ("few subsets beside wide edges", "auto: large graph", "WIDE = 15_000", "WIDE = 300_000"),
    ],
    "engines/lp/search.py": [
        (
            "descent",
            "lp: mostly optional",
            "yield from improved(graph, rounded(self.steps, support, label_prices))",
            "rounded(self.steps, support, label_prices)",
        ),
        ("growing sets", "auto: grid", "*separator.grown()", "*[]"),
    ],
}
TECHNIQUES = {
    name: (workload, file, old, new)
    for file, edits in _EDITS.items()
    for name, workload, old, new in edits
}
