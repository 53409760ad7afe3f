"""From a user's expressions to the rules and the objective that an instance stores."""

from __future__ import annotations

from typing import Any

from dpedmodel.encodings.expressions import Expression, Leaf, Operation
from dpedmodel.model import parts
from dpedmodel.model.limits import MAX_WEIGHT, require_at_most
from dpedmodel.model.objective import Objective
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.formulas import Formula
from dpedmodel.model.rules.linear import Linear


class _Compiler:
    """`define` collects the parts of the sums that it has made, each once."""

    def __init__(self) -> None:
        self.define: list[parts.Part] = []
        self._made: dict[Operation, dict[Any, int]] = {}

    def sum(self, expression: Expression) -> parts.Sum:
        return _as_sum(self._factors(expression))

    def _factors(self, expression: Expression) -> dict[Any, int]:
        """By variable, by the number of a part, and under None the constant."""
        flat: dict[Leaf | int, int] = expression.flattened()  # type: ignore[assignment]
        for leaf in [leaf for leaf in flat if isinstance(leaf, Operation)] if expression.depth else ():
            if times := flat.pop(leaf):
                if leaf not in self._made:
                    self._made[leaf] = self._operation(leaf)
                for key, factor in self._made[leaf].items():
                    flat[key] = flat.get(key, 0) + times * factor
        return flat

    def _operation(self, operation: Operation) -> dict[Any, int]:
        own = tuple(map(self.sum, operation.operands))
        if operation.compares and not own[0].parts and len({term[0] for term in own[0].terms}) <= 1:
            return _at_one_vertex(own[0], operation)
        self.define.append(parts.Part(own, operation.compares, operation.least, operation.most))
        return {len(self.define) - 1: 1}


def _at_one_vertex(total: parts.Sum, comparison: Operation) -> dict[Any, int]:
    """A comparison that asks only which color one vertex has, as `day | night` does, is a plain sum."""

    def holds(value: int) -> int:
        return comparison.value([value])

    otherwise = holds(total.constant)
    return {None: otherwise} | {(v, color): holds(total.constant + x) - otherwise for v, color, x in total.terms}


def _as_sum(factors: dict[Any, int]) -> parts.Sum:
    terms, uses = [], []
    for key, factor in factors.items():
        if factor and type(key) is tuple:
            terms.append((key[0], key[1], factor))
        elif factor and key is not None:
            uses.append((key, factor))
    return parts.Sum(tuple(terms), tuple(uses), factors[None])


def rule(constraint: Expression, **fields: Any) -> Rule:
    """What says that an expression of 0 or 1 is 1. A soft comparison costs its miss, and anything else 1 if false."""
    comparison, compiler = constraint.comparison, _Compiler()
    counts_false_ones = constraint.written is not None and constraint.written[0] == "&"
    bounds: tuple[int | None, int | None]
    if comparison is None or (counts_false_ones and fields["weight"] is not None):
        total, bounds = compiler.sum(constraint), (1, None)
    else:
        total, bounds = compiler.sum(comparison.operands[0]), (comparison.least, comparison.most)
    least, most = (None if bound is None else bound - total.constant for bound in bounds)
    total, define = parts.Sum(total.terms, total.parts), tuple(compiler.define) if total.parts else ()
    require_at_most(total.size(parts.sizes(define, "add")), MAX_WEIGHT, "add: the sum of the coefficients")
    if define:
        return Formula(define=define, total=total, at_least=least, at_most=most, **fields)
    return Linear(terms=total.terms, at_least=least, at_most=most, **fields)


def objective(expression: Expression, maximize: bool) -> Objective:
    compiler = _Compiler()
    total = compiler.sum(expression)
    define = tuple(compiler.define) if total.parts else ()
    parts.sizes(define, "objective")
    return Objective(total.terms, total.constant, maximize, define, total.parts)
