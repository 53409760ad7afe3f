"""What an outside program left behind in one run."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from dpedmodel.engines.commands import OUT, PROOF
from dpedmodel.runtime import shell

MOST_BYTES = 1_000_000  # that are kept of each file
STDOUT, STDERR = "stdout", "stderr"


@dataclass(frozen=True)
class Transcript:
    """`command` names its files without their folder. `files` has those that it wrote and that are not empty.

    If it was `killed_in_silence`, its time ran out before it had written anything that is an answer.
    """

    command: list[str]
    files: Mapping[str, bytes]
    killed_in_silence: bool = False

    @classmethod
    def of(cls, command: list[str], folder: Path, killed_in_silence: bool) -> Transcript:
        """A proof is of use only if it is whole."""
        paths = [*result_files(folder), folder / STDOUT, folder / STDERR]
        files = {path.name: ends_of(path) for path in paths if path.is_file()}
        if (folder / PROOF).is_file() and (folder / PROOF).stat().st_size <= MOST_BYTES:
            files[PROOF] = (folder / PROOF).read_bytes()
        words = [word.replace(f"{folder}{os.sep}", "") for word in command]
        return cls(words, {name: data for name, data in files.items() if data}, killed_in_silence)

    @property
    def printed(self) -> dict[str, bytes]:
        """Its answer first."""
        return {name: data for name, data in self.files.items() if name != PROOF}

    def as_one_file(self) -> bytes:
        parts = (b"==== %s\n%s\n" % (name.encode(), data.rstrip(b"\n")) for name, data in self.printed.items())
        return f"$ {shell.join(self.command)}\n".encode(errors="backslashreplace") + b"".join(parts)


def result_files(folder: Path) -> list[Path]:
    """Some solvers need an extension after `{out}`, as in `{out}.sol`, or add one."""
    return sorted(path for path in folder.glob(f"{OUT}*") if path.is_file())


def ends_of(path: Path, most: int = MOST_BYTES) -> bytes:
    """A long file without its middle."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= most:
            return file.read(most)
        start = file.read(most // 2)
        file.seek(size - most // 2)
        return start + f"\n[{size - most:,} bytes are left out here]\n".encode() + file.read(most // 2)
