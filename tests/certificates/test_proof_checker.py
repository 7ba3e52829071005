"""The proof checker is a library that verdicts rest on, so it is not taken on trust."""

from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pysat.solvers import Cadical195

from ocp_verify.certificates.checker.drat import proof_fault

VARIABLES = 4
LITERALS = st.sampled_from([x for v in range(1, VARIABLES + 1) for x in (v, -v)])
CLAUSES = st.lists(LITERALS, min_size=1, max_size=3)
FRESH = st.lists(LITERALS | st.sampled_from([9, -9]), min_size=1, max_size=3)
BUILDS = ["python", "auto"]


def lines(clauses):
    return [" ".join(map(str, [*clause, 0])) for clause in clauses]


def text(rows):
    return "".join(row + "\n" for row in rows)


def dimacs(clauses):
    return text([f"p cnf {VARIABLES} {len(clauses)}", *lines(clauses)])


def is_satisfiable(clauses):
    models = product(*((v, -v) for v in range(1, VARIABLES + 1)))
    return any(all(set(model) & set(clause) for clause in clauses) for model in models)


def real_proof(clauses):
    with Cadical195(bootstrap_with=clauses, with_proof=True) as solver:
        assert not solver.solve()
        return [row.strip() for row in solver.get_proof() if row.strip() != "0"]


@st.composite
def near_misses(draw):
    """A formula that is one clause short of unsatisfiable, and that clause."""
    clauses = []
    signs = draw(st.permutations(list(product(*((v, -v) for v in range(1, VARIABLES + 1))))))
    for clause in [*draw(st.lists(CLAUSES, max_size=8)), *map(list, signs)]:
        if not is_satisfiable([*clauses, clause]):
            return clauses, clause
        clauses.append(clause)
    raise AssertionError("all sixteen full clauses were satisfied")


@st.composite
def forgeries(draw):
    """A satisfiable formula, with the proof of a neighbour or none, changed at random."""
    clauses, last = draw(near_misses())
    proof = real_proof([*clauses, last]) if draw(st.booleans()) else []
    for _ in range(draw(st.integers(0, 6))):
        [row] = lines([draw(FRESH | st.sampled_from(clauses))])
        added = draw(st.sampled_from([[row], [f"d {row}"], [row, f"d {row}"], []]))
        place = draw(st.integers(0, len(proof)))
        proof[place : place + draw(st.integers(0, 1))] = added
    return clauses, [*proof, "0"]


@pytest.mark.parametrize("build", BUILDS)
@settings(max_examples=2 * settings().max_examples)
@given(forgeries())
@example(([[1]], ["9 -1 0", "d 9 -1 0", "-9 0", "0"]))
def test_no_proof_of_a_satisfiable_formula_is_accepted(build, forgery):
    clauses, proof = forgery
    assert proof_fault(dimacs(clauses), text(proof), build=build) is not None


@pytest.mark.parametrize("build", BUILDS)
@given(near_misses())
def test_real_proofs_are_accepted(build, miss):
    clauses = [*miss[0], miss[1]]
    assert proof_fault(dimacs(clauses), text([*real_proof(clauses), "0"]), build=build) is None


def test_a_proof_that_needs_more_than_unit_propagation_is_told_so():
    clauses = [[1, 2], [-1, 2], [1, -2], [-1, -2]]
    assert "such as a RAT step" in proof_fault(dimacs(clauses), "3 0\n2 0\n0\n")


@pytest.mark.outside
def test_the_compiled_build_is_the_one_that_auto_means():
    clauses = [[1], [-1]]
    assert proof_fault(dimacs(clauses), "0\n", build="native") is None


@pytest.mark.outside
@pytest.mark.parametrize("build", BUILDS)
@settings(max_examples=5 * settings().max_examples)
@given(near_misses(), st.booleans(), st.lists(CLAUSES, max_size=4), st.booleans())
def test_whatever_we_accept_the_verified_checker_accepts(build, miss, whole, guesses, guessed):
    import drup

    clauses = [*miss[0], *[miss[1]] * whole]
    real = [row for row in real_proof([*miss[0], miss[1]]) if row[0] != "d"]
    steps = guesses if guessed else [[int(x) for x in row.split()[:-1]] for row in real]
    ours = proof_fault(dimacs(clauses), text([*lines(steps), "0"]), build=build) is None
    plain = [[sorted(set(clause)) for clause in part] for part in (clauses, [*steps, []])]
    theirs = drup.check_proof(*plain).outcome == drup.Outcome.VALID
    assert not ours or theirs
    assert whole or not theirs
    assert guessed or not whole or ours
