"""The `audit` command."""

import shutil
import textwrap
from dataclasses import asdict
from itertools import zip_longest

from ocp_verify.cli.common import Jobs, Json, Timeout, leave_check, progress_bar, say, say_json
from ocp_verify.report.tables import table


def audit(jobs: Jobs = None, timeout: Timeout = None, as_json: Json = False) -> None:
    """Compute each checkable claim of the paper. Exits 0 if every result is the documented one.

    \b
    Example:
      ocp-verify audit
    """
    from ocp_verify import auditing as paper

    claims = []
    with progress_bar(None) as show:
        for claim in paper.audit(jobs=jobs, timeout=timeout):
            claims.append(claim)
            show(len(claims), claim.claim)
    other = [claim for claim in claims if claim.result != claim.documented]
    if as_json:
        say_json({"ok": not other, "claims": [asdict(claim) for claim in claims]})
    else:
        width = max(shutil.get_terminal_size((120, 0)).columns - 58, 30)
        rows: list[tuple[str, ...]] = []
        for claim in claims:
            cells = (
                textwrap.wrap(claim.claim, 30),
                [claim.result],
                textwrap.wrap(claim.evidence, width),
            )
            rows += zip_longest(*cells, fillvalue="")
        say(table(("claim", "result", "evidence"), rows, "<<<"))
        names = ", ".join(claim.id for claim in other)
        say(f"\nNot as documented: {names}." if other else "\nEvery result is the documented one.")
    leave_check(failed=any(claim.result != "unknown" for claim in other), ok=not other)
