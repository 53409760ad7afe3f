"""Standard streams on which a write either succeeds whole or raises."""

from __future__ import annotations

import errno
import io
import os
import sys
from typing import Any


class _StandardOutput(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for a pipe that nobody reads
                raise BrokenPipeError from error
            error.filename = "cannot write to standard output"
            raise


def secure() -> None:
    """Replace Python's streams. It leaves a closed one as None, and lets an unbuffered one drop the rest of a
    short write."""
    for number, access in enumerate((os.O_WRONLY, os.O_RDONLY, os.O_WRONLY)):
        try:
            os.fstat(number)
        except OSError:  # hold its number, so that no file gets it; only standard error may then go nowhere
            os.dup2(os.open(os.devnull, access), number)
    sys.stdin = sys.stdin or open(0, closefd=False)  # noqa: SIM115
    sys.stderr = sys.stderr or open(2, "w", closefd=False)  # noqa: SIM115
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors="backslashreplace")
    if os.name == "nt" and os.isatty(1):  # the console is no file
        return
    prompt = os.isatty(1) or getattr(sys.stdout, "write_through", False)
    buffer = io.BufferedWriter(_StandardOutput(1, "w", closefd=False))
    sys.stdout = io.TextIOWrapper(buffer, getattr(sys.stdout, "encoding", None), "backslashreplace", None, prompt)
