"""The rows of each rule. Each file here states those of one, and is found by itself."""

from __future__ import annotations

import importlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeAlias

from dpedmodel.encodings.parts import PartEncoder
from dpedmodel.encodings.rows import Rows
from dpedmodel.model import features
from dpedmodel.model.rules.rule import KINDS, UNSAVED_KINDS

if TYPE_CHECKING:
    from dpedmodel.encodings.variables import Variables
    from dpedmodel.model.objective import Objective

Statement: TypeAlias = Callable[[list[Any], "Variables"], Iterable[Rows]]


class _Stated:
    """The features whose rules have a file here, named for their key. Whatever builds on rows understands these."""

    def __contains__(self, feature: object) -> bool:
        if feature in features.SEQUENCE_RULES | features.OPTIMIZING:
            return True
        return feature in KINDS | UNSAVED_KINDS and find_spec(f"{__name__}.{feature}") is not None

    def __reduce__(self) -> str:
        return "STATED"


STATED = _Stated()


def rows_of_rules(variables: Variables) -> Iterator[Rows]:
    """The rows of all further rules, and those that define their variables. All costs are added to `variables`."""
    features.require("a model", variables.instance, STATED)
    by_key = defaultdict(list)
    for rule in variables.instance.rules:
        by_key[rule.key].append(rule)
    for key, rules in by_key.items():
        statement: Statement = importlib.import_module(f"{__name__}.{key}").rows
        yield from statement(rules, variables)
    yield from variables.definitions
    if (objective := variables.instance.objective) is not None:
        _add_costs(objective, variables)
    yield Rows.listed("helper", variables.helpers)


def _add_costs(objective: Objective, variables: Variables) -> None:
    if objective.parts:
        factors, constant, *_ = PartEncoder(variables).total(objective.total, objective.define)
    else:
        factors, constant = variables.choices.costs(objective.terms), objective.constant
    variables.offset += objective.sign * constant
    for variable, factor in factors.items():
        variables.add_cost(variable, objective.sign * factor)
