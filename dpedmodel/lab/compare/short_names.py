"""Names that fit a column of the report, for engines that the user gave none."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

from dpedmodel.lab.compare.journal import Record
from dpedmodel.lab.compare.scores import Comparison
from dpedmodel.runtime import shell

_LONGEST = 14
_SCRIPTS = (".py", ".sh", ".jar")


def of(labels: Sequence[str]) -> dict[str, str]:
    """A short label stays. A long one becomes its program's name, with a number if that is taken."""
    names = {label: label for label in labels if len(label) <= _LONGEST}
    for label in (label for label in labels if label not in names):
        stem = _stem(label)
        numbered = (f"{stem} {number}" for number in itertools.count(2))
        names[label] = next(name for name in itertools.chain([stem], numbered) if name not in names.values())
    return names


def _stem(label: str) -> str:
    kind, _, rest = label.partition(":")
    if kind == "py":
        return rest.rpartition(":")[2]
    if kind != "exec":
        return label
    words = shell.split(re.sub(r" #\d+$", "", rest))
    return PurePath(next((word for word in words if word.endswith(_SCRIPTS)), words[0])).stem


def renamed(comparison: Comparison, names: Mapping[str, str]) -> Comparison:
    def short(record: Record) -> Record:
        return replace(record, engine=names.get(record.engine, record.engine))

    return replace(
        comparison,
        records=list(map(short, comparison.records)),
        earlier=list(map(short, comparison.earlier)),
        seed_notes={names.get(label, label): note for label, note in comparison.seed_notes.items()},
    )
