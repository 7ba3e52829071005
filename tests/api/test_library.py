"""The library as people use it from scripts and notebooks."""

import functools
import json
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction
from html.parser import HTMLParser

import numpy as np
import pytest
import sympy
from conftest import CASES, TEST_B
from hypothesis import given
from oracle import INSTANCES

import ocp_verify as ocp
from ocp_verify import InputError, Instance, LimitError, api, load

B = load(TEST_B)
BEST = ("E4", "E3", "E2", "E1")


def test_every_public_name_is_there_and_none_is_hidden_by_a_module():
    ocp.check(B, BEST)
    names = {name: getattr(ocp, name) for name in ocp.__all__}
    assert isinstance(names.pop("__version__"), str)
    assert all(callable(value) and value is getattr(api, name) for name, value in names.items())


@given(INSTANCES)
def test_plain_data_round_trip(instance):
    instance = instance.with_budget(2**70 + 1)
    assert Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance


def test_save_is_the_inverse_of_load(tmp_path):
    for instance, name in ((B, "b.json.gz"), (B, "b"), (load(CASES / "helix.nmr"), "h.nmr")):
        ocp.save(instance, tmp_path / name)
        assert load(tmp_path / name) == instance
    with pytest.raises(InputError, match=r"as \.json"):
        ocp.save(B, tmp_path / "b.nmr")


def test_check():
    good, dear = ocp.check(B, BEST), ocp.check(B, ["E2", "E1"])
    assert bool(good)
    assert good.cost == 292
    assert [step.weight for step in good.steps] == [4, 8, 2, 4]
    assert not bool(dear)
    assert dear.cost == 16400
    assert "above the budget" in dear.reason
    assert ocp.check(B, np.array([2, 1]), budget=16400)
    with pytest.raises(InputError, match="step 1"):
        ocp.check(B, [None])


def test_the_truth_of_a_decision():
    assert bool(ocp.decide(B))
    assert not bool(ocp.decide(B, budget=291))
    with pytest.raises(LimitError, match="unknown"):
        bool(ocp.Decision("unknown"))


def test_check_certificate_says_what_was_proved(tmp_path):
    ocp.decide(B, budget=291, certificate=tmp_path)
    found = ocp.check_certificate(tmp_path)
    assert bool(found)
    assert [(p.claim, p.budget) for p in found.proved] == [("no", 291)]
    (tmp_path / "certificate.json").write_text("{}")
    assert not ocp.check_certificate(tmp_path)


@pytest.mark.slow
def test_export_and_draw(cli, tmp_path):
    ocp.export(B, tmp_path / "b.cnf", to="dimacs", budget=291, origin="testB.json")
    printed = cli("export", TEST_B, "--to", "dimacs", "--budget", 291).out
    assert (tmp_path / "b.cnf").read_text() == printed
    assert ocp.draw(B, tmp_path / "b.svg").cost == 292
    assert "within the budget 292" in (tmp_path / "b.svg").read_text()


@pytest.mark.parametrize("number", [np.int64, np.uint8, sympy.Integer])
def test_any_integer_type(number):
    instance = Instance({"a": number(70)}, {"E": ["a"]}, budget=number(5))
    assert ocp.solve(instance).cost == 2**70
    assert type(instance.budget) is int
    source = ocp.ThreePartition(map(number, [80, 80, 80]), number(240))
    assert ocp.reduce(source, t=number(2)) == ocp.reduce([80, 80, 80], t=2)
    assert ocp.verify(max_m=number(1), max_b=number(3), jobs=number(1), engine="dp")


@pytest.mark.parametrize("limit", [np.float32(60), Fraction(121, 2), Decimal(60), 10**400])
def test_any_real_time_limit(limit):
    assert ocp.decide(B, timeout=limit)


@pytest.mark.parametrize("bad", [True, np.True_, 2.0, "2", Fraction(5, 2)])
def test_what_is_no_integer(bad):
    with pytest.raises(InputError, match="whole number"):
        Instance({"a": bad}, {})


