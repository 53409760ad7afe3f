"""Bytes to text, for files as people really save them. Every reader goes through here."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import io
import json
import lzma
import os
import re
import sys
import warnings
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, TypeAlias, cast

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError, InputWarning, LimitError
from dpedmodel.model.limits import require_at_most

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 1 << 30
MAX_DIGITS = 4300  # Python's own default; reading a number takes the square of its length
_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ"
_CHUNK = 1 << 24
_OTHER_CODE_PAGES = ("cp1250", "mac_roman", "cp932", "gbk", "big5", "euc_kr", "cp1251")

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


@contextlib.contextmanager
def _reading(path: PathLike) -> Iterator[IO[bytes]]:
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if str(path) == "-" else open(path, "rb") as file:
            yield file
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{display_name(path)}: cannot read it: {cause}") from error


def _unpacking(file: IO[bytes], start: bytes) -> IO[bytes]:
    if start.startswith(_GZIP):
        return cast("IO[bytes]", gzip.GzipFile(fileobj=file))
    return lzma.LZMAFile(file) if start.startswith(_XZ) else file


def _chunks(file: IO[bytes], what: str) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK):
        if (size := size + len(chunk)) > MAX_BYTES:
            raise LimitError(f"{what}: past the limit of {MAX_BYTES:,}")
        yield chunk


def _declared_size(data: bytes) -> int:
    """What the last member of gzip or xz data says that it unpacks to. Only a quick refusal rests on it."""
    if data.startswith(_GZIP):
        size = int.from_bytes(data[-4:], "little")
        return size if 200 * len(data) < size <= 1032 * len(data) else 0  # a cut-off file ends in other bytes
    index = data[-12 - 4 * (int.from_bytes(data[-8:-4], "little") + 1) : -16] if data.endswith(b"YZ") else b""
    numbers = re.findall(rb"[\x80-\xff]{0,8}[\x00-\x7f]", index[1:])  # how many blocks, then each one's two sizes
    return sum((byte & 127) << 7 * k for number in numbers[2::2] for k, byte in enumerate(number))


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for `-`, unpacked if it is gzip or xz."""
    name = display_name(path)
    with _reading(path) as file:
        require_at_most(0 if str(path) == "-" else os.fstat(file.fileno()).st_size, MAX_BYTES, f"{name}: bytes")
        data = b"".join(_chunks(file, f"{name}: bytes"))
        if not data.startswith((_GZIP, _XZ)):
            return data
        what = f"{name}: unpacked bytes"
        require_at_most(_declared_size(data), MAX_BYTES, what)
        for _ in _chunks(_unpacking(io.BytesIO(data), data), what):  # measured first, so that too much takes no memory
            pass
        return _unpacking(io.BytesIO(data), data).read()


def read_start(path: PathLike, size: int = 4096) -> bytes:
    """The first bytes of a file that may be too large to read whole, unpacked if it is gzip or xz."""
    if str(path) == "-":
        return read_bytes(path)[:size]
    with _reading(path) as file:
        return _unpacking(file, cast("io.BufferedReader", file).peek(6)).read(size)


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
            unclear = f"not UTF-8, and the code page is unclear{_guesses(data, start)}"
            raise InputError(f"{name}, line {line}: {unclear}; {advice}") from error
        text = data.decode("cp1252")
        sample = show(text[max(0, start - 12) : start + 12])
        message = f"{name}, line {line}: not UTF-8, so read as Windows-1252 ({sample}); if that is wrong, {advice}"
        warnings.warn(message, InputWarning, stacklevel=3)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: a NUL byte; this is not a text file, or it is damaged")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def encoding_of(data: bytes, given: str | None) -> str:
    """The one in which `decode_text` has read some data."""
    return (
        given or _unicode_encoding(data) or ("utf-8" if data.decode("utf-8", "ignore").encode() == data else "cp1252")
    )


def is_unicode(path: PathLike) -> bool:
    """Whether a file is text that needs no code page."""
    data = read_bytes(path)
    return _unicode_encoding(data) is not None or data.decode("utf-8", "ignore").encode() == data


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
    rare = rb"[\x83\x86-\x89\x98\xa4\xa6\xa8\xac\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbe\xf7]"  # such as the per mille sign
    signs = (
        rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|[\xc0-\xff]{3}|\xc3[\x80-\xbf]",
        rare + rb"[A-Za-z\x80-\x9f\xa1-\xff]{2}|[A-Za-z\x80-\x9f\xa1-\xff]" + rare + rb"[A-Za-z\x80-\x9f\xa1-\xff]",
        rb"[a-z][\x8a\x8c\x8e\x9f]",  # an accented capital after a small letter
        rb"(?:[\x81-\x9f][\x40-\x7e]){2}[\x80-\xff]|[\x82\x83][\x40-\x7e\x9f-\xf1][\x82\x83]",  # Shift-JIS pairs
        rb"(?:^|[\s,;\"])[\x82-\x84\x86-\x89\x8b\x91-\x99\x9b][\x80-\x84\x86-\x90\x95\x98-\x9f\xa1-\xbf]",
        rb"(?:^|[\n\r,;\t\"])[\x82-\x84\x86-\x89\x8b\x92\x94-\x99\x9b][\x40-\x7e\x80-\xfc](?:$|[\n\r,;\t\"\x81-\x9f])",
    )
    return not re.search(b"|".join(signs), data)


def _guesses(data: bytes, start: int) -> str:
    """How the first foreign word reads in each code page that makes letters of it."""
    begin = max(data.rfind(mark, 0, start) for mark in (b",", b";", b"\t", b"\n", b"\r", b'"', b" ")) + 1
    word, found = re.split(rb'[\s,;"]', data[begin : begin + 200])[0], []
    for encoding in _OTHER_CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            text = word.decode(encoding)
            if all(letter.isalpha() or letter.isascii() for letter in text) and data[:1_000_000].decode(encoding):
                found.append(f"{encoding} gives {show(text)}")
    return f" ({', '.join(found)})" if found else ""


def read_text(path: PathLike) -> str:
    """The text of a file."""
    return decode_text(read_bytes(path), display_name(path))


def unix_newlines(text: str) -> str:
    """The text with CRLF and bare CR as LF."""
    return re.sub(r"\r\n?", "\n", text)


def parse_json(text: str, name: str, parse_float: Callable[[str], Any] = float) -> Any:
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

    def whole(digits: str) -> int:
        require_at_most(len(digits.lstrip("-")), MAX_DIGITS, f"{name}: digits in the number {digits[:12]}...")
        return int(digits)

    if not text.strip():
        raise InputError(f"{name}: it is empty")
    try:
        return json.loads(unix_newlines(text), object_pairs_hook=unique, parse_int=whole, parse_float=parse_float)
    except json.JSONDecodeError as error:
        before, after = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos : error.pos + 3]
        if before + after[:1] in (",}", ",]"):
            cause = "a comma is not allowed after the last entry"
        elif after.startswith(("#", "//", "/*", "```")):
            cause = f"{'a Markdown fence' if after == '```' else 'a comment'} is not allowed"
        else:
            cause = error.msg.replace("starting at", "starting here; is the file cut short?").removesuffix(" at")
        raise InputError(f"{name}, line {error.lineno}, column {error.colno}: not JSON: {cause}") from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name}: a value is nested too deeply or is too long") from error
