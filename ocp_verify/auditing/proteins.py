"""What the paper says of DMDGP instances, whose edges are intervals."""

import random
from fractions import Fraction
from functools import cache
from math import isqrt
from typing import NamedTuple

from ocp_verify.auditing.results import Finding
from ocp_verify.formats.nmr import instance_of
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import solve_here

INSTANCES = 5000
ATOMS = 30
SEED = 0
CROSS_CHECKED = 200


class Gap(NamedTuple):
    """(cost - optimum) / optimum over the sample, with the standard error of the mean."""

    mean: Fraction
    error: Fraction
    worst: Fraction


def _sample(count: int) -> list[Instance]:
    rng = random.Random(SEED)
    instances = []
    for _ in range(count):  # each has one edge over all the atoms, and four random ones
        starts = [rng.randint(1, ATOMS - 4) for _ in range(4)]
        pairs = [(i, rng.randint(i + 4, ATOMS)) for i in starts]
        instances.append(instance_of([(1, ATOMS), *pairs]))
    return instances


def _cost(instance: Instance, engine: str, *, raw: bool = False) -> int:
    cost = solve_here(instance, engine, raw=raw).cost
    if cost is None:
        raise EngineError(f"{engine} found no covering of an instance that has one")
    return cost


@cache
def _gaps() -> dict[str, Gap]:
    scale = 10**12  # fixed point: exact fractions would grow to thousands of digits
    samples: dict[str, list[int]] = {"greedy": [], "sbbu": []}
    for instance in _sample(INSTANCES):
        optimum = _cost(instance, "dp")
        for name, values in samples.items():
            values.append((_cost(instance, name) - optimum) * scale // optimum)
    found = {}
    for name, values in samples.items():
        mean = sum(values) // INSTANCES
        error = isqrt(sum((value - mean) ** 2 for value in values) // INSTANCES**2)
        found[name] = Gap(*(Fraction(value, scale) for value in (mean, error, max(values))))
    return found


def hardness_reaches_proteins() -> Finding:
    """Compare the polynomial algorithm of docs/intervals.md with the SAT engine."""
    agreed = sum(
        _cost(instance, "dp", raw=True) == _cost(instance, "sat", raw=True)
        for instance in _sample(CROSS_CHECKED)
    )
    holds = False if agreed == CROSS_CHECKED else None  # if they differ, nothing is shown
    return Finding(
        holds,
        "DMDGP edges are intervals, for which a cubic recurrence is exact; it matches SAT on "
        f"{agreed} of {CROSS_CHECKED} random ones. General OCP stays NP-complete",
    )


def sbbu_gap() -> Finding:
    mean, error, worst = _gaps()["sbbu"]
    return Finding(
        abs(mean - 1300) <= 3 * error,
        f"on {INSTANCES:,} instances of {ATOMS} atoms the mean gap is {float(mean):.1f} times "
        f"the optimum (standard error {float(error):.1f}, worst {float(worst):,.0f}), "
        "which suggests that 1,300% was meant",
    )


def greedy_gap() -> Finding:
    """Test the claim that greedy is within 0.1%. It fails if it is three standard errors above."""
    mean, error, _ = _gaps()["greedy"]
    printed = Fraction(1, 1000)
    return Finding(
        mean <= printed,
        f"on the same instances the mean gap is {float(mean):.2%} against the printed 0.1%, "
        f"with a standard error of {float(error):.2%}",
        measured_only=printed < mean <= printed + 3 * error,
    )
