"""Check one certificate with nothing else loaded: python -m ocp_verify.certificates.checker DIR"""

import sys
from pathlib import Path

from ocp_verify.certificates.checker.claims import check_folder
from ocp_verify.model.errors import InputError, LimitError

if len(sys.argv) != 2:
    sys.exit(__doc__)
try:
    print(f"valid: {check_folder(Path(sys.argv[1])).claim.statement}")
except (InputError, LimitError) as error:
    sys.exit(f"not proved: {error}")
