"""The `audit` command."""

from itertools import count

from ocp_verify import api
from ocp_verify.cli.common import Jobs, Json, Timeout, leave_check, progress_bar, say, say_json
from ocp_verify.report import audit_text


def audit(jobs: Jobs = None, timeout: Timeout = None, as_json: Json = False) -> None:
    """Compute each checkable claim of the paper.

    Our own two reductions are checked too. Exits 0 if every result is the documented one.

    \b
    Example:
      ocp-verify audit
    """
    done = count(1)
    with progress_bar(None) as show:
        result = api.audit(
            jobs=jobs, timeout=timeout, progress=lambda found: show(next(done), found.claim)
        )
    if as_json:
        say_json(audit_text.as_json(result))
    else:
        say(audit_text.summary(result))
    leave_check(failed=any(claim.result != "unknown" for claim in result.unexpected), ok=result.ok)
