"""What a pass takes on trust. `verify` and `check` say it in the same words."""

from ocp_verify.reductions.protocol import SourceProblem


def taken_on_trust(problem: SourceProblem, *, is_a_range: bool) -> list[str]:
    """Each entry goes on from "Taken on trust:"."""
    trusted = ["that the reduction runs in polynomial time, which was not checked"]
    if problem.is_built_in:
        return trusted
    if is_a_range:
        trusted.append("that `instances` leaves no source out")
    trusted.append("that `solve` gives None only for a no")
    trusted.append("that `is_witness` defines your problem")
    return trusted
