"""Files are written whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import gzip
import io
import lzma
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, cast

from dpedmodel.formats.text import PathLike
from dpedmodel.model.errors import InputError


def check_output(path: PathLike | None, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that is an input or has no folder that can take it."""
    if path is None or str(path) == "-":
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
    """The same for all that a command writes, of which no two may be one file."""
    inputs = list(inputs)
    for k, path in enumerate(outputs):
        check_output(path, [*inputs, *(other for other in outputs[:k] if str(other) != "-")])


def _try_writing(folder: Path, name: PathLike) -> None:
    """Permissions do not tell: root has them all, even on a disk that is read-only."""
    try:
        tempfile.NamedTemporaryFile(dir=folder, prefix=".").close()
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
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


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
