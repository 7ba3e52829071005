"""The benchmarks are not run in CI, but what they take from the package must still be there."""

import runpy
from importlib import import_module

import pytest
from conftest import ROOT

BENCHMARKS = ROOT / "benchmarks"
TECHNIQUES = runpy.run_path(str(BENCHMARKS / "techniques.py"))["TECHNIQUES"]


@pytest.mark.slow
@pytest.mark.parametrize("name", TECHNIQUES)
def test_each_edit_fits_the_source(name, monkeypatch):
    workload, file, old, new = TECHNIQUES[name]
    text = (ROOT / "ocp_verify" / file).read_text()
    assert text.count(old) == 1
    compile(text.replace(old, new), file, "exec")
    monkeypatch.syspath_prepend(BENCHMARKS)
    assert workload in import_module("workloads").WORKLOADS
