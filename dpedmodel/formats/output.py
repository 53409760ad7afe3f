"""Files are written whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import gzip
import io
import itertools
import lzma
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, cast

from dpedmodel.formats.text import PathLike
from dpedmodel.model.errors import InputError
from dpedmodel.model.folders import try_writing_in

_IN_USE = "another program, such as Excel, has it open, or it is read-only"


def check_output(path: PathLike | None, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that is an input or has no folder that can take it."""
    if path is None or str(path) == "-" or str(path).lower() == os.devnull:
        return
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if target.suffix.lower() in (".bz2", ".zip", ".zst", ".lzma", ".7z"):
        raise InputError(f"{path}: cannot write it: only .gz and .xz compress")
    if not target.resolve().parent.is_dir():
        raise InputError(f"{path}: cannot write it: there is no folder {target.parent}")
    for source in filter(None, inputs):
        same = str(source) != "-" and Path(source).resolve() == target.resolve()
        with contextlib.suppress(OSError, ValueError):
            status = os.fstat(sys.stdin.fileno()) if str(source) == "-" else os.stat(source)
            same = same or (target.is_file() and os.path.samestat(status, target.stat()))
        if same:
            raise InputError(f"{path}: refusing to write over a file that this command also uses")
    if target.is_file() or not target.exists():
        _try_writing(target.resolve().parent, path)


def check_outputs(outputs: Sequence[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """The same for all that a command writes. No two may be one file, and none may be open in another program."""
    inputs = list(inputs)
    for k, path in enumerate(outputs):
        check_output(path, [*inputs, *(other for other in outputs[:k] if str(other) != "-")])
        if path is not None and _is_in_use(Path(path)):
            raise InputError(f"{path}: cannot write it: {_IN_USE}; close it, or give another name")


def _is_in_use(target: Path) -> bool:
    """Only Windows refuses to replace such a file."""
    try:
        if sys.platform == "win32" and target.is_file():
            target.open("r+b").close()
    except PermissionError:
        return True
    return False


def _try_writing(folder: Path, name: PathLike) -> None:
    try:
        try_writing_in(folder)
    except OSError as error:
        raise InputError(f"{name}: cannot write in the folder {folder}: {error.strerror}") from error


def make_folder(path: PathLike) -> Path:
    """The folder, made if it is not there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot make this folder: {error.strerror}") from error
    _try_writing(Path(path), path)
    return Path(path)


@contextlib.contextmanager
def staged(path: PathLike) -> Iterator[Path]:
    """A scratch file beside `path` that takes its place only if the block succeeds."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{secrets.token_hex(4)}.{target.name[-100:]}")
    try:
        yield scratch
        if scratch.exists():
            _put_in_place(scratch, target)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def _put_in_place(scratch: Path, target: Path) -> None:
    """If the old file will not give way, the work is kept beside it."""
    if target.exists():
        shutil.copymode(target, scratch)
    try:
        scratch.replace(target)
    except PermissionError as error:
        names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
        scratch.replace(beside := next(name for name in names if not name.exists()))
        raise InputError(f"{target}: cannot write it: {_IN_USE}; the result is in {beside.name}, beside it") from error


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary file that appears at `path` when complete. `.gz` and `.xz` compress; `-` is standard output."""
    target = Path(path)
    if str(path) == "-":
        sys.stdout.flush()
        if isinstance(sys.stdout.buffer, io.RawIOBase):  # unbuffered, it may write a part and raise nothing
            with open(sys.stdout.fileno(), "wb", closefd=False) as whole:
                yield whole
        else:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    check_output(path)
    with contextlib.ExitStack() as stack:
        device = target.exists() and not target.is_file()  # such as /dev/null, which must not be replaced
        file: IO[bytes] = stack.enter_context(open(target if device else stack.enter_context(staged(path)), "wb"))
        if target.suffix.lower() == ".gz":
            file = cast("IO[bytes]", stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0)))
        elif target.suffix.lower() == ".xz":
            file = stack.enter_context(lzma.LZMAFile(file, "wb", preset=2))
        yield file


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text through `writing`."""
    with writing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def plain_suffix(path: PathLike) -> str:
    """The extension, in lower case, under any `.gz` or `.xz`."""
    return Path(Path(path).name.lower().removesuffix(".gz").removesuffix(".xz")).suffix
