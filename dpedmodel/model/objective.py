"""The key `objective` of an instance. A coloring's value also has the costs of the soft rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dpedmodel.model import checks
from dpedmodel.model import parts as defined
from dpedmodel.model import terms as sums
from dpedmodel.model.errors import InputError
from dpedmodel.model.indexed import RuleReader

SCHEMA = {
    "description": "A coloring's value is `constant`, plus the [vertex, color, coefficient] `terms` that hold, plus "
    "the soft rules' costs (minus them, with `maximize`).",
    "type": "object",
    "additionalProperties": False,
    "properties": {
        "terms": sums.SCHEMA,
        "constant": {"type": "integer"},
        "maximize": {"type": "boolean"},
        "define": defined.DEFINE_SCHEMA,
        "parts": defined.USES_SCHEMA,
    },
}


@dataclass(frozen=True)
class Objective:
    """The key `objective` of instance JSON."""

    terms: sums.Terms = ()
    constant: int = 0
    maximize: bool = False
    define: defined.Parts = ()
    parts: defined.Uses = ()

    @classmethod
    def read(cls, value: object, reader: RuleReader) -> Objective:
        entry = checks.mapping(value, "objective")
        checks.keys(entry, ("terms", "constant", "maximize", "define", "parts"), (), "objective")
        if not isinstance(maximize := entry.get("maximize", False), bool):
            raise InputError(f"objective.maximize: expected true or false, got {checks.show(maximize)}")
        terms = sums.read(entry.get("terms", ()), "objective.terms", reader)
        define = defined.read(entry.get("define", ()), "objective", reader)
        parts = defined.read_uses(entry.get("parts", ()), "objective.parts", len(define))
        constant = checks.whole(entry.get("constant", 0), "objective.constant")
        return cls(terms, constant, maximize, define if parts else (), parts)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        keys = {"define": [part.to_dict(vertex_names) for part in self.define], "maximize": self.maximize}
        return self.total.to_dict(vertex_names) | {key: value for key, value in keys.items() if value}

    @property
    def total(self) -> defined.Sum:
        return defined.Sum(self.terms, self.parts, self.constant)

    def with_terms(self, change: Callable[[sums.Terms], sums.Terms]) -> Objective:
        """With the same change to its own terms and to those of its parts."""
        return replace(self, terms=change(self.terms), define=defined.with_terms(self.define, change))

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
        terms = checks.plural(len(self.terms) + len(self.parts), "term")
        return f"{'maximize' if self.maximize else 'minimize'} {terms}{constant}"

    def roles(self) -> Mapping[str, Hashable] | None:
        """As for a rule: colors of one mark can swap, and None tells all apart."""
        if self.parts:
            return None
        by_color = defaultdict(set)
        for vertex, color, coefficient in self.terms:
            by_color[color].add((vertex, coefficient))
        return {color: frozenset(own) for color, own in by_color.items()}
