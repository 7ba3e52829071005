"""Compare the work that each engine counts with its time. A unit should be about a microsecond.

The factors by which the engines count were fitted with this. They decide only how `auto` divides
its time, so an error by a factor of two or three does little harm.
"""

import time

import families

from ocp_verify import LimitError
from ocp_verify.engines.protocol import Bounds
from ocp_verify.report.tables import table
from ocp_verify.solving.registry import start_engine

ENGINES = ("dp", "sat", "lp")
SEED = 1
SECONDS = 1


def microseconds_per_unit(engine: str, family: str, size: int) -> str:
    graph = families.make(family, size, SEED).graph
    steps = start_engine(engine, graph, raw=False).narrow(Bounds(graph, ceiling=1 << 30))
    began = time.process_time()
    work = 1
    try:
        while time.process_time() < began + SECONDS:
            work += next(steps)
    except (StopIteration, LimitError):
        pass
    return f"{(time.process_time() - began) * 1e6 / work:.2f}"


if __name__ == "__main__":
    rows = []
    for family, size in families.LARGE:
        rates = [microseconds_per_unit(engine, family, size) for engine in ENGINES]
        rows.append((f"{family} {size}", *rates))
    print(table(("µs for each unit", *ENGINES), rows, "<>>>"))
