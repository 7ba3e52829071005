"""What is too large is refused at once."""

import resource
import subprocess

import pytest
from conftest import CASES, COMMAND, apart

from ocp_verify import LimitError, ThreePartition, load, reduce, save
from ocp_verify.formats import files, nmr
from ocp_verify.formats.instance_json import dumps
from ocp_verify.model import hypergraph
from ocp_verify.reductions.three_partition.fast_phi import least_file_size

MEMORY = [(resource.RLIMIT_AS, 1 << 30)]


def test_a_vast_reduction_is_refused():
    run = apart("reduce", *[1] * 120, limits=MEMORY)
    assert run.status == 3
    assert "22,467,200 edges, and the limit is" in run.err


@pytest.mark.parametrize("to", ["dimacs", "opb", "smtlib"])
@pytest.mark.slow
def test_a_vast_export_is_refused_and_can_be_simplified(cli, tmp_path, to):
    rows = [(i, i + 4) for i in range(1, 3000)] + [(i, 3003) for i in range(1, 2000)]
    (tmp_path / "a.nmr").write_text("".join(f"{i} {j}\n" for i, j in rows))
    arguments = ["export", tmp_path / "a.nmr", "--to", to, "--budget", 6000]
    run = apart(*arguments, limits=MEMORY)
    assert run.status == 3
    assert "--simplify" in run.err
    assert cli(*arguments, "--simplify").status == 0


def test_an_export_that_times_out_writes_nothing(cli, tmp_path):
    arguments = ["export", CASES / "smallest-hard-no.json", "--to", "dimacs", "-o", tmp_path / "a"]
    assert cli(*arguments, "--timeout", 1e-9).status == 3
    assert list(tmp_path.iterdir()) == []
    assert cli(*arguments, "--timeout", 60).status == 0


def test_running_out_of_memory_shows_no_traceback():
    run = apart("reduce", *[1] * 60, limits=[(resource.RLIMIT_AS, 150 << 20)])
    assert run.status == 3
    assert run.err == "ocp-verify: ran out of memory\n"


def test_a_file_that_could_not_be_read_back_is_refused_before_it_is_built(tmp_path):
    run = apart(
        "reduce", *[5] * 75, "-o", tmp_path / "r.json", limits=[(resource.RLIMIT_AS, 200 << 20)]
    )
    assert run.status == 3
    assert "more than 256 MiB" in run.err
    assert [*tmp_path.iterdir()] == []


@pytest.mark.parametrize("items", [[1] * 3, [5] * 18, [4, 4, 4, 4, 5, 6, 6, 6, 6]])
def test_the_estimate_refuses_no_file_that_would_fit(items):
    assert least_file_size(ThreePartition(items)) <= len(dumps(reduce(items)))


@pytest.mark.parametrize("name", ["a.json", "a.nmr"])
def test_nothing_is_saved_that_is_too_large_to_load(tmp_path, monkeypatch, name):
    helix = load(CASES / "helix.nmr")
    monkeypatch.setattr(files, "MAX_BYTES", 500)
    monkeypatch.setattr(nmr, "MAX_LINES", 2)
    with pytest.raises(LimitError, match="the limit"):
        save(helix, tmp_path / name)


@pytest.mark.slow
@pytest.mark.parametrize("mutant", ["all-triples", "w-b-plus-1"])
def test_a_vast_variant_is_refused_too(mutant):
    run = apart("reduce", *[1] * 900, "--reduction", mutant, limits=MEMORY)
    assert run.status == 3
    assert "edges, and the limit is" in run.err


def test_a_limit_advises_no_option_that_the_command_lacks(cli, monkeypatch):
    monkeypatch.setattr(hypergraph, "MAX_PAIRS", 3)
    run = cli("reduce", 1, 1, 1)
    assert run.status == 3
    assert run.err.endswith("and the limit is 3\n")


@pytest.mark.slow
def test_the_time_limit_ends_a_slow_enumeration():
    options = ["--source", "exact-cover", "--max-elements", "12", "--max-sets", "10"]
    done = subprocess.run([*COMMAND, "verify", *options, "--max-time", "2"], timeout=40)
    assert done.returncode == 3
