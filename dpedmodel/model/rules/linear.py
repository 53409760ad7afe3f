"""A linear constraint on which vertex takes which color. `Model.add` makes these."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from dpedmodel.model import terms as sums
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_WEIGHT, require_at_most
from dpedmodel.model.parts import read_bounds
from dpedmodel.model.rules.rule import ColoringView, Rule, given
from dpedmodel.model.violations import Violation

_MOST_SHOWN = 6


@dataclass(frozen=True, kw_only=True)
class Linear(Rule):
    """Each term is a vertex, a color and a coefficient. Those of the vertices that have the color are added up."""

    key = "linear"
    kind = "constraint"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "The sum of the coefficients of the [vertex, color, coefficient] terms that hold is bounded.",
        "required": ["terms"],
        "properties": {"terms": sums.SCHEMA, "at_least": {"type": "integer"}, "at_most": {"type": "integer"}},
    }

    terms: sums.Terms
    at_least: int | None = None
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        terms = sums.read(entry["terms"], f"{place}.terms", reader)
        least, most = read_bounds(entry, place)
        require_at_most(sum(abs(term[2]) for term in terms), MAX_WEIGHT, f"{place}: the sum of its coefficients")
        return cls(terms=terms, at_least=least, at_most=most)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        return given(terms=sums.to_list(self.terms, vertex_names), at_least=self.at_least, at_most=self.at_most)

    def sentence(self, instance: BasicInstance) -> str:
        words = [f"{weight:+} x[{instance.label(v)}, {color!r}]" for v, color, weight in self.terms[:_MOST_SHOWN]]
        total = " ".join(words + ["..."] * (len(self.terms) > _MOST_SHOWN)) or "0"
        if self.at_least is not None and self.at_least == self.at_most:
            return f"{total} must be {self.at_least:,}"
        bounds = {"at least": self.at_least, "at most": self.at_most}
        return f"{total} must be {' and '.join(f'{x} {k:,}' for x, k in bounds.items() if k is not None) or 'anything'}"

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        names = coloring.instance.colors
        held = [(v, weight) for v, color, weight in self.terms if names[coloring.colors[v]] == color]
        total = sum(weight for _, weight in held)
        for bound, sign in ((self.at_most, 1), (self.at_least, -1)):
            if bound is not None and sign * (total - bound) > 0:
                how = f"{self.sentence(coloring.instance)}, but is {total:,}"
                yield self.broken(how, [v for v, _ in held], total - bound)

    def renumbered(self, new: Longs) -> Self:
        return replace(self, terms=sums.renumbered(self.terms, new))

    def without_color(self, name: str) -> Self:
        return replace(self, terms=sums.without_color(self.terms, name))

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        yield from (replace(self, terms=terms) for terms in sums.fewer(self.terms))
        if self.at_least is not None and self.at_most is not None:
            yield replace(self, at_least=None)
            yield replace(self, at_most=None)
