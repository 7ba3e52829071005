import pytest
import z3
from examining import counterexample
from hypothesis import given, settings
from hypothesis import strategies as st

from ocp_verify import Reduction, ThreePartition, reduce, verify
from ocp_verify.auditing import induction
from ocp_verify.auditing.induction import Counters, Sizes
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO, sources
from ocp_verify.reductions.three_partition.phi import covering_of, is_assignment, opening_of
from ocp_verify.report.sweep_remarks import remarks
from ocp_verify.sweep.examining import lemmas
from ocp_verify.sweep.plan import Plan

YES = ThreePartition([4, 4, 5, 5, 5, 7])


@pytest.mark.slow
def test_a_sweep_with_lemmas():
    assert verify(max_m=2, max_b=13, engine="sat", lemmas=True).ok


def test_lemmas_that_could_not_be_checked_are_not_passed_over_in_silence():
    def forward(items, b, partition):
        return covering_of(ThreePartition(items), partition)

    own = Reduction(lambda items, b: reduce(items), forward=forward)
    options = {"max_m": 1, "max_b": 6, "engine": "sat", "lemmas": True}
    assert "the three lemmas (--lemmas" in " ".join(remarks(verify(reduction=own, **options)))
    assert "--lemmas checked nothing" not in " ".join(remarks(verify(**options)))


@pytest.mark.parametrize("source", [YES, SMALLEST_HARD_NO], ids=["yes", "hard no"])
def test_lemmas_hold_at_the_budget_and_break_above_it(source):
    instance = reduce(source)
    assert not dict(lemmas.violations(instance, source.m, instance.budget))
    found = dict(lemmas.violations(instance, source.m, instance.budget << 20))
    assert set(found) == {1, 2, 3}
    assert all(lemma in lemmas.broken_by(instance, source.m, found[lemma]) for lemma in found)


def test_lemma_two_also_asks_for_too_few():
    instance = reduce(YES)
    assert set(dict(lemmas.violations(instance, 3, instance.budget))) == {2}


def test_a_query_that_cannot_fail_is_caught(monkeypatch):
    monkeypatch.setattr(lemmas, "_negations", lambda *_: {1: -1, 2: -1, 3: -1})
    with pytest.raises(EngineError, match="finds nothing under a loose budget"):
        counterexample(YES, Plan(("sat",), lemmas=True))


def test_a_broken_lemma_fails_the_sweep(monkeypatch):
    real = lemmas.violations
    monkeypatch.setattr(lemmas, "violations", lambda instance, m, c: real(instance, m, 4 * c))
    assert counterexample(YES, Plan(("sat",), lemmas=True)).broken == "lemma"


@pytest.mark.slow
def test_the_inductive_proof():
    assert [step.result for step in induction.prove()] == ["proved"] * 10


@pytest.mark.slow
def test_a_smaller_w_breaks_the_proof():
    assert next(induction.prove("one less")).result == "refuted"
    refuted = {step.name for step in induction.prove("t + B") if step.result == "refuted"}
    assert refuted >= {"separation", "Lemma 1", "Lemma 2", "Lemma 3"}


def test_contradictory_assumptions_prove_nothing(monkeypatch):
    monkeypatch.setattr(induction, "facts", lambda sizes, _: [sizes.m > 0, sizes.m < 0])
    assert {step.result for step in induction.prove()} == {"vacuous"}


def counters(instance, order):
    steps = check_covering(instance, order, 0).steps
    active = [(place, step) for place, step in enumerate(steps) if step.residual]
    assigned = [(place, step) for place, step in active if is_assignment(step.edge)]
    items = [len(instance.required.intersection(step.residual)) for _, step in assigned]
    values = Counters(
        opened=len(active) - len(assigned),
        assigned=len(assigned),
        unopened=sum(opening_of(step.edge) not in order[:place] for place, step in assigned),
        short=sum(count < 3 for count in items),
        covered=sum(items),
        cost=sum(2**step.weight for _, step in active),
    )
    return Counters(*map(z3.IntVal, values))


def holds(term):
    return z3.is_true(z3.simplify(term))


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from([s for s in sources(3, 16) if s.triplets()]), st.integers(1, 5), st.data())
def test_every_concrete_step_is_an_abstract_step(source, t, data):
    instance = reduce(source, t=t)
    k = next(2**x for x in range(9) if 2**x >= source.m)
    powers = (source.m, k, 2 ** (t + source.b), 2 ** instance.weights["omega_1_1"])
    sizes = Sizes(*map(z3.IntVal, powers))
    assert all(map(holds, induction.facts(sizes)))
    assert holds(sizes.m * (sizes.W + sizes.P) == instance.budget)
    chosen = data.draw(st.lists(st.sampled_from(instance.edge_names[1::2]), min_size=1, max_size=4))
    order = data.draw(st.permutations([*chosen, *map(opening_of, chosen)]))
    for place in range(len(order)):
        old, new = counters(instance, order[:place]), counters(instance, order[: place + 1])
        assert sum(map(holds, induction.steps(sizes, old, new).values())) == 1
        assert holds(induction.invariant(sizes, new))
        forged = new._replace(opened=new.opened + 2)
        assert not any(map(holds, induction.steps(sizes, old, forged).values()))
