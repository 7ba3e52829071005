"""Estimate the core time of a sweep of Φ that is too large to run, as `verify` announces it."""

import argparse

from ocp_verify.reductions.protocol import range_size
from ocp_verify.report.sweep_text import expected_time
from ocp_verify.sweep.forecast import forecast
from ocp_verify.sweep.results import Plan
from ocp_verify.workers import job_count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("max_m", type=int)
    parser.add_argument("max_b", type=int)
    parser.add_argument("engines", nargs="+")
    parser.add_argument("--sample", type=int, default=2000)
    options = parser.parse_args()
    plan, bounds = Plan(tuple(options.engines)), (options.max_m, options.max_b)
    found = forecast(plan, bounds, jobs=job_count(None), size=options.sample, seconds=600)
    print(f"{range_size(plan.problem, bounds)[0]:,} instances")
    for cores in (1, 1000):
        print(expected_time(found, cores))


if __name__ == "__main__":
    main()
