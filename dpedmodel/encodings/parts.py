"""Comparisons and maxima as sums of 0/1 variables. Equal ones share their variables, in whichever rules they stand."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

from dpedmodel.encodings.digits import binary_number
from dpedmodel.encodings.rows import UNBOUNDED, Row
from dpedmodel.encodings.variables import Variables
from dpedmodel.model.parts import Part, Parts, Sum


class Affine(NamedTuple):
    """A constant plus multiples of variables. Its value is always from `lowest` to `highest`."""

    factors: dict[int, int]
    constant: int
    lowest: int
    highest: int

    @property
    def key(self) -> Hashable:
        return frozenset(self.factors.items()), self.constant

    def row(self, least: int | None, most: int | None) -> Row:
        low = -UNBOUNDED if least is None else least - self.constant
        high = UNBOUNDED if most is None else most - self.constant
        return Row(list(self.factors), list(self.factors.values()), low, high)


def _fixed(value: int) -> Affine:
    return Affine({}, value, value, value)


def _flag(variable: int) -> Affine:
    return Affine({variable: 1}, 0, 0, 1)


def _combined(multiples: Iterable[tuple[int, Affine]]) -> Affine:
    factors, constant, lowest, highest = dict[int, int](), 0, 0, 0
    for times, one in multiples:
        for variable, factor in one.factors.items():
            factors[variable] = factors.get(variable, 0) + times * factor
        low, high = (one.lowest, one.highest) if times > 0 else (one.highest, one.lowest)
        constant, lowest, highest = constant + times * one.constant, lowest + times * low, highest + times * high
    if not all(factors.values()):
        factors = {variable: factor for variable, factor in factors.items() if factor}
    return Affine(factors, constant, lowest, highest) if factors else _fixed(constant)


class PartEncoder:
    """The rows that define the new variables go to `variables.helpers`."""

    def __init__(self, variables: Variables) -> None:
        self._variables, self._known = variables, dict[Hashable, Affine]()
        choices, names = variables.choices, variables.instance.colors
        pairs = zip(choices.vertex.tolist(), map(names.__getitem__, choices.color.tolist()), strict=True)
        self._number = {pair: number for number, pair in enumerate(pairs, 1)}

    def total(self, total: Sum, define: Parts) -> Affine:
        encoded: list[Affine] = []
        for part in define:
            encoded.append(self._part(part, [self._sum(one, encoded) for one in part.sums]))
        return self._sum(total, encoded)

    def _sum(self, given: Sum, encoded: list[Affine]) -> Affine:
        factors, lowest, highest = {}, 0, 0
        for v, color, factor in given.terms:
            if variable := self._number.get((v, color)):
                factors[variable] = factor
                lowest, highest = (lowest, highest + factor) if factor > 0 else (lowest + factor, highest)
        found = Affine(factors, given.constant, given.constant + lowest, given.constant + highest)
        if given.parts:
            found = _combined([(1, found), *((times, encoded[number]) for number, times in given.parts)])
        self._variables.charge(len(found.factors))
        return found

    def _part(self, part: Part, operands: list[Affine]) -> Affine:
        if not part.compares:
            return self._once(frozenset(one.key for one in operands), lambda: self._maximum(operands))
        reached = _fixed(1) if part.at_least is None else self._at_least(operands[0], part.at_least)
        if part.at_most is None:
            return reached
        within = _combined([(1, reached), (-1, self._at_least(operands[0], part.at_most + 1))])
        return within._replace(lowest=max(0, within.lowest))

    def _once(self, key: Hashable, make: Callable[[], Affine]) -> Affine:
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def _at_least(self, operand: Affine, bound: int) -> Affine:
        if not operand.lowest < bound <= operand.highest:
            return _fixed(int(bound <= operand.lowest))
        if operand.highest - operand.lowest == 1:
            return _combined([(1, operand), (-1, _fixed(operand.lowest))])
        return self._once((operand.key, bound), lambda: self._threshold(operand, bound))

    def _threshold(self, operand: Affine, bound: int) -> Affine:
        """If the new variable is 1, the operand is at least the bound; if it is 0, the operand is below it."""
        reached, variables, factors = self._variables.one_more(), list(operand.factors), list(operand.factors.values())
        lowest, bound, highest = (x - operand.constant for x in (operand.lowest, bound, operand.highest))
        self._variables.helpers += [
            Row([*variables, reached], [*factors, lowest - bound], least=lowest),
            Row([*variables, reached], [*factors, bound - 1 - highest], most=bound - 1),
        ]
        return _flag(reached)

    def _maximum(self, operands: list[Affine]) -> Affine:
        """A number in binary that no operand is above, and that a chosen one is not below."""
        lowest, highest = max(one.lowest for one in operands), max(one.highest for one in operands)
        operands = [one for one in operands if one.highest >= lowest]
        if len(operands) == 1 or lowest == highest:
            return operands[0] if len(operands) == 1 else _fixed(lowest)
        maximum = Affine(binary_number(highest - lowest, self._variables), lowest, lowest, highest)
        self._variables.helpers += self._tying(maximum, operands)
        return maximum

    def _tying(self, maximum: Affine, operands: list[Affine]) -> Iterator[Row]:
        chosen = [self._variables.one_more() for _ in operands]
        yield Row(chosen, None, 1, 1)
        for operand, variable in zip(operands, chosen, strict=True):
            lead = _combined([(1, maximum), (-1, operand)])
            self._variables.charge(2 * len(lead.factors))
            yield lead.row(0, None)
            unless_chosen = _combined([(1, lead), (lead.highest, _flag(variable))])
            yield unless_chosen.row(None, lead.highest)
