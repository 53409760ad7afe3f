"""A linear constraint on which vertex takes which color. `Model.add` makes these."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from dpedmodel.model import checks
from dpedmodel.model.basic import BasicInstance
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import Graph
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_WEIGHT, require_at_most
from dpedmodel.model.rules.rule import ColoringView, Rule
from dpedmodel.model.violations import Violation

_MOST_SHOWN = 6


@dataclass(frozen=True, kw_only=True)
class Linear(Rule):
    """Each term is a vertex, a color and a coefficient. Those of the vertices that have the color are added up."""

    key = "linear"
    kind = "constraint"
    schema: ClassVar[dict[str, Any]] = {
        "description": "The sum of the coefficients of the [vertex, color, coefficient] terms that hold is bounded.",
        "required": ["terms"],
        "properties": {
            "terms": {"type": "array", "items": {"type": "array", "minItems": 3, "maxItems": 3}},
            "at_least": {"type": "integer"},
            "at_most": {"type": "integer"},
        },
    }

    terms: tuple[tuple[int, str, int], ...]
    at_least: int | None = None
    at_most: int | None = None

    @classmethod
    def read(cls, entry: Mapping[str, Any], place: str, reader: RuleReader, graph: Graph) -> Self:
        summed: Counter[tuple[int, str]] = Counter()
        for k, term in enumerate(checks.sequence(entry["terms"], f"{place}.terms")):
            at = f"{place}.terms[{k}]"
            if len(checks.sequence(term, at)) != 3:
                raise InputError(f"{at}: expected [vertex, color, coefficient], got {checks.show(term)}")
            summed[reader.vertex(term[0], at), *reader.color_names(term[1:2], at)] += checks.whole(term[2], at)  # type: ignore[index]
        least, most = (checks.whole(entry[x], f"{place}.{x}") if x in entry else None for x in ("at_least", "at_most"))
        if least is not None and most is not None and least > most:
            raise InputError(f"{place}: at_least is {least:,}, which is above at_most, {most:,}")
        require_at_most(sum(map(abs, summed.values())), MAX_WEIGHT, f"{place}: the sum of its coefficients")
        return cls(
            terms=tuple((v, a, weight) for (v, a), weight in summed.items() if weight), at_least=least, at_most=most
        )

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        bounds = {"at_least": self.at_least, "at_most": self.at_most}
        terms = [[v if vertex_names is None else vertex_names[v], color, weight] for v, color, weight in self.terms]
        return {"terms": terms, **{key: bound for key, bound in bounds.items() if bound is not None}}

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

    def simpler(self) -> Iterator[Self]:
        for dropped in range(len(self.terms)):
            yield replace(self, terms=self.terms[:dropped] + self.terms[dropped + 1 :])
        if self.at_least is not None and self.at_most is not None:
            yield replace(self, at_least=None)
            yield replace(self, at_most=None)
