"""What the page sends of a table problem, as the content of a rules file; and what is wrong with which rule."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.quotas import Quota
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock
from dpedmodel.scheduling import rules_file, shorthand
from dpedmodel.scheduling.options import ScheduleOptions
from dpedmodel.scheduling.reading import problem_of
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.sentences import READING, Filled, as_rules, sentences
from dpedmodel.scheduling.sources import read_sources
from dpedmodel.scheduling.stating import Statement
from dpedmodel.web import wording

Json: TypeAlias = dict[str, Any]
ROLES = ("main", "slots", "after", "published", "order")  # the last is the page's own order, as JSON
_ONLY_FOR_A_REVISION = ("key", "freeze", "lock")
_MOST_CHECKED = 20_000  # slots of a table whose rules are checked for doing nothing


@dataclass(frozen=True)
class Inputs:
    """`names` has each file by its role. `widest` is the gap that the page's order reached where "max" was asked."""

    names: Mapping[str, str]
    form: Sequence[Filled]
    reading: Mapping[str, Mapping[str, Any]]
    widest: int | str = 0

    @classmethod
    def read(cls, names: Mapping[str, str], asked: Json, further: Sequence[str] = ()) -> Inputs:
        checks.keys(asked, ("rules", "reading", "widest", *further), (), "options")
        form = []
        for rule in (checks.mapping(one, "a rule") for one in checks.sequence(asked.get("rules", ()), "rules")):
            if not isinstance(kind := rule.get("kind"), str) or kind not in sentences():
                raise InputError(f"there is no rule {checks.show(kind)}")
            form.append(Filled(kind, checks.mapping(rule.get("blanks", {}), kind)))
        reading = checks.mapping(asked.get("reading", {}), "reading")
        checks.keys(reading, ROLES, (), "reading")
        for role, own in reading.items():
            checks.keys(checks.mapping(own, role), READING if role == "main" else ("sheet", "encoding"), (), role)
        return cls(names, form, reading, asked.get("widest") or 0)

    @property
    def table(self) -> str:
        return self.names["main"]

    def rules(self, is_about_an_order: bool = False) -> Json:
        """An order that exists is held to the gap that it reached, and is not shuffled anew."""
        found = as_rules(self.form) | dict(self.reading.get("main", {}))
        for role in ("slots", "after", "published"):
            if role in self.names:
                found |= {role: self.names[role]} | {
                    f"{role}_{key}": x for key, x in self.reading.get(role, {}).items()
                }
        if not is_about_an_order:
            return {key: value for key, value in found.items() if key not in _ONLY_FOR_A_REVISION}
        return with_the_gap(found, self.widest)

    def order(self) -> list[Json]:
        """The page's own order, as records."""
        try:
            order = json.loads(Path(self.names["order"]).read_bytes())
            return [dict(zip(order["header"], row, strict=True)) for row in order["rows"]]
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError("the order is not one that this page made") from None

    def without(self, number: int) -> Inputs:
        return replace(self, form=[*self.form[:number], *self.form[number + 1 :]])

    def statement(self) -> Statement:
        """It raises whatever is wrong with the files and the rules."""
        request, clock = rules_file.requested(ScheduleOptions, {"rules": self.rules()}), Clock()
        rules = list(shorthand.rules_of(request.options, request.entries))
        shorthand.check_options(request.options, request.entries)
        problem = problem_of(read_sources(self.table, request, clock), request.options, rules)
        if problem.setting.length_is_open:
            problem = problem.with_length(min(problem.setting.slot_count, _MOST_CHECKED))
        return Statement(problem, clock)

    def rule_to_blame(self, error: InputError) -> int | None:
        """The last without which all is well; or else the last without which something else is wrong."""
        partly = None
        for number in reversed(range(len(self.form))):
            try:
                self.without(number).statement()
            except InputError as other:
                is_the_same = wording.for_the_page(str(other)) == wording.for_the_page(str(error))
                partly = number if partly is None and not is_the_same else partly
            else:
                return number
        return partly

    def idle_rules(self, statement: Statement) -> Iterator[int]:
        """Those that any order keeps."""
        seen: dict[str, int] = {}
        for number, (kind, _) in enumerate(self.form if statement.layout.size <= _MOST_CHECKED else ()):
            name = sentences()[kind].entry or kind
            turn = seen[name] = seen.get(name, -1) + 1
            rules = _rules_from(statement.problem.rules, name, turn)
            if rules is not None and not any(_binds(statement, rule) for rule in rules):
                yield number


def with_the_gap(rules: Json, widest: int | str) -> Json:
    """In place of "max"."""
    if isinstance(gaps := rules.get("gap"), list):
        return rules | {"gap": [widest if gap == "max" else gap for gap in gaps]}
    return rules | {"gap": widest} if gaps == "max" else rules


def _rules_from(rules: Sequence[TableRule], name: str, turn: int) -> Sequence[TableRule] | None:
    """What became of a sentence, if that is a rule which could be idle."""
    if name == "by":
        return [rule for rule in rules if isinstance(rule, Gap)][turn : turn + 1]
    if name in ("blocks", "fair", "forbid", "match"):
        return [rule for rule in rules if rule.name == name]
    return [rule for rule in rules if rule.name == name and rule.place][turn : turn + 1] or None


def _binds(statement: Statement, rule: TableRule) -> bool:
    if isinstance(rule, Gap) and (rule.is_widest or not rule.at_least.amount):  # it still spreads its values
        return any(value.total > 1 or statement.setting.history.size for value in rule.values(statement.setting))
    return rule.name == "keep_order" or not all(map(_always_holds, rule.stated(statement.layout)))


def _always_holds(rule: Rule) -> bool:
    if isinstance(rule, Window):
        return not rule.at_least and rule.at_most >= rule.length
    if isinstance(rule, Quota) and rule.spans is not None and not rule.at_least:
        return rule.at_most is None or rule.at_most >= sum(stop - first for first, stop in rule.spans)
    return False
