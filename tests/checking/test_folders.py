"""`check` on a folder: what it finds there, and how it adds up the verdicts."""

import json
import shutil

import pytest
from conftest import ROOT, edit_json
from processes import Here

from ocp_verify import InputError, Instance, LimitError, check_certificate
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.checking import folders, items
from ocp_verify.checking.finding import find
from ocp_verify.checking.items import Item, check_item
from ocp_verify.checking.results import CertificateCheck
from ocp_verify.formats.certificate import UnknownFormatError
from ocp_verify.model.errors import SetupError, UnreadError
from ocp_verify.workers import Ended

SAMPLES = ROOT / "tests" / "samples"


pytestmark = pytest.mark.usefixtures("in_this_process")


def version(number):
    return json.dumps({"format": f"ocp-certificate/{number}"})


def listed(*names):
    return json.dumps({"format": "ocp-certificates/1", "folders": names})


def old(*names):
    return {f"{name}/certificate.json": version(2) for name in names}


@pytest.mark.parametrize(
    ("files", "found"),
    [
        ({"notes.txt": ""}, []),
        ({"a/b/proof.drat": "", "c/results.sqlite": ""}, ["certificate a/b", "sweep c"]),
        ({"certificates.json": listed("a", "b"), "a/unfinished.txt": ""}, ["a", "b"]),
        ({"certificates.json": listed("a"), "a/sweep.json": ""}, ["sweep a", "a"]),
        (old("1-a.json", "2-b.json"), ["1-a.json", "2-b.json"]),
        (old("1-a.json", "7-b.json"), ["1-a.json", "7-b.json", "2-*"]),
        (old("1-a.txt", "3-b.txt"), ["1-a.txt", "3-b.txt", "2-*"]),
        (old("1-a.txt", "2026-12-21.v1"), ["1-a.txt", "2026-12-21.v1"]),
        (old("1-a.json") | {"2-b.json/notes.txt": ""}, ["1-a.json", "2-b.json"]),
        ({"2-b.json/certificate.json": version(3), "3-c.json/notes.txt": ""}, ["2-b.json"]),
    ],
)
def test_what_is_found_or_was_promised(tmp_path, files, found):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "loop").symlink_to(tmp_path)
    wanted = [name if " " in name else f"certificate {name}" for name in found]
    assert [f"{kind} {path.relative_to(tmp_path)}" for kind, path in find(tmp_path)] == wanted


def test_a_sweep_of_format_1_owns_only_its_own_certificates(sample):
    folder = sample("sweep-1")
    first, *_ = sorted(folder.glob("certificates/*/*"))
    assert [kind for kind, _ in find(folder)] == ["sweep"]
    stray = shutil.copytree(first, first.with_name("m9-b9-9_9_9"))
    edit_json(first / "certificate.json", format="ocp-certificate/3")
    assert [path for _, path in find(folder)] == [folder, first, stray]


def test_what_a_valid_folder_says(sample, tmp_path):
    folder = sample("certificate-2-drat")
    alone = check_certificate(folder / "certificate.json")
    [proved] = alone.proved
    assert alone.ok == 1
    assert alone.certificates == 1
    assert alone.proofs == 1
    assert alone.reason == proved.statement
    assert Here.made is False
    named = shutil.copytree(sample("certificate-3-kinds"), tmp_path / "sweep.json")
    assert check_certificate(named).certificates == 1
    assert check_certificate(tmp_path / "certificate-3-kinds").proved[0].about.startswith('"Phi(')
    several = check_certificate(sample("several-unlisted"))
    assert several.reason == "each of 2 claims"
    sweep = check_certificate(sample("sweep-4"))
    assert Here.made is False
    assert [one.claim for one in sweep.proved] == ["sweep"]
    assert sweep.certificates > 1


def test_an_instance_with_no_name_is_described_by_its_size():
    claim = Claim("infeasible", Instance({"a": 1}, {}))
    assert items._proved(SAMPLES, claim).about.startswith("1 label and 0 edges")


def test_a_fault_names_its_place_and_an_unread_file_is_no_fault(sample, monkeypatch):
    folder = sample("several-unlisted")
    edit_json(folder / "2-testB.json" / "certificate.json", cost="291")
    assert check_certificate(folder).reason.startswith("2-testB.json: the covering is invalid")
    alone = check_certificate(folder / "2-testB.json")
    assert alone.failed is True
    assert alone.reason.startswith("the covering")
    with pytest.raises(InputError, match="--checker"):
        check_certificate(folder, checker="true")
    monkeypatch.setattr(folders, "find", raising(UnreadError))
    assert check_certificate(folder) == CertificateCheck(False, False, "it went wrong")


def test_nothing_to_check_and_an_option_with_no_use_are_refused(sample, tmp_path):
    with pytest.raises(InputError, match="contains no"):
        check_certificate(tmp_path)
    folder = sample("certificate-3-kinds")
    for option, value in (("source", "3-partition"), ("reduction", "paper")):
        with pytest.raises(InputError, match=f"--{option} is for a sweep"):
            check_certificate(folder, **{option: value})
    with pytest.raises(InputError, match="cannot read the folder"):
        check_certificate(folder / "instance.json")


def raising(kind):
    def function(*_):
        raise kind("it went wrong")

    return function


@pytest.mark.parametrize(
    ("error", "raised"),
    [(UnreadError, LimitError), (UnknownFormatError, UnknownFormatError), (SetupError, SetupError)],
)
def test_what_says_nothing_against_a_certificate(monkeypatch, error, raised):
    monkeypatch.setattr(items, "check_stored", raising(error))
    with pytest.raises(raised):
        check_item((), Item(SAMPLES, ""))


def test_an_outside_checker_is_asked():
    refusing = ("echo", "s NOT VERIFIED")
    assert check_item(refusing, Item(SAMPLES / "certificate-2-drat", "")).failed


GOOD = Ended(CertificateCheck(True, False, ""))
BAD = Ended(CertificateCheck(False, True, "it is wrong"))
LATE = Ended(None, "it was late")


@pytest.mark.parametrize(
    ("ends", "expected", "verdict"),
    [
        ([GOOD, GOOD], 2, (True, False, "")),
        ([GOOD], 2, (False, False, "only 1 of the 2 certificates could be reached")),
        ([GOOD, GOOD], 1, (False, False, "only 2 of the 1 certificates could be reached")),
        ([], 0, (False, False, "only 0 of the 0 certificates could be reached")),
        ([LATE, GOOD], 2, (False, False, "it was late")),
        ([LATE, BAD, GOOD], 3, (False, True, "it is wrong")),
    ],
)
def test_adding_up(ends, expected, verdict):
    total = folders._add_up([(Item(SAMPLES, ""), end) for end in ends], expected, lambda *_: None)
    assert (total.ok, total.failed, total.reason) == verdict
