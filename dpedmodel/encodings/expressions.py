"""Linear expressions over a model's variables, as users write them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NoReturn, TypeAlias

from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.graphs import VertexReader
from dpedmodel.model.indexed import RuleReader
from dpedmodel.model.instance import Instance

Choice: TypeAlias = tuple[int, str]


def _integer(value: object, role: str) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{role} must be an integer, got {show(value)}; scale fractions up to whole numbers")
    return int(value)


class Expression:
    """A sum of parts, each with a factor. It is flattened only when used, so a long `sum()` takes linear time."""

    __slots__ = ("_owner", "_parts")
    __array_ufunc__ = None  # so that a NumPy integer leaves the product to us

    def __init__(self, owner: ChoiceVariables, *parts: tuple[Expression | Choice | None, int]) -> None:
        self._owner, self._parts = owner, parts  # a part of None is the constant 1

    def _plus(self, other: object, own: int, factor: int) -> Expression:
        if not isinstance(other, Expression):
            return Expression(self._owner, (self, own), (None, factor * _integer(other, "a constant")))
        if other._owner is not self._owner:
            raise InputError("this expression mixes the variables of two models")
        return Expression(self._owner, (self, own), (other, factor))

    def __add__(self, other: Expression | int) -> Expression:
        return self._plus(other, 1, 1)

    __radd__ = __add__

    def __sub__(self, other: Expression | int) -> Expression:
        return self._plus(other, 1, -1)

    def __rsub__(self, other: int) -> Expression:
        return self._plus(other, -1, 1)

    def __mul__(self, factor: int) -> Expression:
        if isinstance(factor, Expression):
            raise InputError("a product of two variables is not linear")
        return Expression(self._owner, (self, _integer(factor, "a coefficient")))

    __rmul__ = __mul__

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __le__(self, other: Expression | int) -> Constraint:
        return Constraint(self - other, None, 0)

    def __ge__(self, other: Expression | int) -> Constraint:
        return Constraint(self - other, 0, None)

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, 0, 0)

    def __ne__(self, other: object) -> NoReturn:
        raise InputError("a constraint is written with <=, >= or ==, and not with <, > or !=")

    __lt__ = __gt__ = __ne__

    def __truediv__(self, other: object) -> NoReturn:
        raise InputError("a coefficient must be an integer, so multiply the other terms instead of dividing")

    def __bool__(self) -> NoReturn:
        raise InputError("a variable has no value before solving; read it from the result's coloring")

    def flattened(self, owner: ChoiceVariables | None = None) -> tuple[list[tuple[int, str, int]], int]:
        """Its terms, each a vertex, a color and a coefficient, and its constant."""
        if owner is not None and owner is not self._owner:
            raise InputError("these are the variables of another model")
        summed, inner_first = self._walk()
        factors = {id(self): 1}
        for expression in reversed(inner_first):  # so each has its whole factor before it hands that on
            own = factors.pop(id(expression))
            for part, factor in expression._parts:
                if isinstance(part, Expression):
                    factors[id(part)] = factors.get(id(part), 0) + own * factor
                else:
                    summed[part] += own * factor
        return [(*choice, weight) for choice, weight in summed.items() if choice and weight], summed[None]

    def _walk(self) -> tuple[dict[Choice | None, int], list[Expression]]:
        """A 0 for each variable, in the order of writing; and each subexpression once, after all of its parts."""
        zeros: dict[Choice | None, int] = {None: 0}
        inner_first, seen, pending = [], set(), [(self, iter(self._parts))]
        while pending:
            for part, _ in pending[-1][1]:
                if not isinstance(part, Expression):
                    zeros[part] = 0
                elif id(part) not in seen:
                    seen.add(id(part))
                    pending.append((part, iter(part._parts)))
                    break
            else:
                inner_first.append(pending.pop()[0])
        return zeros, inner_first

    def __repr__(self) -> str:
        terms, constant = self.flattened()
        return " ".join([*(f"{weight:+} x[{v}, {color!r}]" for v, color, weight in terms), f"{constant:+}"])


@dataclass(frozen=True, eq=False)
class Constraint:
    """`least <= expression <= most`, where None is no bound."""

    expression: Expression
    least: int | None
    most: int | None

    def __bool__(self) -> NoReturn:
        raise InputError("a constraint is not true or false; write a <= x <= b as two, and give each to Model.add")


class ChoiceVariables(Mapping[Choice, Expression]):
    """`x[vertex, color]` is 1 if the vertex takes the color, and otherwise 0."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._reader = RuleReader(instance.colors, VertexReader(instance.size, instance.names))

    def __getitem__(self, key: Any) -> Expression:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"x: expected x[vertex, color], got x[{show(key)}]")
        vertex, color = self._reader.vertex(key[0], "x"), self._reader.color(key[1], "x")
        return Expression(self, ((vertex, self._instance.colors[color]), 1))

    def __contains__(self, key: object) -> bool:
        try:
            return self[key] is not None
        except InputError:
            return False

    def __iter__(self) -> Iterator[Choice]:
        return ((v, color) for v in range(self._instance.size) for color in self._instance.colors)

    def __len__(self) -> int:
        return self._instance.size * len(self._instance.colors)
