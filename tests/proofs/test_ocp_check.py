"""The verified checker accepts what `--raw` writes, and nothing that is false or damaged."""

import json
import random
import shutil
from collections import Counter

import oracle
import pytest
import textbook
from conftest import ROOT, TEST_B, edit, edit_json, halve
from hypothesis import given, settings
from lean import OCP_CHECK, ocp_check

import ocp_verify as ocp
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.make import certify, claim_of

pytestmark = pytest.mark.proofs
SAMPLES = ROOT / "tests" / "samples"


def write(folder, files):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def verdict(folder):
    run = ocp_check(folder)
    return run.status, [line for line in run.out.splitlines() if line.startswith("s ")]


VERIFIED = (0, ["s VERIFIED"])
NOT_VERIFIED = (1, ["s NOT VERIFIED"])
NOT_READ = (3, [])


def true_claims(instance):
    best = min(
        (order for order in oracle.orders(instance) if oracle.cost_of(instance, order) is not None),
        key=lambda order: oracle.cost_of(instance, order),
        default=None,
    )
    if best is None:
        return [Claim("infeasible", instance), Claim("no", instance.with_budget(1000))]
    cost = oracle.cost_of(instance, best)
    claims = [Claim("optimal", instance, best, cost)]
    claims.append(Claim("yes", instance.with_budget(cost), best, cost))
    if cost:
        claims.append(Claim("no", instance.with_budget(cost - 1)))
    return claims


@settings(max_examples=150)
@given(instance=oracle.INSTANCES)
def test_every_raw_certificate_is_verified(instance, tmp_path):
    for claim in true_claims(instance):
        assert verdict(write(tmp_path / "c", certify(claim, raw=True))) == VERIFIED, claim


@pytest.fixture
def stored_no(tmp_path):
    return shutil.copytree(SAMPLES / "certificate-4-lrat", tmp_path / "c")


def test_the_stored_sample_is_verified_and_its_claim_is_printed(stored_no):
    assert ocp_check(stored_no).out.splitlines() == [
        "c no covering is within the budget 291",
        f'c the instance: "testB", 5 labels and 4 edges, as stored in {stored_no}/instance.json',
        "s VERIFIED",
    ]


@pytest.mark.parametrize("name", ["helix.nmr", "testB.json"])
def test_an_optimum_from_the_command_line_is_verified(name, cli, tmp_path):
    assert cli("solve", TEST_B.with_name(name), "--raw", "--certificate", tmp_path).status == 0
    assert verdict(tmp_path) == VERIFIED


def test_costs_above_4096_bits_and_odd_names_are_read(tmp_path):
    weights = {'a":': 5000, "b\\": 4200, "\U0001f600": 1}
    instance = ocp.Instance(weights, {"é\n": list(weights)[:2], "F": list(weights)[1:]})
    claim = claim_of(instance, ocp.solve(instance))
    assert verdict(write(tmp_path / "c", certify(claim, raw=True))) == VERIFIED


def random_instance(rng):
    labels = [f"s{i}" for i in range(rng.randint(3, 6))]
    edges = {f"E{i}": rng.sample(labels, rng.randint(1, 3)) for i in range(rng.randint(3, 5))}
    required = [s for s in labels if rng.random() < 0.8 and any(s in e for e in edges.values())]
    return ocp.Instance({s: rng.randint(1, 4) for s in labels}, edges, required)


def edited(rng, manifest, data):
    """Change the instance or the claim in place, keeping the files consistent. Name the change."""
    label = rng.choice(list(data["weights"]))
    edge = rng.choice(list(data["edges"]))
    change = rng.choice(["weight", "member", "required", "new edge", "number", "claim"])
    if change == "weight":
        data["weights"][label] = rng.randint(1, 5)
    elif change == "member":
        data["edges"][edge] = sorted({*data["edges"][edge]} ^ {label})
    elif change == "required":
        data["required"] = sorted({*data["required"]} ^ {label})
    elif change == "new edge":
        data["edges"]["new"] = [label]
        manifest["edges"] = list(data["edges"])
    elif change == "number":
        shift = rng.choice([-1, 1, 1, 2, 50])
        for key in ("budget", "cost"):
            if manifest[key] is not None:
                manifest[key] = str(max(int(manifest[key]) + shift, 0))
        for part in manifest.get("parts", []):
            part["least"] = str(max(int(part["least"]) + rng.choice([0, shift]), 0))
        if manifest["budget"] is not None:
            data["budget"] = int(manifest["budget"])
    else:
        manifest["claim"] = "no" if manifest["claim"] == "yes" else "infeasible"
    return change


