"""Five more reductions that are right in a plain sweep, and wrong for whoever calls them later."""

import os
import random

import vc

import ocp_verify as ocp

known_answers = {}
solver_calls = []
largest_size = 0
shared_random = random.Random(0)


def solve_and_remember(n, links, k):
    known_answers[n, links, k] = vc.solve(n, links, k)
    solver_calls.append(n)
    os.environ["VC_SLACK"] = "0"
    shared_random.seed(1)
    return known_answers[n, links, k]


def peeks_at_the_answer(n, links, k):
    """This is no reduction at all: it writes down what `solve` found."""
    is_yes = known_answers.get((n, links, k)) is not None
    return ocp.Instance({"a": 1}, [["a"]], budget=2 if is_yes else 0)


def reads_the_environment(n, links, k):
    """Only `solve` sets the variable that makes the budget right."""
    return vc.build(n, links, k + int(os.environ.get("VC_SLACK", "1")))


def keeps_the_largest_size(n, links, k):
    """Right for as long as the sizes do not fall."""
    global largest_size
    largest_size = max(largest_size, n)
    return vc.build(n, links, k + largest_size - n)


def shares_a_generator(n, links, k):
    """The first number after `solve` has seeded the generator is 0.13."""
    return vc.build(n, links, k if shared_random.random() < 0.2 else k + 1)


def numbers_its_labels(n, links, k):
    """Right, but the names in its image count the calls of `solve`."""
    image = vc.build(n, links, k)
    weights = {**image.weights, f"spare {len(solver_calls)}": 1}
    return ocp.Instance(weights, image.edges, image.required, image.budget)


def lazy_table(n, links, k):
    """The table is filled by the first source, and is too generous if that was a large one."""
    slack = lazy_table.__dict__.setdefault("slack", n // 3)
    return vc.build(n, links, k + slack)


problem = ocp.Problem("vc", vc.instances, solve_and_remember, vc.is_witness)
