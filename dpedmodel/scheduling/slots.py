"""The slots that a table's rows go into: their dates, their room, and the vertices that stand for them."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby

from dpedmodel.formats import dates, durations
from dpedmodel.formats.cells import positions, text_of
from dpedmodel.formats.dates import Moment
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, plain, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.scheduling.options import Options

_POSITIONS = re.compile(
    r"(?:[0-9]{1,3}(?:\.0*|\s*(?:[-\u2013]|\.\.)\s*[0-9]*)?(?:[\s,;|]+|$)|[0-9]{4,}(?:[\s,;|]+|$))+"
)


class Slots:
    """Slot k has the vertices from `edges[k]` up to `edges[k + 1]`: one, or with a room as many as could fit.

    `times` has each slot's instant, if they are dated.
    """

    def __init__(self, table: Table, options: Options, lengths: Sequence[int], notes: list[str]) -> None:
        """`lengths` has the duration of each row that is to be placed."""
        self.table, self._notes = table, notes
        notes += [f"{table.name}: {note}" for note in table.notes]
        self.labels, self.moments, self.day_first = list[str](), list[Moment](), None
        if options.when is not None:
            at = table.column(options.when)
            self.labels = [dates.as_text(row[at]) for row in table.rows]
            self.moments, self.day_first = dates.read_moments(self.labels, lambda row: table.place(row, at))
        self.times = [moment.instant for moment in self.moments]
        self.rooms = None if options.room is None else durations.read_column(table, options.room, notes)
        if self.rooms is None and len(lengths) > len(table.rows):
            raise InputError(
                f"{table.name}: {plural(len(lengths), 'row')} do not fit in {plural(len(table.rows), 'slot')}; "
                "add slots, or give --room if a slot holds several rows"
            )
        shortest_first = list(accumulate(sorted(lengths)))
        parted = any(rule.table == "never" for rule in options.rules)  # by a place that always stays empty
        fitting = [bisect_right(shortest_first, room) for room in self.rooms or ()]
        self.most_rows, widths = sum(fitting), [max(1, rows) + parted for rows in fitting] or [1] * len(table.rows)
        if parted and self.rooms:
            notes.append("with --room, a [[never]] holds within each slot, and not from one slot to the next")
        if not widths:
            raise InputError(f"{table.name}: it has no slots, only a header")
        widths[-1] += max(0, len(lengths) - sum(widths))  # then the rooms are too small, which their rules will show
        self.edges = [0, *accumulate(widths)]
        self.of_vertex = [slot for slot, width in enumerate(widths) for _ in range(width)]

    def __len__(self) -> int:
        return len(self.table.rows)

    def vertices(self, spans: Spans) -> Spans:
        return tuple((self.edges[first], self.edges[stop]) for first, stop in spans)

    def label(self, slot: int) -> str:
        return plain(self.labels[slot]) if self.labels else f"slot {slot + 1}"

    def stretch(self, first: int, stop: int) -> str:
        """How messages name some successive slots."""
        return " to ".join(dict.fromkeys([self.label(first), self.label(stop - 1)]))

    def classes(self, title: str) -> dict[str, Spans]:
        """The slots that have each value of a column. Blank cells are a class too."""
        at, found, names = self.table.column(title), defaultdict(list), dict[str, str]()
        for slot, row in enumerate(self.table.rows):
            text = text_of(row[at]).strip()
            found[names.setdefault(folded(text), text or "(blank)")].append((slot, slot + 1))
        return {name: merged(own) for name, own in found.items()}

    def named_in(self, cells: Mapping[int, tuple[object, str]], must_exist: bool) -> dict[int, list[Spans]]:
        """For each cell of positions or dates, the slots that it names, in groups that share a time or a named day."""
        texts = {
            row: dates.as_text(text_of(cell).replace("\n", ";") if isinstance(cell, str) else cell)
            for row, (cell, _) in cells.items()
        }
        dated = {row: dates.stretches(x) for row, x in texts.items() if self.moments and not _POSITIONS.fullmatch(x)}
        ends = [(end, cells[row][1]) for row, items in dated.items() for item in items for end in item if end]
        day_first = dates.day_comes_first([end for end, _ in ends], lambda k: ends[k][1], self.day_first)
        found: dict[int, list[Spans]] = {}
        for row, (cell, place) in cells.items():
            if row in dated:
                groups = (x for item in dated[row] for x in self._groups(*item, place, day_first, must_exist))
                found[row] = list(dict.fromkeys(groups))
            else:
                found[row] = [((k, k + 1),) for span in positions(cell, place, len(self)) for k in range(*span)]
        return found

    def _groups(self, since: str, until: str | None, place: str, day_first: bool | None, must: bool) -> list[Spans]:
        shown = show(since if until is None else f"{since}..{until}")
        texts = since, since if until is None else until
        first, last = (dates.moment(text, place, day_first) if text else None for text in texts)
        given = first or last or dates.moment("", place, day_first)
        if first and last and (differs := dates.difference_in_form(first, last)):
            raise InputError(f"{place}: of the two ends of {shown}, {differs}; write them alike")
        if given.has_date > self.moments[0].has_date or given.has_time > any(x.has_time for x in self.moments):
            sort = "times of day" if given.has_date > self.moments[0].has_date else "whole days"
            raise InputError(f"{place}: {shown} does not go with the slots, which are {sort}, such as {self.label(0)}")
        if given.offset is not None and self.moments[0].offset is None:
            raise InputError(f"{place}: {shown} has an offset, and the slots have none; leave it out")
        scale = self.times if given.offset is not None else [x.local for x in self.moments]
        scale = scale if given.has_date else [time % durations.DAY for time in scale]
        lo, hi = first.instant if first else -(10**18), last.last.instant if last else 10**18
        if lo > hi and given.has_date:
            raise InputError(f"{place}: {shown} ends before it starts")
        if given.has_date and self.moments[0].offset is None:
            inside = list(range(bisect_left(scale, lo), bisect_right(scale, hi)))
        else:  # times of day may go round midnight
            inside = [k for k, time in enumerate(scale) if (lo <= time) + (time <= hi) > (lo <= hi)]
        if not inside and must:
            raise InputError(f"{place}: no slot is at {shown}; the slots run from {self.stretch(0, len(self))}")
        if not inside and not (min(scale) <= hi and lo <= max(scale)):
            self._notes.append(f"{place}: {shown} is outside the slots, which run from {self.stretch(0, len(self))}")
        unit = 1 if given.has_time else durations.DAY
        return [merged((k, k + 1) for k in own) for _, own in groupby(inside, lambda k: self.moments[k].local // unit)]
