"""Open an instance file."""

from ocp_verify.formats import instance_json
from ocp_verify.formats.files import PathLike, naming, read_text
from ocp_verify.model.instance import Instance


def load(path: PathLike, *, encoding: str | None = None) -> Instance:
    """Read an instance file, compressed or not; `-` is standard input.

    `encoding` names a legacy code page. Unicode files need none.
    """
    with naming(path):
        return instance_json.loads(read_text(path, encoding))
