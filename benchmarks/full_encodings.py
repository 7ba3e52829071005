"""Compare the full encodings with CP-SAT, on the same unsimplified images of a random sample.

Each side is timed by its processor time on one core, from the instance to the checked answer. For
CP-SAT, the faster of its two models counts on each instance.
"""

import argparse
import gc
import time
from collections import Counter, defaultdict
from random import Random
from unittest.mock import patch

import peer_cp_sat

from ocp_verify import Instance, LimitError, ThreePartition, reduce
from ocp_verify.reductions.protocol import answer
from ocp_verify.reductions.three_partition.enumeration import count_at, source_at
from ocp_verify.report.tables import table
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here

MAX_B = 40


def sample(m: int, size: int, seed: int) -> list[ThreePartition]:
    """Draw sources with this m, each as likely as any other."""
    rng = Random(seed)
    sums = range(3, MAX_B + 1)
    drawn = rng.choices(sums, [count_at(m, b) for b in sums], k=size)
    return [source_at(m, b, rng.randrange(count_at(m, b))) for b in drawn]


def seconds_for(engine: str, image: Instance, limit: float) -> tuple[str, float]:
    """Decide an image with no simplification. A peer that runs out of time answers "time-out"."""
    start = search.start_engine
    if engine in peer_cp_sat.MODELS:

        def start(name: str, graph: object, *, raw: bool) -> object:
            return peer_cp_sat.MODELS[name](graph, time.monotonic() + limit)

    began = time.process_time()
    try:
        with patch.object(search, "start_engine", start):
            said = decide_here(image, image.budget, engine, raw=True).answer
    except LimitError:
        said = "time-out"
    return said, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--m", type=int, default=4)
    parser.add_argument("--size", type=int, default=40)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--limit", type=float, default=60, help="seconds for CP-SAT on each image")
    options = parser.parse_args()
    gc.set_threshold(50_000)  # as in our workers
    sources: Counter[str] = Counter()
    spent: dict[str, Counter[str]] = defaultdict(Counter)
    time_outs = 0
    for source in sample(options.m, options.size, options.seed):
        kind, _ = answer(source)
        wanted = "yes" if kind == "yes" else "no"
        image = reduce(source)
        runs = {engine: seconds_for(engine, image, options.limit) for engine in ("sat", "smt")}
        limit = options.limit
        for model in reversed(peer_cp_sat.MODELS):
            said, seconds = seconds_for(model, image, limit)
            if "CP-SAT" not in runs or (said != "time-out" and seconds < runs["CP-SAT"][1]):
                runs["CP-SAT"] = said, seconds
            limit = min(limit, 3 * seconds + 0.1)  # the other model need not run on for long
        time_outs += runs["CP-SAT"][0] == "time-out"
        for row in (kind, "all"):
            sources[row] += 1
            for name, (said, seconds) in runs.items():
                assert said in (wanted, "time-out"), f"{name} says {said} on {source}"
                spent[row][name] += seconds
    rows = []
    for row in sorted(sources, reverse=True):
        times = [f"{spent[row][name]:.2f}" for name in ("sat", "smt", "CP-SAT")]
        rows.append([row, sources[row], *times, f"{spent[row]['CP-SAT'] / spent[row]['sat']:.0f}"])
    print(
        table(("class", "images", "sat, s", "smt, s", "CP-SAT, s", "CP-SAT / sat"), rows, "<>>>>>")
    )
    print(f"CP-SAT ran out of time on {time_outs}; each counts with the time that it used.")


if __name__ == "__main__":
    main()
