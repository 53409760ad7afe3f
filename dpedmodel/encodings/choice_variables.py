"""The variables of a `Model`, as users name them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from dpedmodel.encodings.expressions import Choice, Expression
from dpedmodel.model import checks
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import VertexReader
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, require_at_most
from dpedmodel.model.result import Result


class ChoiceVariables(Mapping[Choice, Expression]):
    """`x[vertex, color]` is 1 if the vertex takes the color, and otherwise 0. A slice for either gives a list."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._made = instance, dict[Choice, Expression]()
        self._reader = RuleReader(instance.colors, VertexReader(instance.size, instance.names))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"x: expected x[vertex, color], got x[{show(key)}]")
        if type(key[0]) is int and type(key[1]) is str and key in self._made:
            return self._made[key]
        if isinstance(key[0], slice) or isinstance(key[1], slice):
            return self._sliced(*key)
        key = self._reader.vertex(key[0], "x"), self._instance.colors[self._reader.color(key[1], "x")]
        self._made.setdefault(key, Expression(self, (key, 1))).is_boolean = True
        return self._made[key]

    def _sliced(self, vertex: Any, color: Any) -> list[Expression]:
        """By vertex, and then by color."""
        if isinstance(color, slice) and color != slice(None):
            raise InputError("x: colors have no order to slice by; write x[vertex, :] for all of them")
        try:
            vertices = range(self._instance.size)[vertex] if isinstance(vertex, slice) else [vertex]
        except (TypeError, ValueError) as error:
            raise InputError(f"x: a slice of vertices takes their numbers, as a list's does: {error}") from None
        if isinstance(color, slice):
            colors = self._instance.colors
        else:
            colors = (self._instance.colors[self._reader.color(color, "x")],)
        require_at_most(len(vertices) * len(colors), MAX_MODEL_SIZE, "x: variables in a slice")
        return [self[v, name] for v in vertices for name in colors]

    def colors_in(self, coloring: Sequence[str] | Result) -> Sequence[str]:
        """It must have one of the instance's colors for each vertex."""
        if isinstance(coloring, Result):
            if coloring.coloring is None:
                raise InputError(f"value: the result is {coloring.status}, so it has no coloring")
            coloring = coloring.coloring
        colors = checks.sequence(coloring, "value: the coloring")
        if len(colors) != self._instance.size:
            raise InputError(f"value: the coloring has {len(colors):,} entries for {self._instance.size:,} vertices")
        for name in set(map(str, colors)) - set(self._instance.colors):
            raise InputError(f"value: {show(name)} is not a color of this model")
        return colors

    def __contains__(self, key: object) -> bool:
        try:
            return isinstance(self[key], Expression)
        except InputError:
            return False

    def __iter__(self) -> Iterator[Choice]:
        return ((v, color) for v in range(self._instance.size) for color in self._instance.colors)

    def __len__(self) -> int:
        return self._instance.size * len(self._instance.colors)
