"""A minimal set of rules that cannot all hold, by QuickXplain (Junker, 2004).

A demand is taken as its color's total, so that it means the same whichever precolored vertices remain.
Dropping it leaves that color's count free. The graph, colors and distances are not rules: they always hold.
"""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dpedmodel.analysis import soft_totals
from dpedmodel.bounds import counting
from dpedmodel.encodings.rules import STATED
from dpedmodel.engines.solving import solve_step
from dpedmodel.model import features
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.errors import LimitError
from dpedmodel.model.graphs import General, Paths
from dpedmodel.model.indexed import Lists, Precoloring
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import MAX_LISTED, require_at_most
from dpedmodel.model.relabel import straighten
from dpedmodel.model.result import Status
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.runtime.clock import Clock, TimeLimitError

_FEW_CHOICES = 1000  # vertices x colors
_SAT_SECONDS = 1.0


@dataclass(frozen=True)
class ConflictingRule:
    """One rule of an `Explanation`.

    Attributes
    ----------
    kind
        Whether it is a total, a precolored vertex, a list, or a further rule such as "window".
    sentence
        The rule in words.
    colors
        Those that it names.
    vertex
        The one that is precolored, or has the list.
    total
        The color's demand, with its precolored vertices.
    rule
        For a further rule, the instance's own.

    Examples
    --------
    >>> dm.explain(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3})).rules[0].total
    3
    """

    kind: str
    sentence: str
    colors: tuple[str, ...]
    vertex: int | None = None
    total: int | None = None
    rule: Rule | None = None

    @property
    def name(self) -> str | None:
        """The name that the instance gives the rule, if any."""
        return None if self.rule is None else self.rule.name

    def __str__(self) -> str:
        return self.sentence

    def to_dict(self) -> dict[str, Any]:
        """Give the rule as JSON.

        Returns
        -------
        dict
            Without the keys that do not apply.
        """
        if self.rule is not None:
            own = {"entry": self.rule.place, "name": self.name, **self.rule.to_dict(None)}
            return {"kind": self.kind, **own, "sentence": self.sentence}
        named = {"colors": list(self.colors)} if self.kind == "list" else {"color": self.colors[0]}
        place = {"total": self.total} if self.kind == "demand" else {"vertex": self.vertex}
        return {"kind": self.kind, **place, **named, "sentence": self.sentence}


