"""Notes, reasons and findings are data. Each sort is a class whose fields are the facts, and `str` words it."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, dataclass_transform


@dataclass_transform(frozen_default=True)
class Remark:
    """A subclass is a frozen dataclass. Whoever wants other words than ours goes by `sort` and the fields."""

    def __new__(cls, *_: object, **__: object) -> Self:
        """There are many sorts and a command meets few, so each becomes a dataclass only when it is first used."""
        if "__dataclass_fields__" not in vars(cls):
            dataclass(frozen=True, eq=False, repr=False)(cls)
        return super().__new__(cls)

    @property
    def sort(self) -> str:
        """The class's name, as in `too_close`."""
        return re.sub("(?<!^)(?=[A-Z])", "_", type(self).__name__).lower()

    def to_dict(self) -> dict[str, Any]:
        return {"sort": self.sort} | {name: _as_json(fact) for name, fact in vars(self).items()}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(str(self))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={fact!r}' for name, fact in vars(self).items())})"


def _as_json(fact: Any) -> Any:
    if hasattr(fact, "to_dict"):
        return fact.to_dict()
    return [_as_json(one) for one in fact] if isinstance(fact, list | tuple) else fact


class Reason(Remark):
    """Why there is no valid order."""

    @property
    def is_a_lack_of_room(self) -> bool:
        return False

    @property
    def briefly(self) -> str:
        """Without what goes without saying."""
        return str(self)


class ReadingNote(Remark):
    """What a file's reader skipped or assumed, in the reader's words."""

    text: str

    def __str__(self) -> str:
        return self.text


Notes: TypeAlias = list[Remark]


@contextlib.contextmanager
def reading_notes(notes: Notes) -> Iterator[list[str]]:
    """A list for a reader to write in, which joins the notes when the block ends."""
    texts: list[str] = []
    yield texts
    notes += map(ReadingNote, texts)
