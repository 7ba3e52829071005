"""The enumeration, the direct solvers and the proofs of the two reductions from set families."""

from itertools import combinations, pairwise, permutations

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import optimum

from ocp_verify import ExactCover, InputError, LimitError, SetCover, check, reduce, verify
from ocp_verify.auditing import counting, strong_hardness
from ocp_verify.auditing.counting import Pairs, Triples
from ocp_verify.reductions import set_cover
from ocp_verify.reductions.choice import PROBLEMS
from ocp_verify.reductions.protocol import answer, range_size
from ocp_verify.reductions.set_families import count_families, families

EXACT, COVER = PROBLEMS["exact-cover"], PROBLEMS["set-cover"]


def form(n, sets):
    renamed = (sorted(sorted(p[x] for x in held) for held in sets) for p in permutations(range(n)))
    return str(min(renamed))


@pytest.mark.parametrize(
    ("n", "count", "size"),
    [
        *((n, k, None) for n in (1, 2, 3, 4) for k in (1, 2, 3, 4)),
        (5, 2, None),
        (5, 3, 3),
        (6, 2, 3),
    ],
)
def test_one_family_of_each_kind_by_brute_force(n, count, size):
    sets = [s for k in ([size] if size else range(1, n + 1)) for s in combinations(range(n), k)]
    every = (chosen for chosen in combinations(sets, count) if len(set().union(*chosen)) == n)
    wanted = sorted({form(n, chosen) for chosen in every})
    assert sorted(form(n, chosen) for chosen in families(n, count, size)) == wanted
    assert count_families(n, count, size) == len(wanted)


@pytest.mark.parametrize(
    ("problem", "bounds", "instances", "yes"),
    [
        (EXACT, (9, 4), 29, 12),
        (EXACT, (9, 5), 162, 50),
        (COVER, (3, 4), 85, 72),
        (COVER, (4, 4), 535, 430),
        (COVER, (4, 5), 1470, 1244),
    ],
)
def test_the_census(problem, bounds, instances, yes):
    classes = [answer(source)[0] for source in problem.sources(bounds)]
    assert len(classes) == instances
    assert classes.count("yes") == yes
    assert range_size(problem, bounds) == (instances, True)
    assert (
        next(s for s in problem.sources(bounds) if answer(s)[0] == "no_hard")
        == problem.smallest_hard_no
    )


@pytest.mark.slow
def test_the_largest_range_streams_and_a_larger_one_is_refused():
    assert len(next(EXACT.sources_at(18, 10)).sets) == 10
    with pytest.raises(LimitError, match="the limit is 8"):
        verify(source="set-cover", max_elements=9)


def test_images_against_the_naive_search():
    for source in EXACT.sources((6, 3)):
        assert (optimum(reduce(source)) == 16 * source.n // 3) == (source.solve() is not None)
    source = SetCover([(0,), (1,)], 2)
    assert optimum(reduce(source)) == 4 * 8 + 8 * 2
    for either in (EXACT.smallest_hard_no, source):
        assert set(reduce(either, reduction="unit-weights").weights.values()) == {1}


def test_false_witnesses_are_caught():
    triples = ExactCover([(0, 1, 2), (3, 4, 5), (0, 1, 3)])
    assert [triples.is_witness(w) for w in ([0, 1], [0], [1, 2], [0, 1, 2])] == [1, 0, 0, 0]
    sets = SetCover([(0,), (1,), (0, 1)], 1)
    assert [sets.is_witness(w) for w in ([2], [0], [0, 1])] == [1, 0, 0]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ExactCover([(0, 1)]), "each must have 3"),
        (lambda: ExactCover([(0, 1, 3)]), "multiple of 3"),
        (lambda: ExactCover([(0, 1, 1)]), "repeats"),
        (lambda: SetCover([(1,)], 1), "element 0 is in no set"),
        (lambda: SetCover([(0, "x")], 1), "an element of set 1"),
        (lambda: SetCover([], 1), "no set"),
    ],
)
def test_invalid_sources(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


@pytest.mark.parametrize("source", counting.PROOFS)
@pytest.mark.slow
def test_z3_proves_the_counting_step_and_refutes_the_broken_one(source, monkeypatch):
    assert strong_hardness.counting_step(source).holds is True
    prove = counting.PROOFS[source]
    for broken in (True, False):
        monkeypatch.setitem(counting.PROOFS, source, lambda b=broken, **_: prove(broken=b))
        assert strong_hardness.counting_step(source).holds is None


def holds(term):
    return z3.is_true(z3.simplify(term))


def prefixes(instance, data):
    order = data.draw(st.permutations(instance.edge_names))[:8]
    steps = check(instance, order).steps
    return [steps[:place] for place in range(len(steps) + 1)]


def values(kind, *numbers):
    return kind(*map(z3.IntVal, numbers))


@settings(max_examples=settings().max_examples // 4)
@given(st.sampled_from(list(EXACT.sources((9, 4)))), st.data())
def test_every_step_on_an_exact_cover_image_is_an_abstract_step(source, data):
    def counters(steps):
        active = [step for step in steps if step.residual]
        triples = [[label[0] for label in s.residual] for s in active if s.edge[0] == "T"]
        idle = len(active) - len(triples) - sum("o" not in kinds for kinds in triples)
        wasteful = sum(kinds != [*"xxx"] for kinds in triples)
        covered = sum(kinds.count("x") for kinds in triples)
        return values(Triples, covered, idle, wasteful, sum(2**step.weight for step in active))

    states = [counters(steps) for steps in prefixes(reduce(source), data)]
    for old, new in pairwise(states):
        assert sum(map(holds, counting.triple_steps(old, new).values())) == 1
        forged = new._replace(cost=new.cost - 1)
        assert not any(map(holds, counting.triple_steps(old, forged).values()))


@settings(max_examples=settings().max_examples // 4)
@given(st.sampled_from(list(COVER.sources((3, 3)))), st.data())
def test_every_step_on_a_set_cover_image_is_an_abstract_step(source, data):
    def chosen(steps):
        if any(step.edge[0] == "F" for step in steps):
            return len(set_cover.cover_of(source, steps))
        return len({step.edge.split("_")[1] for step in steps})

    def counters(steps):
        cost = sum(2**step.weight for step in steps if step.residual)
        return values(Pairs, sum(len(step.residual) for step in steps), chosen(steps), cost)

    states = [counters(steps) for steps in prefixes(reduce(source), data)]
    for old, new in pairwise(states):
        assert any(map(holds, counting.pair_steps(old, new).values()))
        forged = new._replace(chosen=new.chosen + 9)
        assert not any(map(holds, counting.pair_steps(old, forged).values()))