@dataclass(frozen=True)
class Explanation:
    """The outcome of `explain`.

    Attributes
    ----------
    status
        The instance's.
    rules
        If it is infeasible, these cannot all hold.
    minimal
        Whether they can as soon as any one is dropped.
    reason
        The solver's own words.

    Examples
    --------
    >>> dm.explain(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3})).minimal
    True
    """

    status: Status
    rules: list[ConflictingRule] = field(default_factory=list)
    minimal: bool = False
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel explain`.

        Returns
        -------
        dict
            The status and the rules.
        """
        obj = {"status": self.status, "rules": [rule.to_dict() for rule in self.rules], "minimal": self.minimal}
        return obj if self.reason is None else {**obj, "reason": self.reason}


def explain(instance: Instance, time_limit: float | None = None) -> Explanation:
    """Find a minimal set of rules that cannot all hold.

    Parameters
    ----------
    instance
        The instance.
    time_limit
        Seconds for the whole call. When they run out, the smallest conflict so far comes back.

    Returns
    -------
    Explanation
        With no rules if the instance is feasible.

    Raises
    ------
    UnsupportedError
        For a rule that states no rows, or a model past the limit.

    Examples
    --------
    >>> [str(rule) for rule in dm.explain(dm.Instance({"path": 3}, ["a", "b"], 1, demands={"a": 3})).rules]
    ['a is used on 3 vertices']
    """
    clock = Clock(time_limit)
    require_instance(instance)
    instance = features.hard_rules_for("explain", instance)
    features.require("explain", instance, STATED)
    require_at_most(instance.size, MAX_LISTED, "vertices in a listed coloring")
    try:
        whole = solve_step(instance, "auto", clock)
    except TimeLimitError as error:
        return Explanation("unknown", reason=str(error))
    if whole.status != "infeasible":
        return Explanation(whole.status, reason=whole.reason)
    found = _conflict(_Judge(instance, _rules(instance), clock))
    if not found.rules and _rules(instance):  # the solver's reason may cite a rule that turned out not to matter
        reason = f"the graph cannot be colored with {plural(len(instance.colors), 'color')} at these distances"
        return replace(found, reason=reason)
    return replace(found, reason=whole.reason)


def conflict_among_names(instance: Instance, clock: Clock) -> Explanation:
    """`explain` for an instance that is known to be infeasible, and that states a table.

    Its demands and its rules with no name always hold. The rules of one name are kept or dropped together, and the
    first stands for them all.
    """
    by_name = defaultdict(list)
    for rule in instance.rules:
        by_name[rule.name].append(rule)
    always = [ConflictingRule(rule.kind, "", (), rule=rule) for rule in by_name.pop(None, ())]
    rules = _rules(instance.with_indexed(rules=tuple(alike[0] for alike in by_name.values())))
    always += (rule for rule in rules if rule.kind == "demand")
    return _conflict(_Judge(instance, [rule for rule in rules if rule.kind != "demand"], clock, always, by_name))


def _conflict(judge: _Judge) -> Explanation:
    minimal = False
    with contextlib.suppress(TimeLimitError, LimitError):
        judge.conflict = _shrink(judge, [], judge.conflict, test_base=True)
        minimal = True
    return Explanation(
        "infeasible", sorted(judge.conflict, key=lambda rule: -1 if rule.vertex is None else rule.vertex), minimal
    )


def _shrink(
    judge: _Judge, base: list[ConflictingRule], rules: list[ConflictingRule], test_base: bool
) -> list[ConflictingRule]:
    """A minimal part of `rules` that conflicts together with `base`; earlier rules are preferred."""
    if test_base and not judge.feasible(base):
        return []
    if len(rules) <= 1:
        return rules
    head, tail = rules[: len(rules) // 2], rules[len(rules) // 2 :]
    tail = _shrink(judge, base + head, tail, test_base=True)
    return _shrink(judge, base + tail, head, test_base=bool(tail)) + tail


def _rules(instance: Instance) -> list[ConflictingRule]:
    rules = []
    for v, name in instance.precoloring.items():
        rules.append(
            ConflictingRule("precoloring", f"vertex {instance.label(v)} is precolored {plain(name)}", (name,), v)
        )
    for v, names in instance.lists.items():
        own = f"may only be {', '.join(map(plain, names))}" if names else "has an empty list"
        rules.append(ConflictingRule("list", f"vertex {instance.label(v)} {own}", names, v))
    for rule in instance.rules:
        sentence = f"{rule.title}: {rule.sentence(instance)}"
        rules.append(ConflictingRule(rule.kind, sentence, getattr(rule, "colors", ()), rule=rule))
    totals, demands = instance.totals or {}, instance.demands or {}
    for name in sorted(totals, key=lambda name: -totals[name] * (instance.distances[name] + 1)):
        sentence = f"{plain(name)} is used on {plural(totals[name], 'vertex', 'vertices')}"
        more = "" if totals[name] == demands[name] else ", precolored ones included"
        rules.append(ConflictingRule("demand", sentence + more, (name,), total=totals[name]))
    return rules


class _Judge:
    """Decides sets of rules, and remembers the smallest set that it refuted."""

    def __init__(
        self,
        instance: Instance,
        conflict: list[ConflictingRule],
        clock: Clock,
        always: Sequence[ConflictingRule] = (),
        by_name: Mapping[str | None, Sequence[Rule]] | None = None,
    ) -> None:
        self._by_name = by_name or {}
        self._instance, self.conflict, self._clock, self._always = instance, conflict, clock, always

    def feasible(self, chosen: list[ConflictingRule]) -> bool:
        rules = [*chosen, *self._always]
        index = self._instance.color_index
        further = tuple(x for one in rules if one.rule is not None for x in self._by_name.get(one.name, [one.rule]))
        given = {rule.vertex or 0: index[rule.colors[0]] for rule in rules if rule.kind == "precoloring"}
        lists = {rule.vertex or 0: [index[name] for name in rule.colors] for rule in rules if rule.kind == "list"}
        totals = {index[rule.colors[0]]: rule.total or 0 for rule in rules if rule.kind == "demand"}
        precoloring = Precoloring.of(list(given), list(given.values()))
        free = self._instance.with_indexed(precoloring=precoloring, lists=Lists.of(lists), demands=None, rules=further)
        verdict = self._decide(straighten(free)[0], totals)
        if not verdict and len(chosen) < len(self.conflict):
            self.conflict = chosen
        return verdict

    def _decide(self, free: Instance, totals: dict[int, int]) -> bool:
        clock = self._clock
        if not totals:
            return self._ask(free)
        if counting.refute(free):
            return False
        least, most = soft_totals.limits(free, clock)
        given, wanted = list(totals), np.array(list(totals.values()))
        if (wanted < least[given]).any() or (wanted > most[given]).any():
            return False
        precolored, least, most = least, least.copy(), most.copy()
        least[given] = most[given] = wanted
        aim = soft_totals.spread(least, least, most, free.size)
        if aim is None:
            return False
        if len(totals) >= len(free.colors) - 1:  # the last total follows from the others
            return self._ask(free.with_indexed(demands=tuple((aim - precolored).tolist())))
        if isinstance(free.graph, Paths) and free.graph.single and counting.crowded_set(free, least):
            return False
        if not isinstance(free.graph, General) and soft_totals.quick_coloring(free, aim, clock) is not None:
            return True
        quotas = (Quota(colors=(free.colors[a],), at_least=total, at_most=total) for a, total in totals.items())
        return self._ask(free.with_indexed(rules=(*free.rules, *quotas)))

    def _ask(self, instance: Instance) -> bool:
        if instance.rules and instance.size * len(instance.colors) <= _FEW_CHOICES and not counting.refute(instance):
            with contextlib.suppress(TimeLimitError):  # one solver that stays loaded is far quicker than a portfolio
                return solve_step(instance, "sat", self._clock.within(_SAT_SECONDS)).status == "feasible"
        result = solve_step(instance, "auto", self._clock)
        if result.status == "unknown":
            raise LimitError(str(result.reason))
        return result.status == "feasible"
