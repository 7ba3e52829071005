"""`is_witness` and `solve` are tested against each other."""

import pytest
from conftest import DATA

from ocp_verify import InputError, Instance, Problem, verify
from ocp_verify.sweep.examining import offers

LAX = DATA / "sweeps" / "lax.py"


def test_a_lax_is_witness_is_bad_input(cli):
    code = ["--source", f"{LAX}:problem", "--reduction", f"{LAX}:reduction"]
    run = cli("verify", *code, "--max-size", 3, "--engine", "dp")
    assert run.status == 2
    assert "`solve` finds no witness for (1, (), 0), yet `is_witness` accepts (0,)" in run.err
    assert "VERIFIED" not in run.out


def sweep_odd_numbers(solve, is_witness):
    def build(number):
        return Instance({"a": 1}, [["a"]], budget=1 if solve(number) is None else 2)

    problem = Problem("odd", lambda size: [(number,) for number in range(6)], solve, is_witness)
    return verify(source=problem, reduction=build, max_size=1, engine="dp", jobs=1)


def test_a_witness_that_solve_misses_is_found_on_another_source():
    with pytest.raises(InputError, match=r"no witness for \(5,\)"):
        sweep_odd_numbers(lambda n: "odd" if n in (1, 3) else None, lambda n, _: n % 2 == 1)


def test_an_exception_on_a_foreign_witness_is_a_refusal():
    result = sweep_odd_numbers(lambda n: [n] if n % 2 else None, lambda n, w: w.index(n) == 0)
    assert result.ok
    assert result.refused_witnesses == 9


def test_the_offers_are_bounded_and_go_to_the_neighbours():
    listed = [str(number) for number in range(10_000)]
    is_yes = {key: int(key) % 2 == 1 for key in listed}
    chosen = list(offers.offers((1,), listed, is_yes))
    assert len(chosen) == offers.MAX_WITNESSES
    for offer in chosen:
        assert len(offer.no_keys) == offers.MAX_NO_INSTANCES
        assert str(int(offer.yes_key) - 1) in offer.no_keys
        assert not any(is_yes[key] for key in offer.no_keys)
