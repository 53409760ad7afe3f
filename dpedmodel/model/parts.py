"""Comparisons and maxima of sums, as an instance stores them. With sums, they make every expression of a `Model`.

An entry lists its *parts* under `define`. Each may use those before it, by number, so a shared one is written once.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from dpedmodel.model import checks
from dpedmodel.model import terms as sums
from dpedmodel.model.errors import InputError
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.limits import MAX_NESTING, MAX_WEIGHT, require_at_most

Uses: TypeAlias = tuple[tuple[int, int], ...]  # each the number of a part, and a coefficient

_INTEGER = {"type": "integer"}
USES_SCHEMA = {"type": "array", "items": {"type": "array", "items": _INTEGER, "minItems": 2, "maxItems": 2}}
_SUM_SCHEMA = {
    "type": "object",
    "additionalProperties": False,
    "properties": {"terms": sums.SCHEMA, "parts": USES_SCHEMA, "constant": _INTEGER},
}
DEFINE_SCHEMA = {
    "type": "array",
    "items": {
        "description": "The `max` of some sums; or 1 if a `sum` is between `at_least` and `at_most`, and otherwise 0.",
        "type": "object",
        "additionalProperties": False,
        "oneOf": [{"required": ["max"]}, {"required": ["sum"]}],
        "properties": {
            "max": {"type": "array", "items": _SUM_SCHEMA, "minItems": 1},
            "sum": _SUM_SCHEMA,
            "at_least": _INTEGER,
            "at_most": _INTEGER,
        },
    },
}


class Sum(NamedTuple):
    terms: sums.Terms = ()
    parts: Uses = ()
    constant: int = 0

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        keys = {"terms": sums.to_list(self.terms, vertex_names), "parts": list(map(list, self.parts))}
        return {key: value for key, value in (keys | {"constant": self.constant}).items() if value}

    def value(self, color_of: Callable[[int], str], part_values: Sequence[int]) -> int:
        held = sum(coefficient for v, color, coefficient in self.terms if color_of(v) == color)
        return self.constant + held + sum(coefficient * part_values[number] for number, coefficient in self.parts)

    def size(self, part_sizes: Sequence[int]) -> int:
        """No value of it is farther from 0."""
        size = abs(self.constant)
        for _, _, coefficient in self.terms:
            size += abs(coefficient)
        for number, coefficient in self.parts:
            size += abs(coefficient) * part_sizes[number]
        return size


class Part(NamedTuple):
    """The maximum of `sums`; or if it `compares`, whether its one sum is in a range, in which None is no bound."""

    sums: tuple[Sum, ...]
    compares: bool = False
    at_least: int | None = None
    at_most: int | None = None

    def to_dict(self, vertex_names: Sequence[str] | None) -> dict[str, Any]:
        if not self.compares:
            return {"max": [own.to_dict(vertex_names) for own in self.sums]}
        keys = {"sum": self.sums[0].to_dict(vertex_names), "at_least": self.at_least, "at_most": self.at_most}
        return {key: value for key, value in keys.items() if value is not None}


Parts: TypeAlias = tuple[Part, ...]


def values(parts: Parts, color_of: Callable[[int], str]) -> list[int]:
    """The value of each part. This is the verifier's side."""
    found: list[int] = []
    for part in parts:
        value = max(own.value(color_of, found) for own in part.sums)
        too_low = part.at_least is not None and value < part.at_least
        too_high = part.at_most is not None and value > part.at_most
        found.append(int(not (too_low or too_high)) if part.compares else value)
    return found


def sizes(parts: Parts, place: str = "") -> list[int]:
    """How far from 0 each part can be. One whose sums could pass the limit is refused."""
    found: list[int] = []
    for number, part in enumerate(parts):
        if (largest := max([own.size(found) for own in part.sums])) > MAX_WEIGHT:
            require_at_most(largest, MAX_WEIGHT, f"{place}: the sum of the coefficients in its part {number}")
        found.append(1 if part.compares else largest)
    return found


def with_terms(parts: Parts, change: Callable[[sums.Terms], sums.Terms]) -> Parts:
    return tuple(part._replace(sums=tuple(x._replace(terms=change(x.terms)) for x in part.sums)) for part in parts)


def read_bounds(entry: Mapping[str, Any], place: str) -> tuple[int | None, int | None]:
    """`at_least` and `at_most` of a sum, which may be negative."""
    least, most = (checks.whole(entry[x], f"{place}.{x}") if x in entry else None for x in ("at_least", "at_most"))
    if least is not None and most is not None and least > most:
        raise InputError(f"{place}: at_least is {least:,}, which is above at_most, {most:,}")
    return least, most


def read_uses(value: object, place: str, defined: int) -> Uses:
    summed = Counter[int]()
    for k, use in enumerate(checks.sequence(value, place)):
        at = f"{place}[{k}]"
        if len(checks.sequence(use, at)) != 2:
            raise InputError(f"{at}: expected [number of a part, coefficient], got {checks.show(use)}")
        if (number := checks.natural(use[0], at)) >= defined:
            raise InputError(f"{at}: part {number} is not defined before this place")
        summed[number] += checks.whole(use[1], at)
    return tuple((number, coefficient) for number, coefficient in summed.items() if coefficient)


def read(value: object, place: str, reader: RuleReader) -> Parts:
    """The parts under the key `define` of the entry at `place`."""
    parts, depths = list[Part](), list[int]()
    for number, given in enumerate(checks.sequence(value, f"{place}.define")):
        entry = checks.mapping(given, at := f"{place}.define[{number}]")
        compares = "max" not in entry
        checks.keys(entry, ("sum", "at_least", "at_most") if compares else ("max",), ["sum"] * compares, at)
        own = tuple(_read_sums(entry, at, reader, number))
        depths.append(1 + max((depths[used] for one in own for used, _ in one.parts), default=0))
        require_at_most(depths[-1], MAX_NESTING, f"{at}: the depth of nesting")
        parts.append(Part(own, compares, *read_bounds(entry, at)))
    sizes(tuple(parts), place)
    return tuple(parts)


def _read_sums(entry: Mapping[str, Any], place: str, reader: RuleReader, defined: int) -> Iterator[Sum]:
    listed = [entry["sum"]] if "sum" in entry else checks.sequence(entry["max"], f"{place}.max")
    if not listed:
        raise InputError(f"{place}.max: it needs at least one sum")
    for k, given in enumerate(listed):
        own = checks.mapping(given, at := f"{place}.sum" if "sum" in entry else f"{place}.max[{k}]")
        checks.keys(own, ("terms", "parts", "constant"), (), at)
        yield Sum(
            sums.read(own.get("terms", ()), f"{at}.terms", reader),
            read_uses(own.get("parts", ()), f"{at}.parts", defined),
            checks.whole(own.get("constant", 0), f"{at}.constant"),
        )
