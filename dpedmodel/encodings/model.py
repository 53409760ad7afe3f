"""An instance with a user's own constraints and objective, and the OR-Tools and PySAT objects that state it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from dpedmodel.encodings import cnf, cpsat
from dpedmodel.encodings.choices import Choices, Terms
from dpedmodel.encodings.clauses import split
from dpedmodel.encodings.expressions import Choice, ChoiceVariables, Constraint, Expression
from dpedmodel.encodings.rules import STATED
from dpedmodel.model import features
from dpedmodel.model.checks import show, whole
from dpedmodel.model.errors import InputError, UnsupportedError
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_MODEL_SIZE, MAX_WEIGHT, require_at_most
from dpedmodel.model.objective import Objective
from dpedmodel.model.rules.linear import Linear
from dpedmodel.runtime import proto_text
from dpedmodel.runtime.options import read_options


class Formulation:
    """The part of `Model` that needs no engine."""

    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        features.require("Model", instance, STATED)
        self.x = ChoiceVariables(instance)
        self._given, self._added = instance, list[Linear]()
        self._objective: Objective | None = None

    @property
    def instance(self) -> Instance:
        """The instance with the added constraints among its rules, for `verify`, `explain` or `save`."""
        objective = self._given.objective if self._objective is None else None
        return self._given.with_indexed(rules=(*self._given.rules, *self._added), objective=objective)

    @property
    def _with_objective(self) -> Instance:
        return self.instance if self._objective is None else self.instance.with_indexed(objective=self._objective)

    def _flattened(self, expression: Expression | int, place: str) -> tuple[Terms, int]:
        if not isinstance(expression, Expression):
            if isinstance(expression, Constraint):
                raise InputError(f"{place}: expected an expression, got a constraint")
            return [], whole(expression, place)
        terms, constant = expression.flattened(self.x)
        require_at_most(sum(abs(term[2]) for term in terms), MAX_WEIGHT, f"{place}: the sum of the coefficients")
        return terms, constant

    def add(self, constraint: Constraint | bool, name: str | None = None) -> None:
        """Add a linear constraint.

        Parameters
        ----------
        constraint
            Two expressions with integer coefficients, compared by `<=`, `>=` or `==`. A sum of no terms compares
            to a bool, so one is taken too.
        name
            What messages call it.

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
        if isinstance(constraint, bool | np.bool_):
            constraint = Constraint(Expression(self.x), 0 if constraint else 1, None)
        if not isinstance(constraint, Constraint):
            raise InputError(f"add: expected a constraint such as x[0, 'a'] + x[1, 'a'] <= 1, got {show(constraint)}")
        if not isinstance(name, str | None):
            raise InputError(f"add: a name must be text, got {show(name)}")
        terms, constant = self._flattened(constraint.expression, "add")
        least, most = (None if bound is None else bound - constant for bound in (constraint.least, constraint.most))
        rule = Linear(terms=tuple(terms), at_least=least, at_most=most, name=name)
        self._added.append(replace(rule, place=f"constraint {len(self._added) + 1}"))

    def minimize(self, expression: Expression | int) -> None:
        """Set the objective, in place of any earlier one.

        Parameters
        ----------
        expression
            A linear expression with integer coefficients.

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
        terms, constant = self._flattened(expression, "objective")
        self._objective = Objective(tuple(terms), constant)

    def maximize(self, expression: Expression | int) -> None:
        """Set the objective, in place of any earlier one. Exports minimize its negation.

        Parameters
        ----------
        expression
            A linear expression with integer coefficients.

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
        terms, constant = self._flattened(expression, "objective")
        self._objective = Objective(tuple(terms), constant, maximize=True)

    def _numbers(self, choices: Choices) -> dict[Choice, int]:
        """The variable of every vertex and color, or 0 where the rules leave none."""
        require_at_most(len(self.x), MAX_MODEL_SIZE, "vertices x colors")
        found = choices.find(np.arange(self._given.size)[:, None], np.arange(len(self._given.colors)))
        return dict(zip(self.x, found.ravel().tolist(), strict=True))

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

        instance = self._with_objective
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

        if self._with_objective.optimizing:
            raise UnsupportedError("CNF has no objective; use to_cpsat, or a model without one")
        built, formula = cnf.Cnf(self.instance, read_options(cnf.OPTIONS, {"symmetry": False}, "")), CNF()
        formula.clauses = [clause for flat in built.stream() for clause in split(flat)]
        numbers, formula.nv = self._numbers(built.program.choices), built.variables
        if not all(numbers.values()):
            formula.append([-built.variables - 1])
        return formula, {key: k or built.variables + 1 for key, k in numbers.items()}
