"""A constraint on a sum that has comparisons and maxima in it. `Model.add` makes these."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from dpedmodel.model import parts
from dpedmodel.model import terms as sums
from dpedmodel.model.arrays import Longs
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_WEIGHT, require_at_most
from dpedmodel.model.rules.rule import ColoringView, Rule, given
from dpedmodel.model.violations import Violation

_MOST_SHOWN = 4  # terms of a sum
_DEEPEST_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class Formula(Rule):
    """`total` has terms, and uses parts of `define`."""

    key = "formulas"
    kind = "constraint"
    may_be_soft = True
    schema: ClassVar[dict[str, Any]] = {
        "description": "A sum of `terms`, and of `parts` that are listed under `define`, is bounded.",
        "required": ["define"],
        "properties": {
            "define": parts.DEFINE_SCHEMA,
            "terms": sums.SCHEMA,
            "parts": parts.USES_SCHEMA,
            "at_least": {"type": "integer"},
            "at_most": {"type": "integer"},
        },
    }

    define: parts.Parts
    total: parts.Sum
    at_least: int | None = None
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        define, (least, most) = parts.read(entry["define"], place, reader), parts.read_bounds(entry, place)
        terms = sums.read(entry.get("terms", ()), f"{place}.terms", reader)
        total = parts.Sum(terms, parts.read_uses(entry.get("parts", ()), f"{place}.parts", len(define)))
        require_at_most(total.size(parts.sizes(define)), MAX_WEIGHT, f"{place}: the sum of its coefficients")
        return cls(define=define, total=total, at_least=least, at_most=most)

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        define = [part.to_dict(vertex_names) for part in self.define]
        return (
            {"define": define} | self.total.to_dict(vertex_names) | given(at_least=self.at_least, at_most=self.at_most)
        )

    def sentence(self, instance: BasicInstance) -> str:
        return f"{self._compared(self.total, self.at_least, self.at_most, instance, 0)} must hold"

    def _compared(
        self, total: parts.Sum, least: int | None, most: int | None, instance: BasicInstance, depth: int
    ) -> str:
        text = self._sum_text(total, instance, depth)
        if least is not None and most is not None:
            return f"{text} == {most:,}" if least == most else f"{least:,} <= {text} <= {most:,}"
        return f"{text} >= {least:,}" if least is not None else f"{text} <= {most:,}" if most is not None else "true"

    def _sum_text(self, total: parts.Sum, instance: BasicInstance, depth: int) -> str:
        def part(number: int) -> str:
            own = self.define[number]
            if depth == _DEEPEST_SHOWN:
                return "(...)"
            if own.compares:
                return f"({self._compared(own.sums[0], own.at_least, own.at_most, instance, depth + 1)})"
            shown = [self._sum_text(one, instance, depth + 1) for one in own.sums[:_MOST_SHOWN]]
            return f"max({', '.join(shown + ['...'] * (len(own.sums) > _MOST_SHOWN))})"

        words: list[tuple[str, int]] = [
            (f"x[{instance.label(v)}, {color!r}]", factor) for v, color, factor in total.terms[:_MOST_SHOWN]
        ]
        words += [("...", 1)] * (len(total.terms) > _MOST_SHOWN)
        words += [(part(number), factor) for number, factor in total.parts[:_MOST_SHOWN]]
        words += [("...", 1)] * (len(total.parts) > _MOST_SHOWN)
        return sums.written(words, total.constant)

    def violations(self, coloring: ColoringView) -> Iterator[Violation]:
        def color_of(vertex: int) -> str:
            return coloring.instance.colors[int(coloring.colors[vertex])]

        value = self.total.value(color_of, parts.values(self.define, color_of))
        for bound, sign in ((self.at_most, 1), (self.at_least, -1)):
            if bound is not None and sign * (value - bound) > 0:
                how = f"{self.sentence(coloring.instance)}, but the sum is {value:,}"
                yield self.broken(how, self.vertices, value - bound)

    @property
    def vertices(self) -> list[int]:
        """Those that it speaks of."""
        return sorted({vertex for vertex, _, _ in self._every_term()})

    def _every_term(self) -> Iterator[tuple[int, str, int]]:
        for one in (self.total, *(one for part in self.define for one in part.sums)):
            yield from one.terms

    def _with_terms(self, change: Callable[[sums.Terms], sums.Terms]) -> Self:
        total = self.total._replace(terms=change(self.total.terms))
        return replace(self, define=parts.with_terms(self.define, change), total=total)

    def renumbered(self, new: Longs) -> Self:
        return self._with_terms(lambda terms: sums.renumbered(terms, new))

    def without_color(self, name: str) -> Self:
        return self._with_terms(lambda terms: sums.without_color(terms, name))

    def simpler(self) -> Iterator[Self]:
        yield from super().simpler()
        for term in dict.fromkeys(self._every_term()):
            yield self._with_terms(lambda terms, term=term: tuple(other for other in terms if other != term))  # type: ignore[misc]
