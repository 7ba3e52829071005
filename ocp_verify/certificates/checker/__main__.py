"""Check one certificate with nothing else loaded: python -m ocp_verify.certificates.checker DIR"""

import sys
from pathlib import Path

from ocp_verify.certificates.checker.claims import check_folder
from ocp_verify.formats.certificate import MANIFEST
from ocp_verify.model.errors import InputError, LimitError

BAD_USAGE = 2

if len(sys.argv) != 2:
    sys.exit(__doc__)
folder = Path(sys.argv[1])
holds_several = any((folder / name).exists() for name in ("sweep.json", "certificates.json"))
if holds_several and not (folder / MANIFEST).exists():
    print("this folder is not one certificate; use `ocp-verify check` on it", file=sys.stderr)
    sys.exit(BAD_USAGE)
try:
    print(f"valid: {check_folder(folder).claim.statement}")
except (InputError, LimitError) as error:
    sys.exit(f"not proved: {error}")
