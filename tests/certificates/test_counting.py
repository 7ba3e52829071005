"""The rules that count and the step that drops repeats, against the naive search."""

import json
from itertools import product

import pytest
from conftest import apart, edit
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, blocks, optimum, tolled_sets

from ocp_verify import InputError, Instance, LimitError, load, reduce, solve, verify
from ocp_verify.certificates import counting, make, proofs
from ocp_verify.certificates.checker import claims, kinds, prices
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.checker.steps import Remainder
from ocp_verify.formats.certificate import runs
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.solving.answers import solve_here

HARD = reduce(SMALLEST_HARD_NO)


def strongest_proof(graph, least, measure):
    """List every multiset that the rule allows, smallest first: no proof can have more."""
    whole, each = kinds.as_counts(graph, prices.tight_kinds(graph, least, {"measure": measure}))
    refuted = {}
    for counts in product(*(range(count + 1) for count in whole)):
        for place, count in enumerate(counts):
            if count and set(kinds.rests(counts, place, each)) <= refuted.keys():
                refuted[counts] = place
    return {"measure": measure, "multisets": [[p, *counts] for counts, p in refuted.items()]}


def accepted(graph, least, measure):
    try:
        kinds.check(graph, least, strongest_proof(graph, least, measure))
    except InputError:
        return False
    return True


@settings(max_examples=4 * settings().max_examples)
@given(tolled_sets(max_sets=3) | INSTANCES, st.sampled_from(["labels", "weight"]))
def test_no_bound_that_the_rule_accepts_is_above_the_optimum(instance, measure):
    if (best := optimum(instance)) is not None:
        assert not any(
            accepted(instance.graph, best + more, measure) for more in (1, 2, 9, best + 1)
        )


@given(tolled_sets())
def test_counting_finds_whatever_the_rule_can_prove(instance):
    graph, best = instance.graph, solve_here(instance, "dp").cost
    for least in {best, best + 1, *(c for c in range(1, 200) if c <= best)}:
        possible = any(accepted(graph, least, measure) for measure in ("labels", "weight"))
        assert (counting.by_counting(graph, least) is not None) == possible


def test_the_brute_force_catches_a_rule_that_forgets_a_kind(monkeypatch):
    yes = reduce([4, 4, 5, 5, 5, 7])
    assert not accepted(yes.graph, yes.budget + 1, "labels")
    real = kinds.rests
    monkeypatch.setattr(kinds, "rests", lambda counts, place, each: real(counts, place, each[1:]))
    assert accepted(yes.graph, yes.budget + 1, "labels")


def hard_manifest():
    return json.loads(make.files_of(Claim("no", HARD), raw=False)["certificate.json"])


def test_a_hard_no_has_a_proof_of_a_few_lines():
    [part] = hard_manifest()["parts"]
    assert part["rule"] == "kinds"
    assert part["multisets"] == [[0, 3, 0, 3], [0, 4, 1, 4]]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"multisets": [[1, 4, 1, 4]]}, "multiset 0 may be a sum"),
        ({"multisets": [[0, 3, 0, 3]]}, "not among the multisets"),
        ({"multisets": [[1, 3, 0, 3], [1, 4, 1, 4]]}, "at its position"),
        ({"multisets": [[-1, 4, 1, 4]]}, "at its position"),
        ({"multisets": [[0, 4]]}, "not given as"),
        ({"rule": "prices"}, "exactly the price"),
        ({"least": str(HARD.budget + 2)}, "for less"),
    ],
)
def test_each_condition_of_the_count_refuses_a_forgery(change, reason):
    manifest = hard_manifest()
    manifest["parts"][0] |= change
    with pytest.raises(InputError, match=reason):
        claims.check(manifest, HARD, {}.get)


@settings(max_examples=3 * settings().max_examples)
@given(blocks())
def test_no_repeat_that_is_accepted_raises_the_optimum(instance):
    for length, low, width in product(range(-1, 4), range(-1, 5), range(4)):
        step = {"rule": "repeats", "cases": [{"edges": length, "low": low, "labels": width}]}
        try:
            Remainder(instance.graph).apply(step)
        except InputError:
            continue
        first = dict([*instance.edges.items()][:length])
        assert optimum(Instance(instance.weights, first, instance.required)) == optimum(instance)


@pytest.mark.parametrize("value", [["3-2"], ["0-5"], ["0-2", 1], ["0-4"] * 9999, ["a"], "0-2"])
def test_runs_that_are_no_distinct_numbers(value):
    assert runs(["0-2", 4], 5) == [0, 1, 2, 4]
    with pytest.raises(InputError, match="distinct numbers"):
        runs(value, 5)


def test_certify_without_a_folder_confirms_every_answer(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = cli("verify", "--max-b", 15, "--engine", "sat", "--certify", "--json")
    assert run.json["certified"] == 63
    assert run.json["instances"] == 63
    assert [*tmp_path.iterdir()] == []
    assert verify(max_m=1, max_b=3, engine="dp").certified == 0


def test_an_answer_that_the_checker_refuses_is_no_pass(edited_package):
    edited = edited_package("if above < 0:", "if True:")
    edit(edited / "ocp_verify/certificates/checker/claims.py", "least > claim", "0 > claim")
    run = apart("verify", "--max-m", 1, "--max-b", 3, "--certify", "--json", cwd=edited)
    assert run.status == 3
    assert run.json["certified"] == 0
    assert run.json["undecided"] == 1


@pytest.mark.slow
def test_a_long_chain_gets_another_rule_and_the_work_is_announced(tmp_path):
    (tmp_path / "chain.nmr").write_text("".join(f"{i} {i + 8}\n" for i in range(1, 600, 2)))
    said = []
    solve(load(tmp_path / "chain.nmr"), certificate=tmp_path / "out", announce=said.append)
    assert '"rule":"states"' in (tmp_path / "out" / "certificate.json").read_text()
    assert said == ["making the certificate"]


def test_a_chain_that_no_rule_fits_is_refused_with_the_reason(monkeypatch):
    for name in ("SHORT_LINE", "MOST_PATIENCE"):
        monkeypatch.setattr(proofs, name, 0)
    monkeypatch.setattr(proofs.intervals, "MAX_LABELS", 10)
    chain = Instance({i: 2 + i % 3 for i in range(61)}, [range(i, i + 3) for i in range(0, 59, 2)])
    with pytest.raises(LimitError, match="no other rule found a short proof"):
        proofs.prove(chain.graph, solve_here(chain, "dp").cost, raw=False)