def is_true(manifest, data):
    instance = ocp.Instance.from_dict(data)
    optimum = oracle.optimum(instance)
    if manifest["claim"] == "infeasible":
        return optimum is None
    if manifest["claim"] == "no":
        return optimum is None or optimum > instance.budget
    cost = int(manifest["cost"])
    if manifest["claim"] == "optimal":
        return optimum == cost
    return optimum is not None and optimum <= cost <= instance.budget


def test_none_of_a_thousand_false_claims_is_verified(tmp_path):
    rng = random.Random(34)
    refused = Counter()
    while refused.total() < 1000:
        for claim in true_claims(random_instance(rng)):
            files = certify(claim, raw=True)
            for _ in range(10):
                manifest = json.loads(files["certificate.json"])
                data = json.loads(files["instance.json"])
                change = edited(rng, manifest, data)
                if is_true(manifest, data):
                    continue
                forged = {
                    "certificate.json": json.dumps(manifest),
                    "instance.json": json.dumps(data),
                }
                run = ocp_check(write(tmp_path / "c", files | forged))
                assert run.status == 1
                # So it was the verified function that refused, and not the reader.
                assert run.out.startswith("c the evidence does not show that ")
                refused[claim.kind, change] += 1
    assert len(refused) >= 15


def last_step_alone(folder):
    proof = folder / "proof.lrat"
    proof.write_text(proof.read_text().splitlines(keepends=True)[-1])


def with_another_part(folder, **changes):
    [part] = json.loads((folder / "certificate.json").read_text())["parts"]
    edit_json(folder / "certificate.json", parts=[part | changes])


DAMAGE = {
    "half a proof": lambda c: halve(c / "proof.lrat"),
    "an empty proof": lambda c: (c / "proof.lrat").write_text(""),
    "no proof": lambda c: (c / "proof.lrat").unlink(),
    "the last step alone": last_step_alone,
    "a DRAT proof": lambda c: shutil.copy(c / "proof.drat", c / "proof.lrat"),
    "no parts": lambda c: edit_json(c / "certificate.json", parts=None),
    "an edge counted twice": lambda c: with_another_part(c, tree=[[0], [1], [2], [3], 3]),
    "a lower bound": lambda c: with_another_part(c, least="291"),
    "half a manifest": lambda c: halve(c / "certificate.json"),
    "two budgets that differ": lambda c: edit_json(c / "instance.json", budget=292),
    "a key twice": lambda c: edit(c / "instance.json", '"budget"', '"budget": 292, "budget"'),
    "an unknown key": lambda c: edit_json(c / "instance.json", optional=["s1"]),
    "a later instance format": lambda c: edit_json(c / "instance.json", format="ocp/2"),
    "an unknown label": lambda c: edit(c / "instance.json", '["s1", "s2"]', '["s1", "s2", "x"]'),
    "an unlisted edge": lambda c: edit(c / "instance.json", '"E1"', '"E0": ["s3"], "E1"'),
    "a fractional weight": lambda c: edit(c / "instance.json", '"s1": 4', '"s1": 4.5'),
    "a huge weight": lambda c: edit(c / "instance.json", '"s1": 4', f'"s1": {10**30}'),
    "a second instance": lambda c: (c / "instance.nmr").write_text("1 5\n"),
    "an unfinished run": lambda c: (c / "unfinished.txt").write_text(""),
    "a verdict in a name": lambda c: edit_json(c / "instance.json", required=["\ns VERIFIED\n"]),
}

