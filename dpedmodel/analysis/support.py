"""Which engine, analysis and export takes which feature, from the lists by which each of them refuses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from typing import NamedTuple

from dpedmodel.analysis.optimize import SPREAD_FEATURES
from dpedmodel.analysis.sampling import drawing
from dpedmodel.certificates import checking
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines import registry
from dpedmodel.exchange.exports import FORMATS
from dpedmodel.model import features
from dpedmodel.model.rules import KINDS

_WARNS = "warns"


class _Taker(NamedTuple):
    """If it `warns`, it leaves soft rules and an objective out, and says so."""

    name: str
    understood: Container[str]
    warns: bool = False

    def says_of(self, feature: str) -> str:
        if self.warns and feature in features.OPTIMIZING:
            return _WARNS
        return "yes" if feature in self.understood else "no"


def _takers(columns: list[str]) -> Iterator[_Taker]:
    for name, engine in registry.available().items():
        yield _Taker(name, engine.features)
    yield _Taker("Model", STATED)
    yield _Taker("optimize:violations", STATED)
    yield _Taker("optimize:spread", SPREAD_FEATURES)
    for name in ("explain", "closest", "widest_distance"):
        yield _Taker(name, STATED, warns=True)
    yield _Taker("count", features.countable(), warns=True)
    yield _Taker("sample", drawing.FEATURES, warns=True)
    yield _Taker("certify", checking.FEATURES, warns=True)
    yield _Taker("check", checking.FEATURES)
    stated = {feature for feature in columns if feature in STATED}
    for name, format in FORMATS.items():
        yield _Taker(f"export:{name}", stated if format.has_an_objective else stated - features.OPTIMIZING)


def table() -> tuple[list[str], list[tuple[list[str], list[str]]]]:
    """The features; and for each different row, the names of its takers and what it says of each feature."""
    columns = [*sorted(KINDS), "at_least", "weight", "objective"]
    takers_by_row = defaultdict(list)
    for taker in _takers(columns):
        takers_by_row[tuple(taker.says_of(feature) for feature in columns)].append(taker.name)
    return columns, [(names, list(row)) for row, names in takers_by_row.items()]
