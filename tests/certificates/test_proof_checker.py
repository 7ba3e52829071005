"""Verdicts rest on the checkers of LRAT and of DRAT proofs, so neither is taken on trust."""

from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pysat.solvers import Cadical195

from ocp_verify.certificates.checker import lrat
from ocp_verify.certificates.legacy.drat import proof_fault
from ocp_verify.engines.protocol import finish
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.engines.sat.trimming import trimmed
from ocp_verify.formats.proofs import UnsupportedProofError, binary_steps, steps_of, text_steps
from ocp_verify.model.errors import InputError, UnprovedError

VARIABLES = 4
LITERALS = st.sampled_from([x for v in range(1, VARIABLES + 1) for x in (v, -v)])
CLAUSES = st.lists(LITERALS, min_size=1, max_size=3)
FRESH = st.lists(LITERALS | st.sampled_from([9, -9]), min_size=1, max_size=3)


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


@settings(max_examples=2 * settings().max_examples)
@given(forgeries())
@example(([[1]], ["9 -1 0", "d 9 -1 0", "-9 0", "0"]))
def test_no_proof_of_a_satisfiable_formula_is_accepted(forgery):
    clauses, proof = forgery
    assert proof_fault(dimacs(clauses), text(proof)) is not None


@given(near_misses())
def test_real_proofs_are_accepted(miss):
    clauses = [*miss[0], miss[1]]
    assert proof_fault(dimacs(clauses), text([*real_proof(clauses), "0"])) is None


def test_a_proof_that_needs_more_than_unit_propagation_is_told_so():
    clauses = [[1, 2], [-1, 2], [1, -2], [-1, -2]]
    assert "such as a RAT step" in proof_fault(dimacs(clauses), "3 0\n2 0\n0\n")


@pytest.mark.outside
@settings(max_examples=5 * settings().max_examples)
@given(near_misses(), st.booleans(), st.lists(CLAUSES, max_size=4), st.booleans())
def test_whatever_we_accept_the_verified_checker_accepts(miss, whole, guesses, guessed):
    import drup

    clauses = [*miss[0], *[miss[1]] * whole]
    real = [row for row in real_proof([*miss[0], miss[1]]) if row[0] != "d"]
    steps = guesses if guessed else [[int(x) for x in row.split()[:-1]] for row in real]
    ours = proof_fault(dimacs(clauses), text([*lines(steps), "0"])) is None
    plain = [[sorted(set(clause)) for clause in part] for part in (clauses, [*steps, []])]
    theirs = drup.check_proof(*plain).outcome == drup.Outcome.VALID
    assert not ours or theirs
    assert whole or not theirs
    assert guessed or not whole or ours


def real_lrat(clauses):
    formula = Formula()
    formula.clauses = clauses
    solver = Solver(formula, proof=True)
    assert not finish(solver.solve())
    return list(text_steps(solver.proof()))


@st.composite
def lrat_forgeries(draw):
    """A formula that may be satisfiable, and the LRAT proof of a neighbour, changed at random."""
    clauses, last = draw(near_misses())
    steps = real_lrat([*clauses, last])
    hints = st.lists(st.integers(-1, len(clauses) + 4), max_size=5)
    for _ in range(draw(st.integers(0, 3))):
        place = draw(st.integers(0, len(steps)))
        forged = (draw(st.integers(1, len(clauses) + 4)), draw(FRESH | st.just([])), draw(hints))
        steps[place : place + draw(st.integers(0, 1))] = [forged]
    return [*clauses, draw(st.sampled_from([last, *clauses]) | CLAUSES)], steps


@settings(max_examples=3 * settings().max_examples)
@given(lrat_forgeries())
def test_no_lrat_proof_of_a_satisfiable_formula_is_accepted(forgery):
    clauses, steps = forgery
    assert lrat.proof_fault(clauses, steps) is not None or not is_satisfiable(clauses)


@given(near_misses())
def test_cadical_writes_lrat_that_is_numbered_without_gaps_and_needs_every_step(miss):
    clauses = [*miss[0], miss[1]]
    steps = real_lrat(clauses)
    assert [step[0] for step in steps] == [len(clauses) + 1 + n for n in range(len(steps))]
    assert lrat.proof_fault(clauses, steps) is None
    for place in range(len(steps)):
        assert lrat.proof_fault(clauses, steps[:place] + steps[place + 1 :]) is not None


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([(4, [1], [1, 2]), (5, [], [4, 3])], None),
        ([(4, [], [3, 1, 2])], None),
        ([(4, [], [1, 2, 3])], "step 4"),  # the first hint has two literals left
        ([(4, [], [3, 1])], "step 4"),  # no hint is false
        ([(4, [], [3, 9, 1, 2])], "step 4"),
        ([(4, [1], [4])], "step 4"),  # it names itself
        ([(4, [1], [1, 2])], "never derives the empty clause"),
    ],
)
def test_each_condition_of_an_lrat_step(steps, fault):
    found = lrat.proof_fault([(1, 2, 2), (1, -2), (-1,)], steps)
    assert found is None if fault is None else fault in found


@pytest.mark.outside
@settings(max_examples=5 * settings().max_examples)
@given(lrat_forgeries())
def test_whatever_our_lrat_checker_accepts_the_verified_checker_accepts(forgery):
    import drup

    clauses, steps = forgery
    if lrat.proof_fault(clauses, steps) is None:
        derived = [sorted(set(clause)) for _, clause, _ in steps]
        proof = derived[: derived.index([]) + 1]
        outcome = drup.check_proof([sorted(set(clause)) for clause in clauses], proof).outcome
        assert outcome == drup.Outcome.VALID


def test_the_binary_form_of_a_step():
    step = b"a\x80\x02\x02\x05\x00\x06\x08\x00"
    assert list(steps_of(step + b"d\x06\x00", clauses=4)) == [(128, [1, -2], [3, 4])]
    with pytest.raises(InputError, match="cut short"):
        list(binary_steps(step[:-1]))


@pytest.mark.parametrize(
    ("proof", "what"),
    [
        (b"5 1 0 -2 3 0\n", "a RAT step"),
        (b"5 9 0 0\n", "a RAT step"),
        (b"1 2 0\n0\n", "a DRAT proof"),
        (b"a\x0e\x00a\x00", "probably DRAT"),
        (b"pseudo-Boolean proof version 2.0\n", "another format"),
    ],
)
def test_a_proof_that_cannot_be_read_says_how_to_get_one(proof, what):
    with pytest.raises(UnsupportedProofError, match=f"{what}.*cadical --lrat"):
        list(steps_of(proof, clauses=4))


@pytest.mark.parametrize("lines", [[b"4 1 0 1 2 0\n"], [b"4 0 7 0\n"], []])
def test_a_trace_that_was_cut_short_gives_no_proof(lines):
    with pytest.raises(UnprovedError):
        trimmed(lines, given=3)
