"""What a floating-point solver cannot be asked to tell apart. These are the loosest of the usual solvers' defaults."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from dpedmodel.engines.programs import program_of
from dpedmodel.engines.registry import Chosen
from dpedmodel.model import parts, verifier
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.formulas import Formula
from dpedmodel.model.rules.linear import Linear

_INTEGRALITY = Fraction(1, 10**5)  # how far a 0/1 variable may be off, in GLPK
_GAP = Fraction(1, 10**4)  # the share of the objective by which HiGHS may miss the optimum


def applies_to(engine: Chosen) -> bool:
    """Whether it reads a format for linear programming. Our own engines must be exact."""
    return (program := program_of(engine.engine)) is not None and program.is_floating


def _heft(rule: Rule, instance: Instance) -> int:
    if isinstance(rule, Formula):
        return max(
            [
                rule.total.size(sizes := parts.sizes(rule.define)),
                *(x.size(sizes) for part in rule.define for x in part.sums),
            ]
        )
    return sum(abs(term[2]) for term in rule.terms) if isinstance(rule, Linear) else instance.size


def _blurred(instance: Instance) -> Iterator[tuple[Rule, int]]:
    """The rules whose sums can be off by a unit or more, and by how much. A row may have as much again in slack."""
    for rule in instance.rules:
        if blur := int(2 * _heft(rule, instance) * _INTEGRALITY):
            yield rule, blur


def _moved(instance: Instance, outward: int) -> Instance:
    """With the limits of its blurred hard constraints moved by their blur. A blurred formula is left out."""
    blurs, rules = {id(rule): outward * blur for rule, blur in _blurred(instance)}, list[Rule]()
    for rule in instance.hard().rules:
        if isinstance(rule, Linear) and (blur := blurs.get(id(rule), 0)):
            least, most = (
                None if x is None else x + sign * blur for x, sign in ((rule.at_least, -1), (rule.at_most, 1))
            )
            rules.append(replace(rule, at_least=least, at_most=most))
        elif id(rule) not in blurs:
            rules.append(rule)
    return instance.with_indexed(rules=tuple(rules))


def is_nearly_valid(instance: Instance, coloring: Sequence[str]) -> bool:
    return not verifier.verify(_moved(instance, 1), coloring, limit=1)


def is_barely_valid(instance: Instance, coloring: Sequence[str]) -> bool:
    """Whether a valid coloring lies so near a limit that a solver may take it for invalid."""
    has_formula = any(isinstance(rule, Formula) for rule, _ in _blurred(instance))
    return has_formula or bool(verifier.verify(_moved(instance, -1), coloring, limit=1))


def of_value(instance: Instance, value: float) -> Fraction:
    """By how much a value, or a bound, may be off."""
    objective = instance.objective
    terms = 0 if objective is None else objective.total.size(parts.sizes(objective.define))
    soft = sum(2 * rule.weight * _heft(rule, instance) for rule in instance.rules if rule.weight)
    return (terms + soft) * _INTEGRALITY + abs(Fraction(value)) * _GAP
