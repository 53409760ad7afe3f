"""An instance with a user's own constraints and objective, and the OR-Tools and PySAT objects that state it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from dpedmodel.encodings import cnf, compiling, cpsat
from dpedmodel.encodings.choice_variables import ChoiceVariables
from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.clauses import split
from dpedmodel.encodings.expressions import Choice, Expression
from dpedmodel.encodings.rules import STATED
from dpedmodel.model import features
from dpedmodel.model.checks import positive, show, whole
from dpedmodel.model.errors import InputError, UnsupportedError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, MAX_WEIGHT, require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.runtime import proto_text
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.runtime.options import read_options


class Formulation:
    """The part of `Model` that needs no engine."""

    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        features.require("Model", instance, STATED)
        self.x = ChoiceVariables(instance)
        self._given, self._added, self._objective = instance, list[Rule](), instance.objective

    @property
    def instance(self) -> Instance:
        """The instance with the added constraints and the objective, for `verify`, `explain` or `save`."""
        return self._given.with_indexed(rules=(*self._given.rules, *self._added), objective=self._objective)

    def _own(self, expression: object, place: str) -> Expression:
        if not isinstance(expression, Expression):
            return Expression(self.x, (None, whole(expression, place)))
        if expression.owner is not self.x:
            raise InputError("these are the variables of another model")
        return expression

    def _constraints(self, given: object) -> Iterator[Expression]:
        if isinstance(given, Expression):
            yield self._own(given, "add").boolean("add")
        elif isinstance(given, bool | np.bool_):
            yield self._own(int(given), "add")
        elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping):
            yield from (constraint for item in given for constraint in self._constraints(item))
        else:
            raise InputError(f"add: expected a constraint such as x[0, 'a'] + x[1, 'a'] <= 1, got {show(given)}")

    @not_collected()
    def add(
        self, constraint: Expression | bool | Iterable[Any], name: str | None = None, weight: int | None = None
    ) -> None:
        """Add a constraint, or several. If one is malformed, none is added.

        Parameters
        ----------
        constraint
            An expression that is 0 or 1, and must be 1: a comparison, a variable, or `&`, `|`, `~` and `implies` of
            such. Or a bool, which is what a sum of no terms compares to. Or any iterable of these.
        name
            What messages call it.
        weight
            It makes each constraint soft. A comparison by `<=`, `<`, `>=`, `>` or `==` then costs this for each unit
            by which it is missed, and any other constraint costs it once.

        Raises
        ------
        InputError
            If it is no constraint, or has the variables of another model.

        Examples
        --------
        >>> model = dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1))
        >>> model.add(model.x[0, "a"] + model.x[2, "a"] <= 1, name="not at both ends")
        >>> model.solve().coloring
        ['b', 'a', 'b']
        """
        if not isinstance(name, str | None):
            raise InputError(f"add: a name must be text, got {show(name)}")
        weight = None if weight is None else positive(weight, "add: weight")
        numbered = enumerate(self._constraints(constraint), len(self._added) + 1)
        self._added += [compiling.rule(one, name=name, weight=weight, place=f"constraint {k}") for k, one in numbered]

    def minimize(self, expression: Expression | int) -> None:
        """Set the objective, in place of any earlier one.

        Parameters
        ----------
        expression
            An expression with integer coefficients.

        Raises
        ------
        InputError
            If it is no expression, or has the variables of another model.

        Examples
        --------
        >>> model = dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1))
        >>> model.minimize(sum(model.x[v, "a"] for v in range(3)))
        >>> model.solve().value
        1
        """
        self._objective = compiling.objective(self._own(expression, "objective"), maximize=False)

    def maximize(self, expression: Expression | int) -> None:
        """Set the objective, in place of any earlier one.

        Parameters
        ----------
        expression
            An expression with integer coefficients.

        Raises
        ------
        InputError
            If it is no expression, or has the variables of another model.

        Examples
        --------
        >>> model = dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1))
        >>> model.maximize(sum(model.x[v, "a"] for v in range(3)))
        >>> model.solve().value
        2
        """
        self._objective = compiling.objective(self._own(expression, "objective"), maximize=True)

    def _numbers(self, choices: Choices) -> dict[Choice, int]:
        """The variable of every vertex and color, or 0 where the rules leave none."""
        require_at_most(len(self.x), MAX_MODEL_SIZE, "vertices x colors")
        found = choices.find(np.arange(self._given.size)[:, None], np.arange(len(self._given.colors)))
        return dict(zip(self.x, found.ravel().tolist(), strict=True))

    @not_collected()
    def to_cpsat(self) -> tuple[Any, dict[Choice, Any]]:
        """The model in OR-Tools, which this loads into your process.

        Returns
        -------
        tuple
            A `CpModel` with the objective, and its Boolean variables by (vertex, color).

        Raises
        ------
        LimitError
            If the model is too large to build.

        Examples
        --------
        >>> cp, variables = dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1)).to_cpsat()
        >>> _ = cp.add_implication(variables[0, "a"], variables[2, "b"])
        """
        from ortools.sat.python import cp_model

        instance = self.instance
        built, cp = cpsat.build(instance, read_options(cpsat.OPTIONS, {"symmetry": False}, "")), cp_model.CpModel()
        proto_text.merge(cp.proto, built.chunks())
        never = cp.new_bool_var("never")
        cp.add(never == 0)
        numbers = self._numbers(built.choices)
        variables = {key: cp.get_bool_var_from_proto_index(k - 1) if k else never for key, k in numbers.items()}
        if instance.optimizing:
            costs, sign = built.program.objective, instance.sign
            require_at_most(sum(map(abs, costs.values())), MAX_WEIGHT, "the sum of the costs")
            paid = [cp.get_bool_var_from_proto_index(variable - 1) for variable in costs]
            total = cp_model.LinearExpr.weighted_sum(paid, [sign * cost for cost in costs.values()])
            (cp.minimize if sign > 0 else cp.maximize)(total + sign * built.program.offset)
        return cp, variables

    def to_cnf(self) -> tuple[Any, dict[Choice, int]]:
        """The model in PySAT. Count or enumerate its solutions on these literals only.

        Returns
        -------
        tuple
            A `CNF`, and its literals by (vertex, color).

        Raises
        ------
        UnsupportedError
            If the model has an objective, or is too large to build.

        Examples
        --------
        >>> formula, literals = dm.Model(dm.Instance({"path": 3}, ["a", "b"], 1)).to_cnf()
        >>> formula.append([-literals[0, "a"], literals[2, "b"]])
        """
        from pysat.formula import CNF

        if self.instance.optimizing:
            raise UnsupportedError("CNF has no objective; use to_cpsat, or a model without one")
        built, formula = cnf.Cnf(self.instance, read_options(cnf.OPTIONS, {"symmetry": False}, "")), CNF()
        formula.clauses = [clause for flat in built.stream() for clause in split(flat)]
        numbers, formula.nv = self._numbers(built.program.choices), built.variables
        if not all(numbers.values()):
            formula.append([-built.variables - 1])
        return formula, {key: k or built.variables + 1 for key, k in numbers.items()}
