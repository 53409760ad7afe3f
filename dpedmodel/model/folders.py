"""Whether a folder can be written."""

from __future__ import annotations

import os


def try_writing_in(folder: str | os.PathLike[str]) -> None:
    """Raises `OSError` if not. Permissions do not tell: root has them all, even on a disk that is read-only.

    `tempfile` will not do, since on Windows it tries two billion names in a folder that refuses them.
    """
    probe = os.path.join(folder, f".{os.urandom(8).hex()}")
    open(probe, "xb").close()
    os.unlink(probe)