def test_integers_and_tuples_as_names_and_edges_as_a_list():
    instance = Instance({1: 2, (2, "x"): 3}, {(0, (1,)): [np.int8(1)], 7: {(2, "x")}}, [1])
    assert dict(instance.edges) == {"(0,(1))": ("1",), "7": ("(2,x)",)}
    assert ocp.check(instance, [(0, (1,))]).cost == 4
    listed = Instance({0: 1, 1: 1, 2: 1}, np.array([[0, 1], [1, 2]]))
    assert dict(listed.edges) == {"E1": ("0", "1"), "E2": ("1", "2")}


@pytest.mark.parametrize("names", [[1, "1"], [("a,b",), ("a", "b")], [1.5], [True], [(None,)]])
def test_names_that_collide_or_have_no_text(names):
    with pytest.raises(InputError, match=r"both become|not a string"):
        Instance(dict.fromkeys(names, 1), {})


def test_a_huge_cost_has_a_readable_repr():
    huge = load(CASES / "past-20000-bits.json").with_budget(2**30000 - 1)
    solution = ocp.solve(huge)
    for shown in (huge, solution, ocp.decide(huge), ocp.check(huge, solution.order)):
        assert "about 2^" in repr(shown)
        assert len(repr(shown)) + len(shown._repr_html_()) < 5000


def test_names_stay_text_in_a_notebook():
    name, tags = "<script>\u202e", set()
    instance = Instance({name: 1}, {name: [name]}, name=name)
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    for shown in (instance, ocp.solve(instance), ocp.check(instance, [name])):
        assert r"&lt;script&gt;\u202e" in shown._repr_html_()
        parser.feed(shown._repr_html_())
    assert tags == {"table", "tr", "th", "td"}


def test_a_notebook_reduction_with_a_cached_helper():
    script = (
        "import functools, ocp_verify as o\n"
        "@functools.cache\n"
        "def power(k):\n    return 2 * power(k - 1) if k else 1\n"
        "def mine(items, b):\n    return o.reduce(items).with_budget(6 * power(b))\n"
        "assert o.verify(max_m=1, max_b=6, engine='dp', reduction=mine)\n"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_function_that_cannot_travel_says_what_to_do():
    lock = threading.Lock()
    with pytest.raises(InputError, match="inside the function"):
        ocp.verify(reduction=lambda items, b: lock, scheduler="tcp://127.0.0.1:1")


def test_crosscheck_takes_a_function(tmp_path):
    @functools.cache
    def engine(name):
        return name

    def exact(instance):
        print("s UNSATISFIABLE")
        return np.array(ocp.solve(instance, engine=engine("dp")).order)

    def capped(instance):
        return min(ocp.solve(instance, engine="dp").cost, 7)

    assert ocp.crosscheck(exact, [B, CASES / "helix.nmr"], timeout=60).right == 2
    found = ocp.crosscheck(capped, Instance({"a": 4, "b": 1}, [["a"], ["b"]]), out=tmp_path)
    [fault] = found.faults
    assert not bool(found)
    assert fault.kind == "below_optimum"
    assert dict(load(fault.file).weights) == {"a": 3}


@pytest.mark.parametrize(
    ("solver", "limits", "kind"),
    [
        (lambda _: threading.Event().wait(), {"timeout": 0.5}, "timeout"),
        (lambda _: [b"x" * (200 << 20), threading.Event().wait()], {"memory": 100}, "crash"),
        (lambda _: 1 // 0, {}, "crash"),
    ],
)
def test_a_function_runs_under_hard_limits(tmp_path, solver, limits, kind):
    found = ocp.crosscheck(solver, Instance({"a": 1}, [["a"]]), out=tmp_path, **limits)
    assert [fault.kind for fault in found.faults] == [kind]


def test_an_empty_list_of_files_is_no_pass():
    with pytest.raises(InputError, match="nothing would be checked"):
        ocp.crosscheck(ocp.solve, [])
