"""Options are shorthand for rules. This spells them out, and refuses options that have no meaning together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dpedmodel.model.checks import plural
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.lengths import read_length
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import Options
from dpedmodel.scheduling.rules import TableRule
from dpedmodel.scheduling.rules.blocks import SharedByBlocks
from dpedmodel.scheduling.rules.count import Count
from dpedmodel.scheduling.rules.fair import Fair
from dpedmodel.scheduling.rules.forbid import Forbid
from dpedmodel.scheduling.rules.gap import Gap
from dpedmodel.scheduling.rules.pin import Pin
from dpedmodel.scheduling.rules.room import Room
from dpedmodel.scheduling.rules.streak import RunLength
from dpedmodel.scheduling.setting.columns import ColumnName


def check_options(options: Options, has_slots: bool) -> None:
    for flag, title in (("--gaps", options.gaps), ("--fair", options.fair)):
        if title is not None and not options.by:
            raise InputError(f"{flag} goes with the first --by column, and there is none")
    for flag, title in (("--when", options.when), ("--fair", options.fair), ("--room", options.room)):
        if title is not None and not has_slots:
            raise InputError(f"{flag} names a column of the slots, so give --slots FILE too")
    if options.room is not None and options.duration is None:
        raise InputError("--room is filled by the rows' durations, so give --duration too")
    if has_slots and options.fillers:
        raise InputError("--fillers does not go with --slots: slots that get no row stay empty")
    if options.after is not None and options.cyclic:
        raise InputError("--after does not go with --cyclic: what comes before a cycle is its end")
    if options.blocks_by and options.blocks is None:
        raise InputError("--blocks-by names the columns that blocks share, so give --blocks N too")


def rules_of(options: Options, entries: Sequence[TableRule]) -> Iterator[TableRule]:
    """All but the blocks' rules, which depend on the table's columns. The first ruled column is that of the first."""
    yield from _gaps(options)
    for title, most in (options.max_run or {}).items():
        yield RunLength(column=ColumnName((title,)), at_most=most)
    yield from entries
    if options.forbid is not None:
        yield Forbid(cells_title=options.forbid)
    if options.pin is not None:
        yield Pin(cells_title=options.pin)
    if options.room is not None:
        yield Room()
    if options.fair is not None:
        yield Fair(column=ColumnName(listed(options.by)[:1]), class_title=options.fair)
    yield Count()


def _gaps(options: Options) -> Iterator[Gap]:
    titles, gaps = listed(options.by), listed(options.gap)
    if not gaps and (options.blocks is not None or options.fair is not None):
        gaps = (0,) * len(titles)  # those are rules by themselves
    if len(gaps) == 1 and titles:
        gaps *= len(titles)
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
