"""The model for constraint solvers: one variable for each vertex, under global constraints.

Whatever has no global constraint, as a soft rule has none, comes as its rows of the 0/1 program.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from dpedmodel.encodings import conflicts, integer, zero_one
from dpedmodel.encodings.choices import Choices
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_MODEL_SIZE
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.model.rules.windows import Window
from dpedmodel.sequences import automata

_LONGEST_PATTERN = 8  # for an automaton, which may have a state for each set of its steps


class AllDifferent(NamedTuple):
    vertices: Sequence[int]


class Cardinality(NamedTuple):
    """Each color's number of vertices."""

    totals: Sequence[int]


class SlidingSum(NamedTuple):
    """Of any `length` of these vertices in a row, from `least` to `most` take one of `colors`."""

    vertices: Sequence[int]
    colors: Sequence[int]
    length: int
    least: int
    most: int


class Regular(NamedTuple):
    """On a cycle, some vertices come again."""

    vertices: Sequence[int]
    automaton: automata.Automaton


class Impossible(NamedTuple):
    """No coloring is valid."""


Global: TypeAlias = AllDifferent | Cardinality | SlidingSum | Regular | Impossible


@dataclass(frozen=True)
class GlobalModel:
    """`domains` has each vertex's colors, and none is empty. `rest` has the rows of the other rules."""

    instance: Instance
    domains: list[list[int]]
    constraints: list[Global]
    rest: zero_one.Program

    def helpers(self) -> Iterator[tuple[int, tuple[int, int] | None]]:
        """Each 0/1 variable in use, with the vertex and the color that it stands for if it is a choice."""
        choices, used = self.rest.choices, set(self.rest.objective)
        for rows in self.rest.families:
            used.update(rows.variables[rows.in_some_row].tolist())
        for x in sorted(used):
            yield x, (int(choices.vertex[x - 1]), int(choices.color[x - 1])) if x <= len(choices) else None


def build(instance: Instance, max_size: int) -> GlobalModel:
    """It breaks no symmetry."""
    zero_one.require_room(instance, max_size)
    choices = Choices.of(instance, prune=False)
    domains = [choices.color[first:stop].tolist() for first, stop in pairwise(choices.starts.tolist())]
    rest = integer.stated_rows(choices, max_size, _has_global).without_offset()
    rest, possible = zero_one.without_trivial_rows(rest)
    constraints: list[Global] = [] if possible and all(domains) else [Impossible()]
    size = 0
    for constraint in _globals(instance, max_size) if not constraints else ():
        repeats = constraint.length if isinstance(constraint, SlidingSum) else 1
        zero_one.require_size(size := size + len(constraint[0] if constraint else ()) * repeats, max_size)
        constraints.append(constraint)
    return GlobalModel(instance, [own or [0] for own in domains], constraints, rest)


def _has_global(rule: Rule) -> bool:
    never = isinstance(rule, Pattern) and rule.at_most == 0 and len(rule.steps) <= _LONGEST_PATTERN
    return rule.weight is None and (never or isinstance(rule, Window | Quota | Streak))


def _globals(instance: Instance, max_size: int) -> Iterator[Global]:
    yield from _distances(instance, max_size)
    if instance.totals is not None:
        totals = list(instance.totals.values())
        yield from [Impossible()] if sum(totals) != instance.size else [Cardinality(totals)] * bool(instance.size)
    for rule in filter(_has_global, instance.rules):
        if isinstance(rule, Quota):
            (tally,) = rule.tallies(instance.graph)
            yield from _counted(instance, tally.vertices, rule.colors, len(tally.vertices), tally.least, tally.most)
        elif isinstance(rule, Window):
            yield from _windows(instance, rule)
        elif isinstance(rule, Streak):
            yield from _streaks(instance, rule)
        elif isinstance(rule, Pattern):
            never = _automaton(instance, rule)
            lines = _lines(instance, len(rule.steps) - 1)
            long_enough = (line for line in lines if min(len(line), instance.size) >= len(rule.steps))
            yield from (x for line in long_enough for x in _regular(instance, line, never))


def _lines(instance: Instance, again: int) -> list[list[int]]:
    """The paths; or the cycle, with so many vertices more from its start."""
    graph = instance.graph
    if isinstance(graph, Paths):
        return [list(range(first, stop)) for first, stop in pairwise([0, *graph.ends.tolist()]) if first < stop]
    return [[v % graph.size for v in range(graph.size + again)]] if graph.size else []


def _distances(instance: Instance, max_size: int) -> Iterator[Global]:
    graph, distances = instance.graph, instance.capped_distances.tolist()
    covers, least = (
        conflicts.cliques(instance, graph, max_size) if isinstance(graph, General) else {},
        min(distances, default=0),
    )
    if least:
        groups = covers[least] if isinstance(graph, General) else integer.windows(graph, least)
        yield from (AllDifferent(group) for group in groups if len(group) > 1)
    for name, distance in zip(instance.colors, distances, strict=True):
        if distance > least and isinstance(graph, General):
            yield from (x for group in covers[distance] for x in _counted(instance, group, [name], len(group), 0, 1))
        elif distance > least:
            yield from _windows(instance, Window(colors=(name,), at_most=1, length=distance + 1))


def _counted(
    instance: Instance, vertices: Sequence[int], names: Sequence[str], length: int, least: int, most: int
) -> Iterator[Global]:
    possible = length if names else 0
    if least > min(most, possible):
        yield Impossible()
    elif least or most < possible:
        yield SlidingSum(vertices, [instance.color_index[name] for name in names], length, least, min(most, length))


def _windows(instance: Instance, rule: Window) -> Iterator[Global]:
    for line in _lines(instance, rule.length - 1 if rule.length < instance.size else 0):
        least = rule.at_least if rule.length <= len(line) else 0
        yield from _counted(instance, line, rule.colors, min(rule.length, len(line)), least, rule.at_most)


def _streaks(instance: Instance, rule: Streak) -> Iterator[Global]:
    n = instance.size
    if rule.at_least > n:
        yield from _counted(instance, range(n), rule.colors, n, 0, 0)
        return
    most = rule.at_most if rule.at_most is not None and rule.at_most < n else None
    automaton = _automaton(instance, replace(rule, at_most=most))
    for line in _lines(instance, max(rule.at_least, most or 0) + 1):
        yield from _regular(instance, line, automaton)


def _automaton(instance: Instance, rule: Streak | Pattern) -> automata.Automaton:
    found = automata.of_rule(rule, instance.colors, isinstance(instance.graph, Cycle), MAX_MODEL_SIZE)
    assert found is not None
    return found


def _regular(instance: Instance, line: list[int], automaton: automata.Automaton) -> Iterator[Global]:
    """Solvers stumble over an automaton that accepts nothing, or that reads one vertex."""
    if not automaton.accepts_a_word_of(len(line)):
        yield Impossible()
    elif len(line) == 1:
        first_moves = zip(instance.colors, automaton.moves[0], strict=True)
        yield from _counted(
            instance, line, [name for name, to in first_moves if to not in automaton.accepting], 1, 0, 0
        )
    else:
        yield Regular(line, automaton)
