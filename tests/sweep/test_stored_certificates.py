"""A stored certificate must be about its own source, and agree with it."""

from dataclasses import replace

import pytest
from examining import (
    TWO,
    YES,
)

from ocp_verify import InputError, Instance
from ocp_verify.certificates import bundles
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.make import checked_files
from ocp_verify.reductions.images import digest, ordered_digest
from ocp_verify.sweep.storage.certificates import confirm, require_answer

IMAGE = Instance({"a": 1, "b": 1}, [["a"], ["b"]], budget=4)
SHUFFLED = Instance({"b": 1, "a": 1}, [["a"], ["b"]], budget=4)
A_YES = Claim("yes", IMAGE, ("E1", "E2"), 4)
A_NO = Claim("no", IMAGE.with_budget(3))
AN_OPTIMUM = replace(A_YES, kind="optimal")


def bundle(instance=None, **about):
    return bundles.pack(checked_files(replace(A_YES, extra=about), raw=False), instance)


OF_A_USER = bundle(IMAGE, source=YES.key, instance_sha256=ordered_digest(IMAGE))


@pytest.mark.parametrize(
    ("wanted", "certificate"),
    [
        (IMAGE, bundle(source=YES.key)),
        (IMAGE, bundle(items=[4, 5, 6])),
        (SHUFFLED, OF_A_USER),
        (None, OF_A_USER),
    ],
    ids=range(4),
)
def test_a_certificate_about_this_source(wanted, certificate):
    assert digest(confirm(YES, wanted, certificate).claim.instance) == digest(IMAGE)


@pytest.mark.parametrize(
    ("wanted", "certificate", "cause"),
    [
        (IMAGE, bundle(source=TWO.key), "not the reduction"),
        (IMAGE.with_budget(5), OF_A_USER, "not the reduction"),
        (None, bundle(IMAGE, source=YES.key, instance_sha256="other"), "not the reduction"),
        (None, bundle(source=YES.key), "lacks the instance"),
        (IMAGE, bundles.pack({}, None), "lacks the instance or the claim"),
    ],
    ids=range(5),
)
def test_a_certificate_about_something_else(wanted, certificate, cause):
    with pytest.raises(InputError, match=cause):
        confirm(YES, wanted, certificate)


def test_a_claim_must_agree_with_the_source_in_both_directions():
    require_answer(A_YES, is_yes=True, optimum=None)
    require_answer(A_NO, is_yes=False, optimum=None)
    require_answer(AN_OPTIMUM, is_yes=True, optimum=4)
    for claim, is_yes, optimum, cause in (
        (A_NO, True, None, "the source is a yes-instance"),
        (A_YES, False, None, "the source is a no"),
        (AN_OPTIMUM, False, None, "the source is a no"),
        (A_YES, True, 4, "exactly the stated one"),
        (AN_OPTIMUM, True, 3, "exactly the stated one"),
        (replace(AN_OPTIMUM, instance=IMAGE.with_budget(None)), True, 4, "has no budget"),
    ):
        with pytest.raises(InputError, match=cause):
            require_answer(claim, is_yes=is_yes, optimum=optimum)
