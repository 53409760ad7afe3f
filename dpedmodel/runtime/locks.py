"""A lock on a file, between processes."""

from __future__ import annotations

import sys
from typing import IO

_LOCKED_BYTE = 2**31 - 2  # on Windows a lock also bars reading, so it lies past the end of the file


def try_to_lock(file: IO[bytes]) -> bool:
    """False if another has it. It lasts until the file is closed, or the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
