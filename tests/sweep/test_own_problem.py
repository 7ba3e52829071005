"""A user's own problem and proof: the example, faults planted in it, and code that misbehaves."""

import json
import os
import shlex
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from runpy import run_path

import pytest
from conftest import CASES, COMMAND, apart, edit, edit_json, rows
from hypothesis import given
from oracle import INSTANCES, cost_of, optimum, orders
from processes import wait_for

import ocp_verify as ocp
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.shipping.reads import sha256_of
from ocp_verify.sweep import listing
from ocp_verify.sweep.examining.coverings import coverings

EXAMPLE = CASES / "vertex_cover.py"


def both(file, reduction="reduction"):
    return ["--source", f"{file}:problem", "--reduction", f"{file}:{reduction}"]


@pytest.fixture
def mine(tmp_path):
    return shutil.copy(EXAMPLE, tmp_path / "mine.py")


@pytest.mark.slow
@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("form", ["reduction", "unit_weights"])
def test_both_forms_pass_and_check(cli, tmp_path, form, size):
    options = ["--max-size", size, "--coverings", 50, "--certify", "--out", tmp_path, "--json"]
    found = cli("verify", *both(EXAMPLE, form), *options).json
    expected = {3: (40, 31), 4: (360, 246)}[size]
    assert (found["ok"], found["certified"], found["yes"]) == (True, *expected)
    assert 0 < found["all_coverings"] < found["yes"] < found["coverings"]
    assert cli("check", tmp_path).out.count("taken as stored") == 2
    confirmed = cli("check", tmp_path, *both(EXAMPLE, form))
    assert confirmed.status == 0
    assert "as stored" not in confirmed.out


def test_the_optimum_is_the_stated_one():
    names = run_path(str(EXAMPLE))
    path = ((0, 1), (1, 2))
    for build, floor, each in ((names["build"], 4, 8), (names["build_with_unit_weights"], 2, 2)):
        image = build(3, path, 0)
        assert ocp.solve(image, engine="dp").cost == floor * len(image.labels) + each
    triangle = (3, (*path, (0, 2)), 1)
    assert max(map(len, names["build"](*triangle).edges.values())) == 3
    assert max(map(len, names["build_with_unit_weights"](*triangle).edges.values())) == 4


PLANTED = {
    "a gate left out": (
        "range(1, len(x)):",
        "range(2, len(x)):",
        "completeness",
        "its best covering costs",
    ),
    "a budget 8 too high": ("8 * k)", "8 * k + 8)", "soundness", "the budget pays for at most k"),
    "a wrong forward": (
        'paid + named("gate", everyone)',
        "paid",
        "witness",
        "`forward` does not give a covering within the budget",
    ),
    "a backward that sees only pairs": (
        "if step.weight > 2}",
        'if step.weight > 2 and "pair" in step.edge}',
        "witness",
        "an assert fails: only a chosen vertex",
    ),
    "a lemma with no message": (
        "    return chosen\n",
        "    assert not chosen\n    return chosen\n",
        "witness",
        "an assert fails: assert not chosen",
    ),
    "a lemma in forward": ("    paid = ", "    assert not cover\n    paid = ", "witness", "line "),
    "a backward that gives nothing": ("    return chosen\n", "", "witness", "gives None"),
    "a forward that gives a set": (
        'return paid + named("gate", everyone) + named("pair", everyone)',
        "return set(paid)",
        "witness",
        "not a list of edges",
    ),
}


@pytest.mark.parametrize(("old", "new", "broken", "said"), PLANTED.values(), ids=PLANTED)
@pytest.mark.slow
def test_a_planted_fault_is_caught_and_explained(cli, mine, old, new, broken, said):
    edit(mine, old, new)
    run = cli(
        "verify", *both(mine), "--max-size", 3, "--engine", "sat", "--coverings", 50, "--json"
    )
    first = run.json["counterexamples"][0]
    assert run.status == 1
    assert first["broken"] == broken
    assert len(first["arguments"]) == 3
    assert said in first["reason"]
    assert cli(*shlex.split(first["replay"])[1:]).status == 1


