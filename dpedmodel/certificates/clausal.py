"""An outside SAT solver's proof, checked against its CNF. It may be DRAT or LRAT, in text or binary."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from dpedmodel.certificates import drat, lrat, proof_files
from dpedmodel.certificates.proof_files import MalformedError
from dpedmodel.runtime.clock import Clock

MAX_BYTES = 500_000_000
_OTHER_FORMATS = {b"o": "FRAT", b"pseudo-Boolean proof": "VeriPB"}


class Verdict(NamedTuple):
    """The proof refutes the CNF unless it has a `flaw`."""

    flaw: str | None
    format: str = ""
    lemmas: int = 0


def other_format(proof: Path) -> str | None:
    """The name of its format, if it is one that solvers write and we do not read."""
    if not proof.is_file():
        return None
    with proof.open("rb") as file:
        start = file.read(100)
    return next((name for first_bytes, name in _OTHER_FORMATS.items() if start.startswith(first_bytes)), None)


def check(cnf: Path, proof: Path, clock: Clock) -> Verdict:
    """A file does not say which format it has, and a short one may read as both. It passes if either reading does."""
    formula, data = proof_files.read(cnf.read_bytes()), proof.read_bytes() if proof.is_file() else b""
    is_binary, is_empty = proof_files.is_binary(data), not data
    try:
        lists = proof_files.read(data)
    except MalformedError as error:
        return Verdict(f"it is neither DRAT nor LRAT: {error}")
    formats = (lrat, drat) if not is_binary and _begins_like_lrat(data) else (drat, lrat)
    del data
    failures, malformed = [], []
    for format in formats:
        try:
            read = format.Proof.of(lists, is_binary)
        except MalformedError as error:
            malformed.append(error)
            continue
        if (flaw := read.flaw(formula, clock)) is None:
            return Verdict(None, format.NAME, read.lemmas)
        failures.append(Verdict("it wrote no proof" if is_empty else flaw, format.NAME, read.lemmas))
        if not is_binary:
            break
    return failures[0] if failures else Verdict(f"it is neither DRAT nor LRAT: {malformed[0]}")


def _begins_like_lrat(text: bytes) -> bool:
    """Its first step has two lists, or a number before its d."""
    lines = (line.split() for line in text[:1_000_000].splitlines() if line.strip() and not line.startswith(b"c"))
    words = next(lines, [])
    return words.count(b"0") > 1 or words[1:2] == [b"d"]
