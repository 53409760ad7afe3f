"""Expressions over a model's variables, as users write them. Each is a function of the coloring."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NoReturn, Protocol, TypeAlias

import numpy as np

from dpedmodel.encodings import expression_text
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_NESTING, require_at_most
from dpedmodel.model.result import Result

Choice: TypeAlias = tuple[int, str]
Leaf: TypeAlias = "Choice | Operation | None"  # None is the constant 1

_FEW_PARTS = 64  # up to these, a plain walk is quicker than one that looks out for shared subexpressions


def _integer(value: object, role: str) -> int:
    if type(value) is int:
        return value
    if not isinstance(value, Integral | np.bool_):
        raise InputError(f"{role} must be an integer, got {show(value)}; scale fractions up to whole numbers")
    return int(value)


class Owner(Protocol):
    """The variables of one model."""

    def colors_in(self, coloring: Sequence[str] | Result) -> Sequence[str]: ...


class Operation:
    """The maximum of `operands`; or if it `compares`, whether its one operand is from `least` to `most`."""

    __slots__ = ("compares", "least", "most", "operands")

    def __init__(
        self, operands: tuple[Expression, ...], compares: bool, least: int | None = None, most: int | None = None
    ) -> None:
        self.operands, self.compares, self.least, self.most = operands, compares, least, most

    def value(self, operands: list[int]) -> int:
        if not self.compares:
            return builtins.max(operands)
        return int(
            (self.least is None or operands[0] >= self.least) and (self.most is None or operands[0] <= self.most)
        )


class Expression:
    """A sum of parts, each with a factor. It is flattened only when used, so a long `sum()` takes linear time.

    `written` has the operator that made it and its operands, if it is no plain sum.
    """

    __slots__ = ("depth", "is_boolean", "owner", "parts", "written")
    __array_ufunc__ = None  # so that a NumPy integer leaves the product to us

    def __init__(self, owner: Owner, *parts: tuple[Expression | Leaf, int], depth: int = 0) -> None:
        self.owner, self.parts, self.depth, self.is_boolean = owner, parts, depth, False
        self.written: tuple[str, tuple[object, ...]] | None = None

    def _like(self, other: object, role: str = "a constant") -> Expression:
        if not isinstance(other, Expression):
            return Expression(self.owner, (None, _integer(other, role)))
        if other.owner is not self.owner:
            raise InputError("this expression mixes the variables of two models")
        return other

    def _plus(self, other: object, own: int, factor: int) -> Expression:
        if type(other) is int:
            return Expression(self.owner, (self, own), (None, factor * other), depth=self.depth)
        other = self._like(other)
        depth = self.depth if self.depth > other.depth else other.depth
        return Expression(self.owner, (self, own), (other, factor), depth=depth)

    def _known_as(self, operator: str, operands: tuple[object, ...], is_boolean: bool = True) -> Expression:
        self.written, self.is_boolean = (operator, operands), is_boolean
        return self

    def _within(self, least: int | None, most: int | None, operator: str, *operands: object) -> Expression:
        return _applied(Operation((self,), True, least, most), self.depth)._known_as(operator, operands)

    def __add__(self, other: Expression | int) -> Expression:
        return self._plus(other, 1, 1)

    __radd__ = __add__

    def __sub__(self, other: Expression | int) -> Expression:
        return self._plus(other, 1, -1)

    def __rsub__(self, other: int) -> Expression:
        return self._plus(other, -1, 1)

    def __mul__(self, factor: int) -> Expression:
        if isinstance(factor, Expression):
            raise InputError("a product of two variables is not linear; for two that are 0 or 1, write a & b")
        return Expression(self.owner, (self, _integer(factor, "a coefficient")), depth=self.depth)

    __rmul__ = __mul__

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return _applied(Operation((self, -self), False), self.depth)._known_as("abs", (self,), False)

    def __le__(self, other: Expression | int) -> Expression:
        return (self - other)._within(None, 0, "<=", self, other)

    def __lt__(self, other: Expression | int) -> Expression:
        return (self - other)._within(None, -1, "<", self, other)

    def __ge__(self, other: Expression | int) -> Expression:
        return (self - other)._within(0, None, ">=", self, other)

    def __gt__(self, other: Expression | int) -> Expression:
        return (self - other)._within(1, None, ">", self, other)

    def __eq__(self, other: Any) -> Expression:  # type: ignore[override]
        return self._plus(other, 1, -1)._within(0, 0, "==", self, other)

    def __ne__(self, other: Any) -> Expression:  # type: ignore[override]
        if self.is_boolean and isinstance(other, Expression) and other.is_boolean:
            return (self + other)._within(1, 1, "!=", self, other)
        return (1 - self.__eq__(other))._known_as("!=", (self, other))

    def __invert__(self) -> Expression:
        return (1 - self.boolean("~"))._known_as("~", (self,))

    def __or__(self, other: Expression | int) -> Expression:
        """At least one is true. A chain of these is one count, however long."""
        true = self._counted("|") + self._like(other, "an operand of |")._counted("|")
        return true._within(1, None, "|", self, other)

    def __and__(self, other: Expression | int) -> Expression:
        """None is false."""
        false = self._counted("&") + self._like(other, "an operand of &")._counted("&")
        return false._within(None, 0, "&", self, other)

    __ror__, __rand__ = __or__, __and__

    def __xor__(self, other: object) -> NoReturn:
        raise InputError("for exactly one of two, write a != b")

    __rxor__ = __xor__

    def implies(self, other: Expression | int) -> Expression:
        """1 unless this is 1 and the other is 0."""
        false_or_true = self.boolean("implies")._counted("&") + self._like(other, "a consequence")._counted("|")
        return false_or_true._within(1, None, "implies", self, other)

    def _counted(self, operator: str) -> Expression:
        """What this adds to the count of true operands of `|`, or of false operands of `&`."""
        if self.written is not None and self.written[0] == operator:
            assert self.comparison is not None
            return self.comparison.operands[0]
        return self.boolean(operator) if operator == "|" else 1 - self.boolean(operator)

    @property
    def comparison(self) -> Operation | None:
        """The comparison that it is, if it is one."""
        leaf, factor = self.parts[0]
        return leaf if isinstance(leaf, Operation) and leaf.compares and factor == len(self.parts) == 1 else None

    def boolean(self, role: str) -> Expression:
        """Itself, if its form shows that it is 0 or 1."""
        if not self.is_boolean:
            lowest, highest = self.extremes()
            if lowest < 0 or highest > 1:
                hint = "compare it, as in (a >= 1); a comparison beside & or | needs those brackets"
                raise InputError(f"{role} takes only what is 0 or 1, and {self!r} is not; {hint}")
            self.is_boolean = True
        return self

    def extremes(self, known: dict[Operation, tuple[int, int]] | None = None) -> tuple[int, int]:
        """Bounds on its value. A vertex has only one color."""
        known, by_vertex, ranges = {} if known is None else known, dict[int, list[int]](), []
        for leaf, factor in self.flattened().items():
            if isinstance(leaf, Operation):
                if leaf not in known:
                    own = [(0, 1)] if leaf.compares else [operand.extremes(known) for operand in leaf.operands]
                    known[leaf] = builtins.max(low for low, _ in own), builtins.max(high for _, high in own)
                ranges.append([factor * end for end in known[leaf]])
            elif leaf is None:
                ranges.append([factor])
            else:
                by_vertex.setdefault(leaf[0], [0]).append(factor)
        ranges += by_vertex.values()
        return sum(map(builtins.min, ranges)), sum(map(builtins.max, ranges))

    def value(self, coloring: Sequence[str] | Result) -> int:
        """What it comes to in a result or a coloring, which need not be valid."""
        colors, known = self.owner.colors_in(coloring), dict[Operation, int]()

        def of_sum(expression: Expression) -> int:
            return sum(factor * of_leaf(leaf) for leaf, factor in expression.flattened().items())

        def of_leaf(leaf: Leaf) -> int:
            if not isinstance(leaf, Operation):
                return 1 if leaf is None else int(colors[leaf[0]] == leaf[1])
            if leaf not in known:
                known[leaf] = leaf.value([of_sum(operand) for operand in leaf.operands])
            return known[leaf]

        return of_sum(self)

    def __truediv__(self, other: object) -> NoReturn:
        raise InputError("a coefficient must be an integer, so multiply the other terms instead of dividing")

    def __bool__(self) -> NoReturn:
        raise InputError(
            "an expression has no value before solving, so Python cannot test it. Write & for and, | for or, ~ for "
            "not, a.implies(b) for if, and dm.max or dm.min for max or min; write a <= b <= c as two, "
            "(a <= b) & (b <= c). After solving, expression.value(result) gives its value"
        )

    def flattened(self) -> dict[Leaf, int]:
        """The factor of each variable and operation, in the order of writing; and under None the constant."""
        summed: dict[Leaf, int] = {None: 0}
        pending: list[tuple[Any, int]] = [(self, 1)]
        for _ in range(_FEW_PARTS):
            part, own = pending.pop()
            if type(part) is Expression:
                for inner, factor in part.parts[::-1]:
                    pending.append((inner, own * factor))
            else:
                summed[part] = summed.get(part, 0) + own
                if not pending:
                    return summed
        return self._flattened_by_sharing()

    def _flattened_by_sharing(self) -> dict[Leaf, int]:
        """A subexpression that stands in many places is visited once."""
        summed, inner_first = self._walk()
        factors = {id(self): 1}
        for expression in reversed(inner_first):  # so each has its whole factor before it hands that on
            own = factors.pop(id(expression))
            for part, factor in expression.parts:
                if isinstance(part, Expression):
                    factors[id(part)] = factors.get(id(part), 0) + own * factor
                else:
                    summed[part] += own * factor
        return summed

    def _walk(self) -> tuple[dict[Leaf, int], list[Expression]]:
        """A 0 for each leaf; and each subexpression once, after all of its parts."""
        zeros: dict[Leaf, int] = {None: 0}
        inner_first, seen, pending = [], set(), [(self, iter(self.parts))]
        while pending:
            for part, _ in pending[-1][1]:
                if not isinstance(part, Expression):
                    zeros[part] = 0
                elif id(part) not in seen:
                    seen.add(id(part))
                    pending.append((part, iter(part.parts)))
                    break
            else:
                inner_first.append(pending.pop()[0])
        return zeros, inner_first

    def __repr__(self) -> str:
        return expression_text.text(self)


def _applied(operation: Operation, depth: int) -> Expression:
    if depth >= MAX_NESTING:
        require_at_most(depth + 1, MAX_NESTING, "the depth of nesting of an expression")
    return Expression(operation.operands[0].owner, (operation, 1), depth=depth + 1)


def _extreme(name: str, sign: int, given: tuple[Any, ...]) -> Expression | int:
    several = len(given) == 1 and isinstance(given[0], Iterable)
    operands = tuple(given[0] if several else given)
    if not operands:
        raise InputError(f"{name} needs at least one expression")
    first = next((operand for operand in operands if isinstance(operand, Expression)), None)
    if first is None:
        return sign * builtins.max(sign * _integer(operand, f"an operand of {name}") for operand in operands)
    signed = tuple(sign * first._like(operand, f"an operand of {name}") for operand in operands)
    largest = _applied(Operation(signed, False), builtins.max(operand.depth for operand in signed))
    return (sign * largest)._known_as(name, operands, False)


def max(*expressions: Expression | int | Iterable[Expression | int]) -> Expression | int:
    """Give the largest of some expressions of a `Model`, as an expression.

    Parameters
    ----------
    *expressions
        Several expressions or integers, or one iterable of them.

    Returns
    -------
    Expression or int
        An integer, if all of them are.

    Raises
    ------
    InputError
        If there is none, or one is neither.

    Examples
    --------
    >>> x = dm.Model(dm.Instance({"path": 2}, ["a", "b"], 0)).x
    >>> dm.max(x[0, "a"] + x[1, "a"], 1)
    dm.max(x[0, 'a'] + x[1, 'a'], 1)
    """
    return _extreme("dm.max", 1, expressions)


def min(*expressions: Expression | int | Iterable[Expression | int]) -> Expression | int:
    """Give the least of some expressions of a `Model`, as an expression.

    Parameters
    ----------
    *expressions
        Several expressions or integers, or one iterable of them.

    Returns
    -------
    Expression or int
        An integer, if all of them are.

    Raises
    ------
    InputError
        If there is none, or one is neither.

    Examples
    --------
    >>> x = dm.Model(dm.Instance({"path": 2}, ["a", "b"], 0)).x
    >>> dm.min(x[v, "a"] for v in range(2))
    dm.min(x[0, 'a'], x[1, 'a'])
    """
    return _extreme("dm.min", -1, expressions)
