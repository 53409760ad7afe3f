"""The linear part of an instance's objective. Its soft rules are the other part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dpedmodel.model import checks
from dpedmodel.model import terms as sums
from dpedmodel.model.errors import InputError
from dpedmodel.model.indexed import RuleReader

SCHEMA = {
    "description": "A coloring's value is `constant`, plus the [vertex, color, coefficient] `terms` that hold, plus "
    "the soft rules' costs (minus them, with `maximize`).",
    "type": "object",
    "additionalProperties": False,
    "properties": {"terms": sums.SCHEMA, "constant": {"type": "integer"}, "maximize": {"type": "boolean"}},
}


@dataclass(frozen=True)
class Objective:
    """The key `objective` of instance JSON."""

    terms: sums.Terms = ()
    constant: int = 0
    maximize: bool = False

    @classmethod
    def read(cls, value: object, reader: RuleReader) -> Objective:
        entry = checks.mapping(value, "objective")
        checks.keys(entry, ("terms", "constant", "maximize"), (), "objective")
        if not isinstance(maximize := entry.get("maximize", False), bool):
            raise InputError(f"objective.maximize: expected true or false, got {checks.show(maximize)}")
        terms = sums.read(entry.get("terms", ()), "objective.terms", reader)
        return cls(terms, checks.whole(entry.get("constant", 0), "objective.constant"), maximize)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        keys = {"terms": sums.to_list(self.terms, vertex_names), "constant": self.constant, "maximize": self.maximize}
        return {key: value for key, value in keys.items() if value}

    @property
    def sign(self) -> int:
        """Engines minimize a *cost*, which is the value times this."""
        return -1 if self.maximize else 1

    @property
    def costs(self) -> sums.Terms:
        """The terms, as they count in the cost."""
        return tuple((v, color, self.sign * coefficient) for v, color, coefficient in self.terms)

    @property
    def sentence(self) -> str:
        constant = f" and the constant {self.constant:,}" if self.constant else ""
        return f"{'maximize' if self.maximize else 'minimize'} {checks.plural(len(self.terms), 'term')}{constant}"

    def roles(self) -> Mapping[str, Hashable]:
        """A mark for each color that it names, such that colors of one mark can swap."""
        by_color = defaultdict(set)
        for vertex, color, coefficient in self.terms:
            by_color[color].add((vertex, coefficient))
        return {color: frozenset(own) for color, own in by_color.items()}
