"""The rules of a table on what follows what: `streak`, `never`, `balance`, `together` and `fewest_changes`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from dpedmodel.model.checks import folded, plain
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.rules import Rule
from dpedmodel.model.rules.linear import Linear
from dpedmodel.model.rules.patterns import Pattern
from dpedmodel.model.rules.rule import amount
from dpedmodel.model.rules.streaks import Streak
from dpedmodel.scheduling import spacing
from dpedmodel.scheduling.columns import Column, Value
from dpedmodel.scheduling.kinds import Kinds
from dpedmodel.scheduling.rulers import AFTER_HISTORY, Subject
from dpedmodel.scheduling.table_rules import TableRule

MAX_SEQUENCES = 10_000  # that one `balance` counts


def rules(kinds: Kinds, gaps: Sequence[int], spacings: spacing.Spacings) -> Iterator[Rule]:
    for column in kinds.columns:
        for rule in column.rules:
            if kinds.has_room and (rule.gathers or rule.table == "balance"):
                raise InputError(
                    f"{rule.place}: this rule is about rows that follow each other without a break, and --room puts "
                    "breaks between them wherever a slot is full; leave out one of the two"
                )
            if rule.table == "never":
                yield from _never(kinds, column, rule)
            elif rule.table == "balance":
                yield from _balance(kinds, column, rule, gaps)
            elif rule.table == "fewest_changes":
                yield from _fewest_changes(kinds, column, rule)
            elif rule.table == "streak":
                for value in column.values_under(rule):
                    yield from _streak(kinds, column, value, rule, spacings)
            elif rule.table == "together" and not rule.within_block:
                for value in (value for value in column.values_under(rule) if value.total > 1):
                    own = spacing.subject(kinds, column, value, "has its rows side by side", rule)
                    yield Streak(**_named(own.name, rule), colors=own.colors, at_least=value.total)


def _named(name: str, rule: TableRule) -> dict[str, Any]:
    return {"name": name, "weight": rule.weight, "place": rule.place}


def _others(kinds: Kinds, colors: Sequence[str]) -> tuple[str, ...]:
    own = set(colors)
    return tuple(kind.name for kind in kinds.kinds if kind.name not in own)


def _streak(kinds: Kinds, column: Column, value: Value, rule: TableRule, spacings: spacing.Spacings) -> Iterator[Rule]:
    own = spacing.subject(kinds, column, value, f"has runs of {amount(rule.least, rule.most)}", rule)
    begun = kinds.history.last_run(column, value)
    if rule.most is not None:
        yield from spacings.in_rows.at_most_in(own, rule.most, rule.most + 1) if begun or kinds.has_room else ()
    most = None if begun or kinds.has_room else rule.most
    if begun and rule.least > 1:
        yield from (_going_on if rule.weight is None else _each_short_run)(kinds, own, rule, begun)
    elif rule.least > 1 or most is not None:
        yield Streak(**_named(own.name, rule), colors=own.colors, at_least=rule.least, at_most=most)


def _going_on(kinds: Kinds, own: Subject, rule: TableRule, begun: int) -> Iterator[Rule]:
    """A least run where the first may be shorter, since it began before the table."""
    least, others = min(rule.least, kinds.size + begun + 1), _others(kinds, own.colors)
    if least > begun:
        yield own.quota(0, min(kinds.size, least - begun), AFTER_HISTORY, at_least=least - begun)
    for length in range(1, min(least, kinds.size)) if others else ():
        yield Pattern(**_named(own.name, rule), steps=(others, *[own.colors] * length, others), at_most=0)
        starts_late = [(kinds.size - length - back, color, 1 - 2 * back) for back in (0, 1) for color in own.colors]
        yield Linear(**_named(own.name, rule), terms=tuple(starts_late), at_most=0)


def _each_short_run(kinds: Kinds, own: Subject, rule: TableRule, begun: int) -> Iterator[Rule]:
    """The same for a soft rule: a run of each length, first, last or between, costs what it lacks."""
    size, others = kinds.size, _others(kinds, own.colors)

    def costing(lacking: int) -> dict[str, Any]:
        return _named(own.name, rule) | {"weight": lacking * (rule.weight or 1)}

    def run_at(inside: range, beside: int, lacking: int) -> Linear:
        terms = [(v, color, 1) for v in inside for color in own.colors]
        terms += [(beside, color, -1) for color in own.colors if beside < size]
        return Linear(**costing(lacking), terms=tuple(terms), at_most=len(inside) - 1)

    for length in range(min(rule.least - begun, own.total + 1)):
        yield run_at(range(length), length, rule.least - begun - length)
    for length in range(1, min(rule.least, own.total + 1)) if others else ():
        yield Pattern(**costing(rule.least - length), steps=(others, *[own.colors] * length, others), at_most=0)
        yield run_at(range(size - length, size), size - length - 1, rule.least - length)


def sequence_of(kinds: Kinds, column: Column, rule: TableRule) -> list[Value]:
    """The values that a `never` names. One may be in the history alone."""
    return [
        Value(key)
        if key not in column.values and kinds.history.rows_with(column, key)
        else column.value(name, f"{rule.place}, sequence")
        for name, key in zip(rule.sequence, map(folded, rule.sequence), strict=True)
    ]


def _never(kinds: Kinds, column: Column, rule: TableRule) -> Iterator[Rule]:
    values, history = sequence_of(kinds, column, rule), kinds.history
    steps = tuple(map(kinds.colors_of, values))
    name = f"{' then '.join(map(plain, rule.sequence))} never occurs in the column {column.title!r}"
    if all(steps):
        yield Pattern(**_named(name, rule), steps=steps, at_most=0)
    for begun in () if kinds.has_room else range(max(1, len(steps) - kinds.size), len(steps)):
        if all(history.size - begun + k in history.rows_with(column, values[k]) for k in range(begun)):
            terms = tuple((v, color, 1) for v, step in enumerate(steps[begun:]) for color in step)
            yield Linear(**_named(f"{name}, {AFTER_HISTORY}", rule), terms=terms, at_most=len(steps) - begun - 1)


def _fewest_changes(kinds: Kinds, column: Column, rule: TableRule) -> Iterator[Rule]:
    """A blank is a value like any other here. With one value named, all the others count as one."""
    number, groups = kinds.columns.index(column), dict[tuple[Value, ...], list[str]]()
    named = None if rule.value is None else column.value(rule.value, f"{rule.place}, value")
    for kind in kinds.kinds:
        key = kind.values[number] if named is None else (named,) * (named in kind.values[number])
        groups.setdefault(key, []).append(kind.name)
    require_at_most(len(groups) * len(kinds.kinds), MAX_SEQUENCES**2 // 10, f"{rule.place}: values x kinds of row")
    name = f"the column {column.title!r} changes as seldom as can be"
    for colors in groups.values() if len(groups) > 1 else ():
        yield Pattern(**_named(name, rule), steps=(tuple(colors), _others(kinds, colors)), at_most=0)
    if kinds.history.size and kinds.size:
        last = {key for key in kinds.history.last_keys(column) if named is None or key == named.key}
        same = next((colors for key, colors in groups.items() if {value.key for value in key} == last), [])
        yield Subject(name, tuple(same), 0, (), rule.weight, rule.place).quota(0, 1, AFTER_HISTORY, at_least=1)


def balanced_sequences(kinds: Kinds, column: Column, rule: TableRule, gaps: Sequence[int]) -> list[tuple[Value, ...]]:
    """Those of its length that the column's other hard rules allow."""
    number, found = kinds.columns.index(column), list[tuple[Value, ...]]([()])
    if any(len(kind.values[number]) != 1 for kind in kinds.kinds):
        raise InputError(
            f"{rule.place}: every slot needs exactly one value in the column {column.title!r}, but some have none or "
            "several; fill in the blank cells, and leave no slot empty"
        )
    assert rule.span is not None
    require_at_most(rule.span.amount, MAX_SEQUENCES // 100, f"{rule.place}, length")
    values = [value for value in column.values.values() if value.total]
    for _ in range(rule.span.amount):
        require_at_most(len(found) * len(values), 100 * MAX_SEQUENCES, f"{rule.place}: sequences to try")
        found = [(*start, x) for start in found for x in values if _may_end_so(kinds, column, gaps, (*start, x))]
        require_at_most(len(found), MAX_SEQUENCES, f"{rule.place}: sequences to balance")
    return found


def _may_end_so(kinds: Kinds, column: Column, gaps: Sequence[int], sequence: tuple[Value, ...]) -> bool:
    """Whether the rules in rows allow a sequence's last value, after a start that they allow."""
    last, runs = sequence[-1], [(value, len(list(run))) for value, run in groupby(sequence)]
    limits = [(1, spacing.vertex_gap(kinds, column, last, gaps) + 1)]  # each at most so many of the last, in so many
    limits += [(most, most + 1) for most in [column.max_run] if most]
    for rule in (rule for rule in column.rules if rule.weight is None):
        if rule.table == "never" and [x.key for x in sequence[-len(rule.sequence) :]] == list(
            map(folded, rule.sequence)
        ):
            return False
        for value in column.values_under(rule) if rule.table in ("apart", "window", "streak") else ():
            least_in = most_in = None
            if rule.table == "apart":
                most_in = (1, rule.least + 1) if rule.at_least and not rule.at_least.in_time else None
                least_in = (1, rule.at_most.amount + 1) if rule.at_most and not rule.at_most.in_time else None
            elif rule.table == "streak":
                most_in = None if rule.most is None else (rule.most, rule.most + 1)
                if len(runs) > 2 and runs[-2][0] is value and runs[-2][1] < rule.least:
                    return False
            elif rule.span and not rule.span.in_time:
                least_in = rule.least, rule.span.amount
                most_in = None if rule.most is None else (rule.most, rule.span.amount)
            if least_in and sum(x is not value for x in sequence[-least_in[1] :]) > least_in[1] - least_in[0]:
                return False
            limits += [most_in] if most_in and value is last else []
    return all(sequence[-length:].count(last) <= most for most, length in limits)


def _balance(kinds: Kinds, column: Column, rule: TableRule, gaps: Sequence[int]) -> Iterator[Rule]:
    for sequence in (sequences := balanced_sequences(kinds, column, rule, gaps)):
        places = 0 if len(sequence) > kinds.size else kinds.size - (len(sequence) - 1) * (not kinds.options.cyclic)
        least, most = places // len(sequences), -(-places // len(sequences))
        times = f"{least if least == most else f'{least} or {most}'} time{'s' * (most != 1)}"
        name = f"{' then '.join(plain(x.name) for x in sequence)} occurs {times} in the column {column.title!r}"
        yield Pattern(**_named(name, rule), steps=tuple(map(kinds.colors_of, sequence)), at_least=least, at_most=most)
