"""Commands as the user's system writes them."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Iterable

_NEEDS_NO_QUOTES_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")


def split(command: str) -> list[str]:
    """Its words. Both kinds of quotation marks group. On Windows, a backslash belongs to a path and escapes nothing."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if sys.platform == "win32":
        words.escape = ""
    return list(words)


def join(words: Iterable[str]) -> str:
    """A command to type: into sh, or on Windows into the Command Prompt or PowerShell."""
    return " ".join(map(_quoted_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def _quoted_for_windows(word: str) -> str:
    """Backslashes are doubled only before a quotation mark. Both shells still expand their variables inside."""
    if _NEEDS_NO_QUOTES_ON_WINDOWS.fullmatch(word):
        return word
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    return '"{}"'.format(doubled.replace('"', '""'))
