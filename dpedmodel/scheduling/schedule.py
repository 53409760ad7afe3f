"""Reorder a table's rows so that rows of one kind are spaced out."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

from dpedmodel.formats.durations import in_seconds
from dpedmodel.model import values
from dpedmodel.model.arrays import Ints
from dpedmodel.model.checking import checked
from dpedmodel.model.checks import name_all, plural
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Answer, Result
from dpedmodel.model.rules.timings import Timing
from dpedmodel.model.rules.windows import Window
from dpedmodel.runtime.clock import Clock, TimeLimitError
from dpedmodel.scheduling import best_effort as lenience
from dpedmodel.scheduling import measures, placing, reading, statement, timeline
from dpedmodel.scheduling.calling import takes
from dpedmodel.scheduling.columns import Column
from dpedmodel.scheduling.kinds import MAX_SLOTS
from dpedmodel.scheduling.options import ScheduleOptions, Source
from dpedmodel.scheduling.outcome import Schedule
from dpedmodel.scheduling.planner import Planner
from dpedmodel.scheduling.random_orders import different_orders
from dpedmodel.scheduling.rules_file import Request
from dpedmodel.scheduling.seating import Order, seat
from dpedmodel.scheduling.summary import NOT_EVEN_A_BEST_EFFORT
from dpedmodel.scheduling.table_rules import Length

_SIDE_SECONDS = 10.0  # for advice on a wider gap, and for a valid order before a best effort


@takes(ScheduleOptions)
def schedule(table: Source, request: Request[ScheduleOptions]) -> Schedule:
    """Order a table's rows so that those with one value are apart, and evenly spread or shuffled.

    Parameters
    ----------
    table
        A CSV, TSV or workbook file, a list of dictionaries, or a pandas DataFrame.
    ...

    Returns
    -------
    Schedule
        The rows in their new order, or the reason why there is none.

    Raises
    ------
    InputError
        If the table or an option is malformed; the message names the row and column.

    Examples
    --------
    >>> songs = [{"artist": name} for name in ("Ada", "Ada", "Bo", "Cy")]
    >>> [row["artist"] for row in dm.schedule(songs, "artist", "max").records]
    ['Ada', 'Bo', 'Cy', 'Ada']
    """
    return schedule_as_requested(table, request)


def schedule_as_requested(table: Source, request: Request[ScheduleOptions]) -> Schedule:
    options = request.options
    clock, orders = Clock(options.time_limit, options.progress), options.orders
    seed = 0 if options.seed is None and orders else options.seed
    try:
        planner = Planner(reading.read_kinds(table, request, clock), clock)
    except TimeLimitError as error:
        return Schedule("unknown", None, 0, Instance({"path": 0}, [], 0), [], f"{error} while the table was read")
    require_at_most((orders or 1) * max(1, planner.kinds.size), MAX_SLOTS, "slots in all the orders")
    try:
        return _schedule(planner, options.best_effort, seed, orders)
    except TimeLimitError as error:
        later = partial(statement.instance_of, planner.kinds, planner.gaps, Clock())
        return _outcome(planner, Result("unknown", reason=str(error)), later, planner.kinds.columns[0])


def _schedule(planner: Planner, best_effort: bool, seed: int | None, orders: int | None) -> Schedule:
    planner.clock.note("looking for an order")
    found, result = _decide(planner, best_effort)
    if result.coloring is None and not (best_effort and planner.fallback is not None):
        found.notes.extend([NOT_EVEN_A_BEST_EFFORT] * best_effort)
        return found
    valid = None if result.coloring is None else values.indices(found.instance, result.coloring)
    if valid is not None and found.instance.optimizing:
        valid, optimal = planner.cheapest(valid)
        found = replace(found, optimal=optimal)
    planner.clock.note("spreading the rows evenly" if seed is None else "shuffling")
    if seed is None:
        even = planner.best_effort().known if valid is None else planner.evened(valid)
        return _filled(found, planner, [seat(planner.kinds, even, None)], numbered=False)
    found, shuffled = _shuffled(found, planner, valid, orders or 1, seed)
    return _filled(replace(found, orders=orders), planner, shuffled, numbered=orders is not None)


def _decide(planner: Planner, best_effort: bool) -> tuple[Schedule, Result]:
    """Settle the gaps, and find a valid order or the reason why there is none."""
    kinds, clock, asked = planner.kinds, planner.clock, planner.kinds.options.gaps
    column, widest = kinds.columns[asked.index(None) if None in asked else 0], None
    if best_effort:
        _ = planner.fallback
    share = clock.within(clock.remaining * (0.4 if best_effort else 1))
    if None in asked:
        widest = planner.widest(asked.index(None), None, share.within(0.8 * share.remaining))
        result, planner.gaps[asked.index(None)] = widest.result, widest.distance or 0
    else:
        try:
            result = planner.attempt(planner.gaps, share.within(_SIDE_SECONDS) if best_effort else clock)
        except TimeLimitError as error:
            result = Result("unknown", reason=str(error))
    instance, proved = planner.instance(), False
    if result.status == "infeasible":
        from dpedmodel.scheduling.reasons import why

        reason, blamed = why(kinds, instance.hard(), planner.gaps, share)
        result = replace(result, reason=reason)
        if widest is None and blamed is not None:
            column = blamed
            if column.by is not None and planner.gaps[column.by]:
                aside = share.within(min(_SIDE_SECONDS / 5, share.remaining / 4)) if best_effort else clock
                widest = planner.widest(column.by, planner.gaps[column.by], aside.within(_SIDE_SECONDS))
            proved = column.by is not None and len(kinds.columns) == 1
    if best_effort and result.coloring is None:
        if None in asked:
            kinds.notes.append(f"no gap works for {column.title!r}, so its values are only spread out")
        elif widest is not None and widest.distance:
            kinds.notes.append(f"gap {Length(widest.distance, column.gap_is_time)} in {column.title!r} breaks no rule")
    found = _outcome(planner, result, instance, column)
    if widest is None:
        return replace(found, proved=proved), result
    distance = None if widest.distance is None else _shown(widest.distance, column)
    return replace(found, widest=distance, proved=widest.proved), result


def _shown(gap: int, column: Column) -> int | float:
    return in_seconds(gap) if column.gap_is_time else gap


def _outcome(planner: Planner, result: Result, instance: Instance | Callable[[], Instance], column: Column) -> Schedule:
    """A schedule with no rows yet."""
    kinds = planner.kinds
    gaps = {one.title: _shown(planner.gaps[one.by], one) for one in kinds.columns if one.by is not None}
    spaced = (value for value in column.values.values() if value.gap is None and value.total)
    return Schedule(
        result.status, None, gaps.get(column.title, 0), instance, kinds.notes, result.reason,  # type: ignore[arg-type]
        gap_matters=any(value.total > 1 or kinds.history.rows_with(column, value) for value in spaced),
        column=column.title, gaps=gaps,
        values={x.name: kinds.colors_of(x) for x in kinds.columns[0].values.values() if x.total},
        in_time=frozenset(one.title for one in kinds.columns if one.gap_is_time),
        total_seconds=None if kinds.options.duration is None else in_seconds(kinds.total_time),
        rows=kinds.rows, slots=None if kinds.slots is None else len(kinds.slots),
    )  # fmt: skip


def _shuffled(
    found: Schedule, planner: Planner, valid: Ints | None, amount: int, seed: int
) -> tuple[Schedule, list[Order]]:
    """Random orders, and what may be said of them."""
    kinds, rng = planner.kinds, random.Random(f"rows {seed}")
    effort = planner.best_effort() if valid is None else None
    known = valid if effort is None else effort.known
    assert known is not None
    if effort is None or not values.violations(found.instance.hard(), known):
        effort = planner.as_cheap(known) if found.instance.optimizing else None
    try:
        if effort is not None:
            effort.rng.seed(seed)
            return replace(found, uniform=False), different_orders(kinds, effort, amount, rng)
        sampler = planner.sampler(known, amount, seed)
        orders = different_orders(kinds, sampler, amount, rng)
        return replace(found, uniform=sampler.uniform, mixed=sampler.mixed), orders
    except TimeLimitError as error:
        if amount > 1:
            raise TimeLimitError(f"{error} while the orders were being shuffled") from None
        found.notes.append(f"{error} before the order was shuffled; only rows of one kind are")
        return replace(found, uniform=False), [seat(kinds, known, rng)]


def _filled(found: Schedule, planner: Planner, orders: list[Order], numbered: bool) -> Schedule:
    """The schedule with its rows, which are verified as they then are."""
    instance, kinds, colorings = found.instance, planner.kinds, [order.coloring for order in orders]
    relaxed, hard = found.status != "feasible", instance.hard()
    kept = hard
    if relaxed:
        kept = instance.with_indexed(distances=(0,) * len(instance.colors), rules=tuple(placing.pins_and_rooms(kinds)))
    for coloring in colorings:
        checked(kept, Answer("feasible", coloring), "schedule")
    broken = max(values.violations(hard, coloring) for coloring in colorings) if relaxed else 0
    measured = [measures.Measured(kinds, instance, order) for order in orders]
    if kinds.slot_count % kinds.options.blocks:
        starts = [f"{edge + 1:,}" for edge in placing.block_slots(kinds)[:-1]]
        found.notes.append(f"the blocks start at the positions {name_all(starts)}")
    if broken:
        cause = (
            f"the rules cannot all hold: {found.reason}" if found.status == "infeasible" else "no valid order was found"
        )
        found.notes.append(f"best effort, with {plural(broken, 'violation')}; {cause}")
        found.notes.extend(lenience.notes(kinds, planner.gaps, measured))
        others = (rule for rule in hard.rules if rule.place or not isinstance(rule, Window | Timing))
        if missed := list(islice((rule.name or "" for rule in others if rule.excess(measured[0].view)), 3)):
            found.notes.append(f"among the rules broken: {'; '.join(dict.fromkeys(missed))}")
    return replace(
        found,
        status="relaxed" if broken else "feasible",
        reason=found.reason if broken else None,
        table=reading.written_table(kinds, orders, numbered),
        coloring=[instance.colors[color] for color in colorings[0].tolist()],
        achieved=measures.achieved(kinds, measured),
        violations=broken,
        worst_cases=list(measures.worst_cases(kinds, planner.gaps, measured)),
        cost=max(values.cost(instance, coloring) for coloring in colorings) if instance.optimizing else None,
        sketch=timeline.Sketch(kinds, orders, timeline.axis_of(kinds, measured[0])),
    )
