"""Options are shorthand for rules. This spells them out, and refuses options that have no meaning together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dpedmodel.formats.calendar_tables import DATE
from dpedmodel.model.checks import folded, plural
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.lengths import read_length
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import Options, ScheduleOptions
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.blocks import SharedByBlocks
from dpedmodel.scheduling.rules.count import Count
from dpedmodel.scheduling.rules.fair import CarriedShares, Fair
from dpedmodel.scheduling.rules.fill import Fill
from dpedmodel.scheduling.rules.forbid import Forbid
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.rules.length import TotalLength
from dpedmodel.scheduling.rules.match import Match
from dpedmodel.scheduling.rules.pin import Pin
from dpedmodel.scheduling.rules.room import Room
from dpedmodel.scheduling.rules.streak import RunLength
from dpedmodel.scheduling.setting.columns import ColumnName
from dpedmodel.scheduling.sources import matched_titles


def check_options(options: Options, entries: Sequence[TableRule], has_own_slots: bool = False) -> None:
    """`has_own_slots` is for an order to judge whose table has the slots' columns."""
    for flag, title in (("--gaps", options.gaps), ("--fair", options.fair)):
        if title is not None and not options.by:
            raise InputError(f"{flag} goes with the first --by column, and there is none")
    has_slots = options.slots is not None or options.dates is not None or has_own_slots
    for flag, title in (("--when", options.when), ("--fair", options.fair), ("--room", options.room)):
        if title is not None and not has_slots:
            raise InputError(f"{flag} names a column of the slots, so give --slots FILE too")
    holds_several = options.room is not None or any(rule.lets_slots_hold_several for rule in entries)
    for has_no_meaning, why in _clashes(options, has_slots, holds_several):
        if has_no_meaning:
            raise InputError(why)


def _clashes(options: Options, has_slots: bool, holds_several: bool) -> Iterator[tuple[object, str]]:
    yield options.room and not options.duration, "--room is filled by the rows' durations, so give --duration too"
    yield has_slots and options.fillers, "--fillers does not go with --slots: slots that get no row stay empty"
    yield options.header_row and not options.header, "--header-row does not go with --no-header"
    has_history = options.after is not None
    yield has_history and options.cyclic, "--after does not go with --cyclic: what comes before a cycle is its end"
    yield (
        options.blocks_by and not options.blocks,
        "--blocks-by names the columns that blocks share, so give --blocks N too",
    )
    has_dates = options.dates is not None
    yield has_dates and options.slots is not None, "--dates makes the slots, so it does not go with --slots"
    yield has_dates and folded(options.when or "") != DATE, f"with --dates, the slots' dates are in the column {DATE!r}"
    yield (
        options.every is not None and not has_dates,
        "--every is the step between the slots of --dates, so give that too",
    )
    yield options.fill and not has_slots, "--fill leaves no slot empty, so give --slots FILE or --dates"
    yield options.share and not options.fill, "--share says how the rows fill the slots, so give --fill too"
    yield options.share and holds_several, "--share is of slots that hold one row each; give ranges in --count instead"
    yield options.worth and not options.chooses, "--worth decides which rows are chosen, so give --choose too"
    yield options.length is not None and has_slots, "--length is for an order without slots; with slots, give --choose"
    is_widest = "max" in listed(options.gap)
    yield is_widest and options.chooses, "--gap max does not go with --choose or --length: fewer rows always allow more"
    yield options.carry and not has_history, "carry counts the rows that came before, so give --after FILE too"
    yield options.carry and not options.by, "carry goes by the first --by column, and there is none"
    is_shared = options.fair or shares_the_slots(options, holds_several)
    yield (
        options.carry and not is_shared,
        "carry evens out --fair, or --fill with one row in a slot, so give one of them",
    )


def check_making(options: ScheduleOptions) -> None:
    """An audit lets these pass, so that whatever made an order can be repeated there."""
    for has_no_meaning, why in _clashes_in_making(options):
        if has_no_meaning:
            raise InputError(why)


def _clashes_in_making(options: ScheduleOptions) -> Iterator[tuple[object, str]]:
    yield (
        options.left_out is not None and not (options.chooses or options.fill),
        "--left-out lists the rows that are not chosen, so give --choose, --length or --fill too",
    )
    is_revised = options.published is not None
    for name in ("freeze", "lock", "changes", "key", "published_sheet", "published_encoding"):
        flag, is_given = f"--{name.replace('_', '-')}", getattr(options, name) is not None
        yield is_given and not is_revised, f"{flag} is about a published order, so give --published FILE too"
    yield is_revised and options.orders, "--orders does not go with --published, which revises one order"
    yield (
        is_revised and "max" in listed(options.gap),
        "--gap max does not go with --published: a wider gap would move rows; give the gap that the order should keep",
    )


def shares_the_slots(options: Options, holds_several: bool) -> bool:
    return options.fill and not holds_several


def rules_of(options: Options, entries: Sequence[TableRule]) -> Iterator[TableRule]:
    """All but those that depend on what the tables hold. The first ruled column is that of the first."""
    yield from _gaps(options)
    for title, most in (options.max_run or {}).items():
        yield RunLength(column=ColumnName((title,)), at_most=most)
    yield from entries
    if options.forbid is not None:
        yield Forbid(cells_title=options.forbid)
    for row_title, slot_title in matched_titles(options):
        separators = {title: listed(own) for title, own in (options.split or {}).items()}
        yield Match(row_title=row_title, slot_title=slot_title, separators=separators)
    if options.pin is not None:
        yield Pin(cells_title=options.pin)
    if options.room is not None:
        yield Room(rooms_title=options.room)
    if options.length is not None:
        yield TotalLength(at_most=read_length(options.length, "length"))
    if options.fair is not None:
        column = ColumnName(listed(options.by)[:1])
        yield Fair(column=column, class_title=options.fair, carries=options.carry)
        if options.carry:
            yield CarriedShares(column=column, class_title=options.fair)
    if options.fill:
        yield Fill()
    yield Count()


def _gaps(options: Options) -> Iterator[Gap]:
    titles, gaps = listed(options.by), listed(options.gap)
    if not gaps and (options.blocks or options.fair or options.fill or options.chooses or options.match):
        gaps = (0,) * len(titles)  # those are rules by themselves
    if len(gaps) == 1 and titles:
        gaps *= len(titles)
    if titles and not gaps:
        raise InputError("--by needs a --gap: a number of rows, a time such as 50m, or max for the widest")
    if len(gaps) != len(titles):
        wanted = "give --gap once, or once for each --by" if titles else "--gap needs a --by column"
        raise InputError(f"{wanted}; got {plural(len(gaps), 'gap')} for {plural(len(titles), 'column')}")
    if gaps.count("max") > 1:
        raise InputError("only one gap can be max; give a number for each other column")
    for number, (title, gap) in enumerate(zip(titles, gaps, strict=True)):
        yield Gap(
            column=ColumnName((title,)),
            at_least=read_length(0 if gap == "max" else gap, "gap"),
            is_widest=gap == "max",
            own_title=options.gaps if number == 0 else None,
        )


def block_rules(options: Options, whole_rows: ColumnName | None) -> Iterator[SharedByBlocks]:
    """By default, blocks share the columns of `by` and `max_run`. In a table with no ruled column, they share rows."""
    if (options.blocks or 1) > 1:
        titles = listed(options.blocks_by) or (*listed(options.by), *(options.max_run or ()))
        for name in [whole_rows] if whole_rows else (ColumnName((title,)) for title in titles):
            yield SharedByBlocks(column=name)