@pytest.mark.slow
def test_a_solve_that_misses_a_yes_is_blamed(cli, mine):
    edit(mine, "range(k + 1):\n        for cover", "range(k):\n        for cover")
    run = cli("verify", *both(mine), "--max-size", 3, "--engine", "sat", "--json")
    first = run.json["counterexamples"][0]
    assert run.status == 2
    assert "`solve` misses a witness" in run.err
    assert first["broken"] == "soundness"
    assert len(first["arguments"]) == 3
    assert "`solve` is wrong" in first["reason"]
    assert cli(*shlex.split(first["replay"])[1:]).status == 1


@pytest.mark.slow
def test_only_more_coverings_show_a_backward_that_needs_the_intended_one():
    def build(x):
        return ocp.Instance(
            {"a": 1, "b": 1}, {"cheap": ["a"], "E": [*"ab"], "F": [*"ab"]}, budget=4
        )

    def backward(x, steps):
        assert steps[0].edge == "cheap", "the cheap edge comes first"
        return x // 2

    options = {"max_size": 1, "engine": "dp", "jobs": 1}
    options["source"] = replace(EVEN, instances=lambda size: [(2,)])
    reduction = ocp.Reduction(build, backward=backward)
    assert ocp.verify(**options, reduction=reduction)
    [found] = ocp.verify(**options, reduction=reduction, coverings=9).counterexamples
    assert found.broken == "witness"
    assert found.arguments == (2,)
    assert found.order[0] in "EF"
    assert "the cheap edge comes first" in found.reason


@given(INSTANCES)
def test_the_coverings_listed_are_those_of_the_naive_search(instance):
    def owners(order):
        return frozenset(
            (s, step.edge) for step in ocp.check(instance, order).steps for s in step.residual
        )

    budget = 2 * (optimum(instance) or 0)
    costs = ((order, cost_of(instance, order)) for order in orders(instance))
    wanted = {owners(order) for order, cost in costs if cost is not None and cost <= budget}
    listed = [owners(order) for order in coverings(instance, budget)]
    assert len(listed) == len(wanted)
    assert set(listed) == wanted


@pytest.mark.slow
def test_coverings_of_the_built_in_reductions(cli):
    options = {"max_m": 1, "max_b": 6, "engine": "dp", "jobs": 1}
    result = ocp.verify(**options, coverings=1)
    assert result.ok is True
    assert result.coverings == 2
    assert result.all_coverings == 2
    assert ocp.verify(source="set-cover", max_elements=2, max_sets=2, engine="dp", coverings=20)
    with pytest.raises(ocp.InputError, match="needs a backward map"):
        ocp.verify(**options, reduction="t-3", coverings=5)


@pytest.mark.parametrize("witness", ["[-1]", "[7]", "'x'", "True", "None"])
def test_a_built_in_problem_accepts_no_garbage_as_a_witness(witness):
    def build(n, sets, k):
        return ocp.reduce(ocp.SetCover(sets, k))

    reduction = ocp.Reduction(build, backward=lambda *_: eval(witness))
    options = {"max_elements": 1, "max_sets": 1, "engine": "dp", "jobs": 1}
    [found] = ocp.verify(source="set-cover", **options, reduction=reduction).counterexamples
    assert found.broken == "witness"


EVEN = ocp.Problem(
    "even",
    instances=lambda size: [(2 * size - 2,), (2 * size - 1,)],
    solve=lambda x: None if x % 2 else x // 2,
    is_witness=lambda x, half: 2 * half == x,
)


def parity(x):
    return {"weights": {"a": 1}, "edges": [["a"]], "budget": 2 - x % 2}


def even(reduction=parity, options=None, **changes):
    given = {"max_size": 2, "engine": "dp", "jobs": 1} | (options or {})
    return ocp.verify(source=replace(EVEN, **changes), reduction=reduction, **given)


