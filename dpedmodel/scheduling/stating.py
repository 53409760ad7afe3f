"""A table problem as an instance, exactly. Places in the slots are vertices, and kinds of row are colors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_SLOTS, require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling.layout import keeping
from dpedmodel.scheduling.layout.kinds import Distinctions, Kinds, kinds_of
from dpedmodel.scheduling.layout.layout import Layout
from dpedmodel.scheduling.layout.pardons import Pardons
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.remarks import Reason
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.rows_first import RowsFirst
from dpedmodel.scheduling.setting.columns import Column

_MOST_RULES = 2 * MAX_SLOTS


class Statement:
    """A problem, its layout and its instance. The instance is made when it is first asked for, on the `clock`.

    While counts are open, it lacks the soft rules whose cost depends on them.
    """

    def __init__(self, problem: Problem, clock: Clock, kinds: Kinds | None = None) -> None:
        self.problem, self.setting, self._clock = problem, problem.setting, clock
        self.kinds = kinds_for(problem) if kinds is None else kinds
        times = [length.amount for rule in problem.rules for length in rule.lengths if length.in_time]
        self.layout, self._pardoned = Layout(self.setting, self.kinds, times), set[TableRule]()

    def with_gap(self, column: Column, amount: int) -> Statement:
        return Statement(self.problem.with_gap(column, amount), self._clock, self.kinds)

    def at_leisure(self) -> Statement:
        """The same, with no time limit on making the instance."""
        return self if "instance" in vars(self) else Statement(self.problem, Clock(), self.kinds)

    @cached_property
    def instance(self) -> Instance:
        return self.without_rules.with_indexed(rules=tuple(rule for _, rule in self.stated))

    @property
    def searched_rules(self) -> Sequence[TableRule]:
        """For a search, a slot's empty places may be anywhere in it, unless a rule would see that."""
        rules = self.problem.rules
        return rules if any(x.sees_empty_places for x in rules) else [x for x in rules if not isinstance(x, RowsFirst)]

    @cached_property
    def for_search(self) -> Instance:
        """The instance with only those."""
        if len(searched := set(self.searched_rules)) == len(self.problem.rules):
            return self.instance
        return self.instance.with_indexed(rules=tuple(rule for origin, rule in self.stated if origin in searched))

    @cached_property
    def stated(self) -> list[tuple[TableRule, Rule]]:
        """Each rule of the instance, after the table's rule that it comes from."""
        found = []
        for pair in self._clock.paced(self._each_rule()):
            found.append(pair)
            require_at_most(len(found), _MOST_RULES, "rules for each value and each stretch of the slots")
        return found

    def _each_rule(self) -> Iterator[tuple[TableRule, Rule]]:
        for origin in self.problem.rules:
            if origin.weight is None or origin.costs_any_choice or not self.setting.counts_are_open:
                yield from ((origin, rule) for rule in self.rules_of(origin) if not self._is_a_distance(rule))

    def rules_of(self, origin: TableRule) -> Iterator[Rule]:
        """Those of the instance, with a pardon for what frozen rows break."""
        for rule in origin.stated(self.layout):
            may_need_one = self.setting.frozen and rule.weight is None and not origin.goes_without_saying
            if may_need_one and (pardoned := self._pardons.of(rule)) is not None:
                self._pardoned.add(origin)
                yield from pardoned
            else:
                yield rule

    @cached_property
    def _pardons(self) -> Pardons:
        return Pardons(self.layout, self.without_rules)

    def is_pardoned(self, rule: TableRule) -> bool:
        if not self.setting.frozen:
            return False
        _ = self.stated  # pardons are found while the rules are stated
        return rule in self._pardoned

    def shortage(self, rule: TableRule) -> Reason | None:
        """Counting does not know of pardons, so it says nothing of a rule that has one."""
        reason = rule.shortage(self.layout)
        return None if reason is None or (not rule.goes_without_saying and self.is_pardoned(rule)) else reason

    def _is_a_distance(self, rule: Rule) -> bool:
        if not isinstance(rule, Window) or not rule.is_gap or len(rule.colors) != 1:
            return False
        return self.without_rules.distances[rule.colors[0]] == rule.length - 1

    @cached_property
    def without_rules(self) -> Instance:
        """The vertices, colors, precoloring, demands and distances.

        A value of the first column that is one kind gives that color its gap in rows as its distance.
        """
        setting, kinds, column = self.setting, self.kinds, self.setting.columns[0]
        gap, usual, own = self.problem.gap_on(column), 0, {kind.name: 0 for kind in kinds}
        set_apart = {kind.name for kind in kinds if not kind.traits.values[0]}
        if gap is not None and not setting.holds_several:
            usual = 0 if gap.at_least.in_time else gap.at_least.amount
            for value in (value for value in column.used_values if value.total):
                (kind, *others), least = kinds.with_value(value), gap.least_gap(value)
                if not others and len(kind.traits.values[0]) == 1 and not kind.traits.is_frozen:
                    own[kind.name] = 0 if least.in_time else least.amount
                    if value.key in gap.own:
                        set_apart.add(kind.name)
        return Instance(
            {"cycle" if setting.cyclic else "path": self.layout.size},
            list(own),
            usual,
            distances={name: distance for name, distance in own.items() if distance != usual or name in set_apart},
            precoloring={vertex: kinds[number].name for vertex, number in kinds.precoloring.items()},
            demands=None if setting.counts_are_open else {kind.name: len(kind.loose) for kind in kinds},
        )


@not_collected()
def kinds_for(problem: Problem, by_every_key: bool = False) -> Kinds:
    """A search for a revised order need not tell its rows apart `by_every_key`."""
    setting = problem.setting
    if (
        setting.slots is not None
        and not setting.holds_several
        and setting.uses == setting.least_uses > setting.slot_count
        and problem.worth is None
        and not setting.frozen
    ):
        raise InputError(
            f"{setting.slots.table.name}: {plural(setting.uses, 'row')} do not fit in "
            f"{plural(setting.slot_count, 'slot')}; give --choose to leave some out, or --room if a slot holds several"
        )
    require_at_most(setting.first_places[-1], MAX_SLOTS, f"{setting.table.name}: slots in the schedule")
    told = [rule.distinctions(setting) for rule in problem.rules]
    if problem.worth is not None and setting.counts_are_open:
        told.append(Distinctions(marks=[problem.worth.amounts]))
    if setting.published is not None:
        named = {row for one in told for row in chain(one.pinned, one.singled_out, one.stand_ins, *one.ordered)}
        told.append(keeping.distinctions(setting, setting.published, named, by_every_key))
    return kinds_of(setting, problem.barred, Distinctions.joined(told))
