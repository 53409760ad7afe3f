"""Instances that ask less than a given one, or more."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from dpedmodel.model import features, parts
from dpedmodel.model.arrays import Indices
from dpedmodel.model.indexed import Precoloring
from dpedmodel.model.instance import Instance


def relaxed(instance: Instance, understood: Container[str]) -> Instance:
    """With only what is `understood`. Each valid coloring stays valid and costs no more, so proofs carry over."""
    if features.refusal(instance, understood) is None:
        return instance
    rules = tuple(rule for rule in instance.rules if all(feature in understood for feature in rule.features))
    objective = instance.objective if "objective" in understood else None
    if objective is not None and objective.parts and "formulas" not in understood:
        most_gained = parts.Sum(parts=objective.parts).size(parts.sizes(objective.define))
        objective = replace(objective, constant=objective.constant - objective.sign * most_gained, define=(), parts=())
    return instance.with_indexed(rules=rules, objective=objective)


def with_vertices_held(instance: Instance, coloring: Indices, vertices: Sequence[int]) -> Instance:
    """They are precolored as in a coloring that meets the demands."""
    is_held, demands = np.zeros(instance.size, dtype=bool), instance.indexed.demands
    is_held[[*vertices, *instance.indexed.precoloring.vertices.tolist()]] = True
    if demands is not None:
        demands = tuple(np.bincount(coloring[~is_held], minlength=len(demands)).tolist())
    return instance.with_indexed(
        precoloring=Precoloring.of(np.flatnonzero(is_held), coloring[is_held]), demands=demands
    )
