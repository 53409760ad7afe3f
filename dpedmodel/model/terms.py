"""Sums of coefficients over the vertices that take given colors, as linear constraints and objectives have them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from dpedmodel.model import checks
from dpedmodel.model.arrays import Longs
from dpedmodel.model.errors import InputError
from dpedmodel.model.indexed import RuleReader

Terms: TypeAlias = tuple[tuple[int, str, int], ...]  # each a vertex, a color and a coefficient; no pair comes twice

SCHEMA = {"type": "array", "items": {"type": "array", "minItems": 3, "maxItems": 3}}


def read(value: object, place: str, reader: RuleReader) -> Terms:
    """The terms of one vertex and color are added up, and those of 0 left out."""
    summed: Counter[tuple[int, str]] = Counter()
    for k, term in enumerate(checks.sequence(value, place)):
        at = f"{place}[{k}]"
        if len(checks.sequence(term, at)) != 3:
            raise InputError(f"{at}: expected [vertex, color, coefficient], got {checks.show(term)}")
        summed[reader.vertex(term[0], at), reader.color_names(term[1:2], at)[0]] += checks.whole(term[2], at)
    return tuple((vertex, color, coefficient) for (vertex, color), coefficient in summed.items() if coefficient)


def to_list(terms: Terms, vertex_names: Sequence[str] | None) -> list[list[Any]]:
    return [[v if vertex_names is None else vertex_names[v], color, coefficient] for v, color, coefficient in terms]


def renumbered(terms: Terms, new: Longs) -> Terms:
    """The terms when vertex `v` becomes `new[v]`, or goes if that is -1."""
    return tuple((int(new[v]), color, coefficient) for v, color, coefficient in terms if new[v] >= 0)


def without_color(terms: Terms, name: str) -> Terms:
    return tuple(term for term in terms if term[1] != name)


def fewer(terms: Terms) -> Iterator[Terms]:
    """For shrinking: the terms without each one in turn."""
    return (terms[:dropped] + terms[dropped + 1 :] for dropped in range(len(terms)))


def written(words: Sequence[tuple[str, int]], constant: int) -> str:
    """A sum of named things with their factors, as one would write it."""
    sized = [(word if abs(factor) == 1 else f"{abs(factor)} * {word}", factor) for word, factor in words]
    sized += [(str(abs(constant)), constant)] * (bool(constant) or not sized)
    text = " ".join(f"{'-' if factor < 0 else '+'} {word}" for word, factor in sized)
    return text[2:] if text[0] == "+" else f"-{text[2:]}"
