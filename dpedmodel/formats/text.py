"""Bytes to text, for files as people really save them. Every reader goes through here."""

from __future__ import annotations

import codecs
import gzip
import json
import lzma
import os
import re
import sys
import warnings
import zlib
from typing import Any, TypeAlias

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError, InputWarning

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def display_name(path: PathLike) -> str:
    """How messages name a file."""
    return "standard input" if str(path) == "-" else str(path)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is gzip or xz."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read()
        else:
            with open(path, "rb") as file:
                data = file.read()
        if data.startswith(b"\x1f\x8b"):
            return gzip.decompress(data)
        return lzma.decompress(data) if data.startswith(b"\xfd7zXZ") else data
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{display_name(path)}: cannot read it: {cause}") from error


def read_start(path: PathLike, size: int = 4096) -> bytes:
    """The first bytes of a file that may be too large to read whole, unpacked if it is gzip or xz."""
    if str(path) == "-":
        return read_bytes(path)[:size]
    try:
        with open(path, "rb") as file:
            magic = file.peek(6)
            if magic.startswith(b"\x1f\x8b"):
                return gzip.GzipFile(fileobj=file).read(size)
            return (lzma.LZMAFile(file) if magic.startswith(b"\xfd7zXZ") else file).read(size)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{path}: cannot read it: {getattr(error, 'strerror', None) or error}") from error


def decode_text(data: bytes, name: str, encoding: str | None = None, advice: str = "save it as UTF-8") -> str:
    """Text from UTF-8, UTF-16 or UTF-32, or with a warning from Windows-1252 where that is plausible."""
    known = encoding or _unicode_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError as error:
        raise InputError(f"unknown encoding {show(encoding)}") from error
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = len(data[: start + 1].splitlines())
        if known:
            raise InputError(f"{name}, line {line}: not valid {known} text") from error
        if not _looks_western(data):
            raise InputError(f"{name}, line {line}: not UTF-8, and the code page is unclear; {advice}") from error
        text = data.decode("cp1252")
        sample = show(text[max(0, start - 12) : start + 12])
        message = f"{name}, line {line}: not UTF-8, so read as Windows-1252 ({sample}); if that is wrong, {advice}"
        warnings.warn(message, InputWarning, stacklevel=3)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL byte; this is not a text file, or it is damaged")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), 1, len(data[:4000]) // 100):  # a stray NUL is not UTF-16
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _looks_western(data: bytes) -> bool:
    """Western text has its accents one or two at a time; other scripts, and damaged UTF-8, do not."""
    return not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|[\xc0-\xff]{3}|\xc3[\x80-\xbf]", data)


def read_text(path: PathLike) -> str:
    """The text of a file."""
    return decode_text(read_bytes(path), display_name(path))


def unix_newlines(text: str) -> str:
    """The text with CRLF and bare CR as LF."""
    return re.sub(r"\r\n?", "\n", text)


def parse_json(text: str, name: str) -> Any:
    """Strict JSON: a repeated key is an error."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        obj = dict(pairs)
        if len(obj) < len(pairs):
            seen = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{name}: the key {show(key)} appears twice in one object")
                seen.add(key)
        return obj

    if not text.strip():
        raise InputError(f"{name}: it is empty")
    try:
        return json.loads(unix_newlines(text), object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name}: a value is nested too deeply or is too long") from error