UNREADABLE = {
    *("half a proof", "a DRAT proof", "half a manifest", "a key twice", "an unknown key"),
    *("a later instance format", "an unknown label", "an unlisted edge", "a fractional weight"),
    "a verdict in a name",
}
"""The damage that stops a file from being read. There is then no verdict."""


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_certificate_is_not_verified(damage, stored_no):
    DAMAGE[damage](stored_no)
    assert verdict(stored_no) == (NOT_READ if damage in UNREADABLE else NOT_VERIFIED)


def without_required(folder):
    data = json.loads((folder / "instance.json").read_text())
    del data["required"]
    (folder / "instance.json").write_text(json.dumps(data))


@pytest.mark.parametrize(
    "rewrite",
    [
        without_required,
        lambda c: edit(c / "instance.json", "{", "\ufeff{"),
        lambda c: edit(c / "certificate.json", "{", "\ufeff{"),
        lambda c: (c / "instance.json").write_text((c / "instance.json").read_text(), "utf-16"),
    ],
)
def test_a_true_certificate_in_a_layout_that_it_does_not_read_is_not_invalid(
    cli, stored_no, rewrite
):
    rewrite(stored_no)
    assert verdict(stored_no) == NOT_READ
    assert cli("check", stored_no).status == 0
    assert cli("check", stored_no, "--checker", f"'{OCP_CHECK}' {{folder}}").status == 3


def test_a_users_own_distance_file_is_not_invalid(cli, tmp_path):
    helix = TEST_B.with_name("helix.nmr")
    cli("solve", helix, "--raw", "--certificate", tmp_path)
    shutil.copy(helix, tmp_path / "instance.nmr")
    assert verdict(tmp_path) == NOT_READ


def test_a_vast_cost_gets_a_short_line(tmp_path):
    instance = ocp.Instance({"a": 999_990, "b": 3}, [["a"], ["b"]], budget="2^999991")
    claim = claim_of(instance, ocp.decide(instance, engine="dp"))
    said = ocp_check(write(tmp_path / "c", certify(claim, raw=True))).out.splitlines()
    assert said[0].endswith("between 2^999990 and 2^999991 is within the budget 2^999991")
    assert said[-1] == "s VERIFIED"


def test_a_covering_with_a_huge_step_is_refused_without_computing_its_cost(cli, tmp_path):
    cli("decide", TEST_B, "--budget", 292, "--certificate", tmp_path)
    assert verdict(tmp_path) == VERIFIED
    edit(tmp_path / "instance.json", '"s1": 4', f'"s1": {10**30}')
    assert verdict(tmp_path) == NOT_VERIFIED


@pytest.mark.parametrize(
    "sample", ["certificate-1-encoding-2", "certificate-2-drat", "certificate-3-kinds", "sweep-5"]
)
def test_another_kind_of_certificate_points_to_raw(sample):
    assert verdict(SAMPLES / sample) == (3, [])
    assert "--raw" in ocp_check(SAMPLES / sample).out


def test_a_wrong_command_line_gives_the_usage(tmp_path):
    for arguments in [(), (tmp_path / "absent",), (tmp_path, tmp_path)]:
        run = ocp_check(*arguments)
        assert run.status == 2
        assert run.out == ""
        assert "usage: ocp-check FOLDER" in run.err


def test_a_whole_raw_sweep_is_verified(cli, tmp_path):
    assert cli("verify", "--raw", "--certify", "--engine", "sat", "--out", tmp_path).status == 0
    run = cli("check", tmp_path, "--checker", f"'{OCP_CHECK}' {{folder}}", "--json")
    assert run.status == 0
    assert run.json["outside_accepted"] == 163


def test_a_proof_that_needs_the_count_of_optional_labels_is_verified(tmp_path):
    k4 = textbook.colouring(4, seed=0)
    folder = write(tmp_path / "c", certify(Claim("no", k4), raw=True))
    assert verdict(folder) == VERIFIED
    edit(
        folder / "certificate.json", '"slack":{"unit":1,"tree":[0,', '"slack":{"unit":1,"tree":[1,'
    )
    assert verdict(folder) == NOT_VERIFIED
