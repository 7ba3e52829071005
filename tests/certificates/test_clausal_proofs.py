"""The rules `lrat` and `drat`, and the symmetries that they may use."""

import json
from types import SimpleNamespace

import dratify
import pytest
from tiny import graph, instance

from ocp_verify import InputError
from ocp_verify.certificates.checker import (
    clauses,
    symmetries,
)
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.legacy import drat
from ocp_verify.certificates.make import files_of
from ocp_verify.formats.certificate import MANIFEST, proof_names

NO = instance("ab bc", 2, budget=19)
FILES = files_of(Claim("no", NO), raw=True)
[LRAT] = json.loads(FILES[MANIFEST])["parts"]
ONLY_LRAT = {"proof.lrat": FILES["proof.lrat"]}


def replayed(files=FILES, outside=None, least=20, **changes):
    clauses.check(NO.graph, least, LRAT | changes, proof_names(0), files.get, outside)


def test_an_lrat_proof_needs_no_stored_formula_and_ignores_its_comments():
    given = []
    replayed(ONLY_LRAT, outside=lambda *files: given.extend(files))
    assert given == [FILES[name] for name in proof_names(0)]
    replayed(FILES | {"formula.cnf": "c a note\n\n" + FILES["formula.cnf"]})
    replayed(FILES | {"proof.drat": "1 0\n" + FILES["proof.drat"]})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"layers": ["sum", "sum"]}, "layers distinct"),
        ({"layers": ["luck"]}, "layers distinct"),
        ({"least": 0}, "must be positive"),
        ({"symmetries": [[[0, 1]]]}, "not a symmetry"),
        ({"tree": [0, [1, 0]]}, "distinct numbers"),
        ({"tree": [2]}, "distinct numbers"),
        ({"tree": json.loads("[" * 33 + "]" * 33)}, "more than 32 levels"),
        ({"hubs": [3]}, "distinct numbers"),
        ({"elimination": [1, 1]}, "distinct numbers"),
        ({"files": {}}, "proof.lrat is missing"),
        ({"files": FILES | {"formula.cnf": "p cnf 1 1\n"}}, "differ at the header"),
        ({"files": FILES | {"formula.cnf": FILES["formula.cnf"] + "1 0\n"}}, "differ at clause"),
        ({"files": {"proof.lrat": ""}}, "cut short"),
        ({"files": {"proof.lrat": "99 1 0 2"}}, "does not refute"),
        ({"files": {"proof.lrat": "99 0 -1 0"}}, "RAT step"),
        ({"files": ONLY_LRAT, "least": 21}, "does not follow"),
        ({"files": ONLY_LRAT, "least": 21, "outside": lambda *_: None}, "does not follow"),
        ({"files": FILES | {"proof.drat": "1 2"}}, "proof.drat does not refute"),
        ({"outside": lambda *_: "it objects"}, "it objects"),
    ],
)
def test_a_false_lrat_proof(changes, cause):
    with pytest.raises(InputError, match=cause):
        replayed(**changes)


def replayed_drat(proof="0\n", least=20, outside=None):
    part = {"layers": ["counts", "sum", "order"], "symmetries": []}
    drat.check(NO.graph, least, part, proof_names(0), {"proof.drat": proof}.get, outside)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"proof": None}, "proof.drat is missing"),
        ({"proof": "1 2"}, "cut short"),
        ({"proof": "x 0\n0\n"}, "does not refute"),
        ({"least": 21}, "step 1 does not follow"),
        ({"least": 21, "outside": lambda *_: None}, "step 1"),
        ({"least": 1, "outside": lambda *_: "it objects"}, "it objects"),
    ],
)
def test_a_false_drat_proof(changes, cause):
    with pytest.raises(InputError, match=cause):
        replayed_drat(**changes)


@pytest.mark.parametrize(
    ("ok", "reached_empty", "reason", "cause"),
    [
        (True, False, None, "never derives the empty clause"),
        (False, True, "its own words", "its own words"),
    ],
)
def test_the_library_must_both_accept_and_reach_the_end(
    monkeypatch, ok, reached_empty, reason, cause
):
    result = SimpleNamespace(ok=ok, reached_empty=reached_empty, reason=reason, failed_step=0)
    monkeypatch.setattr(dratify, "check_proof", lambda *_, **__: result)
    with pytest.raises(InputError, match=cause):
        replayed_drat()


@pytest.mark.parametrize(
    ("part", "images"),
    [
        (graph("ab bc", c=2), {0: 1, 1: 0}),
        (graph("ab bC"), {0: 1, 1: 0}),
        (graph("ab bc c"), {0: 1, 1: 0}),
        (graph("- a"), {0: 1}),
    ],
)
def test_what_is_no_symmetry(part, images):
    assert not symmetries._is_symmetry(part, images)
