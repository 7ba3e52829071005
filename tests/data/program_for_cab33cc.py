"""A user's program, written against the release cab33cc. It must never need a change."""

import json
import runpy
import subprocess
import sys
from pathlib import Path

import ocp_verify as ocp
from ocp_verify.testing import assert_reduces, assert_solves

cases = Path(sys.argv[1])
test_b = ocp.load(cases / "testB.json")
best = ("E4", "E3", "E2", "E1")


def solver(instance):
    return ocp.solve(instance, engine="dp").order


def command(*words):
    done = subprocess.run([sys.executable, "-m", "ocp_verify", *words], capture_output=True)
    return done.returncode, json.loads(done.stdout)


# Solving, checking and exporting.
assert ocp.solve(test_b, certificate="proof", progress=print, announce=print).order == best
assert ocp.check_certificate("proof", jobs=1, timeout=60).proved[0].claim == "optimal"
assert not ocp.decide(test_b, budget=291, engine="sat", raw=True, certificate="no")
assert ocp.check(test_b, budget=291, proof="no/proof.lrat", timeout=60).ok
assert ocp.check(test_b, "4 3 2 1").cost == 292
assert ocp.check(test_b, iter(best)).ok
assert not ocp.check(test_b, "E4,E3,nothing").ok
ocp.export(test_b, "b.opb", to="opb", budget=292, simplify=False, origin="mine")
assert "#variable=" in Path("b.opb").read_text()
ocp.save(test_b, "b.json.gz")
assert ocp.load("b.json.gz") == test_b
[row] = ocp.compare([test_b], engine="dp", output="gaps.csv")
assert row == ocp.Comparison("testB", 284, 336, row.sbbu, 292, 292, "optimal", ())
assert Path("gaps.csv").read_text().startswith("file,lower_bound,greedy,sbbu,optimum,best,status,")

# Sweeps.
assert ocp.decide(ocp.reduce(ocp.SetCover([(0,), (0, 1)], 1), reduction="unit-weights"))
assert ocp.ExactCover([(0, 1, 2)]).solve() == [0]
mine = runpy.run_path(str(cases / "vertex_cover.py"))
own = {"source": mine["problem"], "reduction": mine["reduction"], "jobs": 1}
swept = ocp.verify(**own, min_size=0, max_size=2, engine="sat", coverings=2, certify=True, out="o")
assert swept.instances == 9
assert swept.rebuilt == 9
assert swept.checks["forward"] == swept.yes
assert swept.record["certificate"] == 9
assert swept.means("sat") == swept.settled_by["sat"]
assert swept.taken_on_trust[0] == "that the reduction runs in polynomial time"
assert ocp.check_certificate("o", **own).certificates == 9
failed = ocp.verify(only=[((4, 5, 6), 15)], reduction="budget-minus-1", engine="dp", jobs=1)
assert failed.failures_by_kind == {"completeness": 1}
assert failed.explained[0].replay.startswith("ocp-verify verify")
assert_reduces("3-partition", "paper", ((4, 5, 6), 15), engine="dp", coverings=1, timeout=60)

# Cross-checks.
checked = ocp.crosscheck(solver, families=["traps", "boundary"], count=4, seed=1, max_edges=8)
assert checked.right == checked.orders_costed == len(checked.gaps) == 4
assert ocp.CrosscheckResult(4, 4, 0, (), (), False, False, checked.gaps, 4, 0).ok
assert_solves(solver, test_b.with_budget(None), heuristic=True)

# The command line.
status, found = command("verify", "--max-m", "1", "--max-b", "6", "--engine", "dp", "--json")
assert status == 0
assert found["instances"] == found["checks"]["optimum"] == 2
assert command("check", str(cases / "testB.json"), "--order", "4 1 2", "--json")[0] == 1
print("all as released")