@pytest.mark.parametrize("witness", [0, (), [], ""])
def test_a_witness_that_is_false_in_python_is_still_a_yes(witness):
    def is_witness(x, offered):
        return x % 2 == 0 and offered == witness

    result = even(solve=lambda x: None if x % 2 else witness, is_witness=is_witness)
    assert result.ok is True
    assert result.yes == 2
    assert result.no_hard == 2


def test_a_function_that_changes_a_witness_changes_no_other_ones():
    def forward(x, witness):
        return [witness.pop() + 1 - x // 2]

    changes = {"solve": lambda x: None if x % 2 else [x // 2]}
    changes["is_witness"] = lambda x, witness: 2 * witness.pop() == x
    assert even(ocp.Reduction(parity, forward=forward), **changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"solve": lambda x: x % 2 == 0}, "`solve` gives True; it must give a witness"),
        ({"solve": lambda x: x % 2 == 1}, "`solve` gives False"),
        ({"solve": lambda x: 0}, "on (1,), `solve` gives 0, which `is_witness` rejects"),
        ({"solve": lambda x: (y for y in ())}, "cannot be copied"),
        ({"solve": lambda x: 1 // x}, "`solve` failed on (0,): line"),
        ({"is_witness": lambda x, w: (y for y in ())}, "not True or False"),
        ({"instances": lambda size: []}, "nothing would be checked"),
        ({"instances": lambda size: [(size,), (size,)]}, "repeats (1,)"),
        ({"instances": lambda size: [(0,)]}, "`instances(2)` repeats (0,)"),
        ({"instances": lambda size: [(os.getpid() + size,)]}, "differs between runs"),
        ({"instances": lambda size: [size]}, "1 is not a tuple"),
        ({"instances": lambda size: [([size],)]}, "it holds [1], but a source is a tuple of plain"),
        ({"instances": lambda size: [(float("nan"),)]}, "plain data"),
        ({"instances": lambda size: None}, "`instances(1)` failed: TypeError"),
        ({"reduction": ocp.Reduction(parity, forward=lambda x, w: 1 // 0)}, "`forward` failed on"),
        ({"reduction": ocp.Reduction(parity, backward=lambda x, s: s.pop())}, "AttributeError"),
        ({"reduction": None}, "give yours with --reduction"),
        ({"options": {"max_size": None}}, "--max-size"),
        ({"options": {"max_m": 2}}, "not a bound for even"),
    ],
)
def test_code_that_misbehaves_gets_a_clear_error(changes, cause):
    with pytest.raises(ocp.InputError) as raised:
        even(**changes)
    assert cause in str(raised.value)


def hang(*_):
    while True:
        pass


def test_an_enumeration_that_never_ends(monkeypatch):
    monkeypatch.setattr(listing, "MAX_OWN_SOURCES", 5000)
    with pytest.raises(ocp.LimitError, match="does it end"):
        even(instances=lambda size: ((x,) for x in range(10**18)))


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["timeout", "max_time"])
def test_code_that_hangs_is_no_pass(limit):
    with pytest.raises(ocp.LimitError, match="nothing was checked"):
        even(options={limit: 3}, instances=hang)
    result = even(ocp.Reduction(parity, backward=hang), {limit: 3, "max_size": 1})
    assert result.ok is False
    assert result.failed == 0
    assert result.undecided > 0


@pytest.mark.slow
def test_asserts_that_python_would_skip_are_refused():
    run = apart("verify", *both(EXAMPLE), "--max-size", 1, PYTHONOPTIMIZE=1)
    assert run.status == 2
    assert "would skip the asserts" in run.err


@pytest.mark.slow
def test_a_range_with_only_one_answer_says_so(cli, mine):
    assert "does not contain a no-instance" in cli("verify", *both(mine), "--max-size", 1).out
    edit(mine, "yield size, links, k", "yield from [(size, links, k)] * (len(links) > k)")
    said = cli("verify", *both(mine), "--max-size", 2).out
    assert ("contain a yes-instance" in said) == 1
    assert ("Assumed" in said) == 1
    assert ("forward map:" in said) == 0


@pytest.mark.slow
def test_an_edited_proof_is_run_again_and_the_folder_repeats_its_run(cli, mine, tmp_path):
    edit(mine, "    return chosen\n", "    from my_maps import same\n    return same(chosen)\n")
    (tmp_path / "my_maps.py").write_text("def same(x):\n    return x\n")
    out = tmp_path / "out"
    command = ["verify", *both(mine), "--max-size", 2, "--engine", "dp", "--out", out, "--json"]
    assert [cli(*command).json["reused"] for _ in range(2)] == [0, 8]
    manifest = json.loads((out / "sweep.json").read_text())
    assert {"ocp-verify", "python-sat", "z3-solver"} <= manifest["versions"].keys()
    assert (out / next(iter(manifest["files"]))).read_text() == mine.read_text()
    page = (out / "report.html").read_text()
    assert all(text in page for text in (manifest["date"], manifest["command"], "def same(x)"))
    (tmp_path / "my_maps.py").write_text("def same(x):\n    return set()\n")
    assert apart(*shlex.split(manifest["command"])[1:], cwd=out).status == 0
    run = cli(*command)
    assert run.status == 1
    assert run.json["reused"] == 8


@pytest.mark.slow
def test_sources_that_differ_from_the_stored_ones_replace_them(tmp_path):
    def instances(size):
        return [(int((tmp_path / "first").read_text()) + size,)]

    (tmp_path / "first").write_text("0")
    options = {"out": tmp_path / "out", "certify": True}
    assert even(options=options, instances=instances)
    (tmp_path / "first").write_text("1")
    assert even(options=options, instances=instances).reused == 1
    assert [items for items, _, _ in rows(tmp_path / "out")] == ["[2]", "[3]"]
    assert ocp.check_certificate(tmp_path / "out").certificates == 2


@pytest.mark.slow
def test_check_runs_no_code_unasked_and_misses_no_source(cli, mine, tmp_path):
    out = tmp_path / "out"
    cli("verify", *both(mine), "--max-size", 2, "--engine", "dp", "--certify", "--out", out)
    [copy] = out.glob("code/*/mine.py")
    copy.write_text("raise SystemExit('it ran')")
    edit_json(out / "sweep.json", files={str(copy.relative_to(out)): sha256_of(str(copy))})
    assert cli("check", out).status == 0
    assert cli("check", out, *both(mine, "unit_weights")).status == 1
    assert cli("check", out, "--source", "set-cover").status == 2
    edit(mine, "for k in range(size + 1)", "for k in range(size + 2)")
    assert "does not give the sources" in cli("check", out, *both(mine)).out
    for change in ("UPDATE results SET class = 'yes'", "DELETE FROM results WHERE m = 1"):
        with closing(sqlite3.connect(out / "results.sqlite")) as db, db:
            db.execute(change)
        assert cli("check", out).status == 1


@pytest.mark.slow
def test_a_users_text_stays_text(tmp_path):
    nasty = "../<script>`x`"
    changes = {"name": nasty, "instances": lambda size: [(nasty, size)], "solve": lambda *_: None}
    result = even(lambda *_: parity(0), {"out": tmp_path}, **changes)
    assert os.path.dirname(result.counterexamples[0].file) == str(tmp_path)
    assert "<script" not in (tmp_path / "report.html").read_text()
    assert own_problem("x", None).parse((1,), '["a",[1.5,true]]').arguments == ("a", (1.5, True))


@pytest.mark.slow
def test_it_survives_kill_9_and_resumes(cli, tmp_path):
    options = ["verify", *both(EXAMPLE), "--max-size", "4", "--certify", "--out", tmp_path]
    with subprocess.Popen([*COMMAND, *options, "--jobs", "1"]) as process:
        wait_for(lambda: len(rows(tmp_path)) >= 50)
        process.kill()
    found = cli(*options, "--json").json
    assert found["ok"] is True
    assert found["certified"] == 360
    assert 50 <= found["reused"] < 360
    assert cli("check", tmp_path, *both(EXAMPLE)).status == 0
