"""Every path that builds a formula first estimates its size."""

import resource

import pytest
from conftest import DATA, TEST_B, apart
from hypothesis import given
from hypothesis import strategies as st

import ocp_verify as ocp
from ocp_verify.engines import size
from ocp_verify.engines.size import available_memory
from ocp_verify.model import cgroups
from ocp_verify.model.costs import from_decimal, to_decimal
from ocp_verify.solving.export import full_cnf

WIDE = DATA / "limits" / "wide.nmr"
REFUSAL = "clauses or terms"


@pytest.mark.parametrize(
    "command",
    [
        ["decide", "--raw", "--engine", "sat"],
        ["decide", "--raw", "--engine", "sat", "--certificate", "OUT"],
        ["export", "--to", "dimacs"],
        ["export", "--to", "opb"],
        ["check", "--model", "MODEL"],
        ["check", "--proof", "MODEL"],
    ],
    ids=" ".join,
)
def test_a_vast_formula_is_refused(cli, tmp_path, command):
    (tmp_path / "MODEL").write_text("v 1 0\n")
    words = [tmp_path / word if word.isupper() else word for word in command]
    run = cli(*words, WIDE, "--budget", "2^301")
    assert run.status == 3
    assert REFUSAL in run.out + run.err


@pytest.mark.parametrize("engine", ["sat", "smt"])
@pytest.mark.parametrize("raw", [False, True])
def test_each_engine_passes_the_gate(monkeypatch, engine, raw):
    from ocp_verify.solving.answers import decide_here

    monkeypatch.setattr(size, "_SURELY_SMALL", 0)
    monkeypatch.setattr(size, "MAX_SIZE", 1)
    triangle = ocp.Instance(dict.fromkeys("abc", 3), [["a", "b"], ["b", "c"], ["a", "c"]])
    with pytest.raises(ocp.LimitError, match=REFUSAL):
        decide_here(triangle, 71, engine, raw=raw)


def test_the_checker_passes_the_gate_and_calls_nothing_invalid(monkeypatch):
    from ocp_verify.certificates.checker.claims import check_folder

    monkeypatch.setattr(size, "_SURELY_SMALL", 0)
    monkeypatch.setattr(size, "MAX_SIZE", 1)
    for sample in ("certificate-4-lrat", "certificate-2-drat"):
        with pytest.raises(ocp.LimitError, match=REFUSAL):
            check_folder(DATA.parent / "samples" / sample)


@pytest.mark.parametrize("width", [3, 8, 30])
def test_the_estimate_is_near_the_truth(width):
    edges = [range(start, start + width) for start in range(40)]
    weights = {label: 1 + label % 3 for label in range(39 + width)}
    instance = ocp.Instance(weights, edges, budget=2**40)
    graph = instance.graph
    estimate = sum(size._size_of_an_edge(graph, labels, 41, "cnf") for labels in graph.edges)
    clauses = len(full_cnf(instance).formula.clauses)
    assert clauses / 2 < estimate < 3 * clauses


def test_a_formula_that_would_not_fit_in_memory_is_refused():
    limits = [(resource.RLIMIT_AS, 2 << 30)]
    run = apart("export", WIDE, "--budget", "2^30", "--to", "dimacs", limits=limits)
    assert run.status == 3
    assert "2,048 MiB of memory" in run.err


def test_the_digits_of_coefficients_count(cli):
    huge = DATA / "limits" / "huge-weights.json"
    run = cli("export", huge, "--budget", "2^801945", "--to", "opb")
    assert run.status == 3
    assert REFUSAL in run.err


@given(st.integers(0, 40_000), st.integers(-1, 10**30))
def test_a_long_coefficient_is_written_exactly(bits, rest):
    assert from_decimal(to_decimal(2**bits + rest)) == 2**bits + rest


@pytest.mark.parametrize("option", ["--model", "--proof", "--order-file"])
def test_the_time_limit_of_check_holds(cli, tmp_path, monkeypatch, option):
    from ocp_verify.checking import orders
    from ocp_verify.workers import Ended

    monkeypatch.setattr(orders, "call_apart", lambda _, timeout: Ended(None, f"late: {timeout}"))
    (tmp_path / "given").write_text("E4 E3 E2 E1\n")
    run = cli("check", TEST_B, option, tmp_path / "given", "--timeout", 2)
    assert run.status == 3
    assert "late: 2" in run.err


@pytest.mark.parametrize(
    ("membership", "file"),
    [
        ("0::/slurm/job/step", "slurm/job/memory.max"),
        ("4:memory:/slurm/job\n0::/", "memory/slurm/job/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_our_own_control_group_is_seen(monkeypatch, tmp_path, membership, file):
    for name, text in {"membership": membership, file: "1000", "memory.max": "max"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    assert available_memory() == 1000
