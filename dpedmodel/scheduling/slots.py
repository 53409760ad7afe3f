"""The slots that a table's rows go into: their dates, their room, and the vertices that stand for them."""

from __future__ import annotations

import datetime
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from dpedmodel.formats import dates, durations, periods
from dpedmodel.formats.cells import positions, shows_time, text_of
from dpedmodel.formats.durations import DAY
from dpedmodel.formats.tables import Table
from dpedmodel.model.checks import folded, plain, plural, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.scheduling.asked import Options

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
        self.labels, self.dates = list[str](), dates.Dates([], None, False, [])
        if options.when is not None:
            at = table.column(options.when)
            self.labels = [dates.as_text(row[at]) for row in table.rows]
            self.dates = dates.read_moments(self.labels, lambda row: table.place(row, at))
            notes += self.dates.notes
        self.moments = self.dates.moments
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

    def named_in(self, table: Table, title: str, must_exist: bool) -> dict[int, list[Spans]]:
        """For each row with a cell in a column of positions or dates: the slots that it names, in groups.

        The slots of a group share a time, or a day that is named as a whole.
        """
        at, texts, places = table.column(title), dict[int, str](), dict[str, str]()
        for row, cells in enumerate(table.rows):
            if text_of(cells[at]).strip():
                texts[row] = self._as_text(table, row, at, must_exist) if self.moments else ""
                if texts[row] and not _POSITIONS.fullmatch(texts[row]):
                    places.setdefault(texts[row], table.place(row, at))
        groups = self._dated_groups(places, must_exist) if places else {}
        return {
            row: groups[text] if text in groups else self._numbered_groups(table.rows[row][at], table.place(row, at))
            for row, text in texts.items()
        }

    def _as_text(self, table: Table, row: int, at: int, must_exist: bool) -> str:
        """A midnight that has no format may stand for its day. A pin at that very time meets both readings."""
        cell = table.rows[row][at]
        if isinstance(cell, str):
            return dates.as_text(cell.replace("\n", ";"))
        day, midnight = dates.as_text(cell), dates.as_text(cell, shows_time=True)
        if day == midnight:
            return day
        if (number_format := table.formats.get(table.numbers[row], {}).get(at)) is not None:
            return midnight if shows_time(number_format) else day
        may_have_a_time = isinstance(cell, datetime.datetime) or table.source is not None
        if not may_have_a_time or day not in self._midnights:
            return day
        if not must_exist:
            self._notes.append(f"{table.place(row, at)}: all of {day} is forbidden; for less, write {midnight} as text")
        return midnight if must_exist else day

    @cached_property
    def _midnights(self) -> set[str]:
        """The days that have a slot at 00:00, and later ones too."""
        pairs = pairwise(moment.local for moment in self.moments)
        starts = (k for k, (time, later) in enumerate(pairs) if not time % DAY and time < later < time + DAY)
        return {str(self.moments[k].wall_clock.date()) for k in starts}

    def _numbered_groups(self, cell: object, place: str) -> list[Spans]:
        return [((k, k + 1),) for span in positions(cell, place, len(self)) for k in range(*span)]

    def _dated_groups(self, places: dict[str, str], must_exist: bool) -> dict[str, list[Spans]]:
        calendar, found = periods.Calendar(self.dates, self.label(0)), {}
        whole = f"run from {self.stretch(0, len(self))}"
        for text, listed in calendar.read(places, self._notes).items():
            groups = list[list[int]]()
            for period in listed:
                groups += (own := calendar.groups(period))
                if not own and must_exist:
                    raise InputError(f"{places[text]}: no slot is at {show(period.text)}; the slots {whole}")
                if not own and calendar.is_outside(period):
                    self._notes.append(f"{places[text]}: {show(period.text)} is outside the slots, which {whole}")
                elif not own and period.first == period.last:
                    self._notes.append(f"{places[text]}: no slot starts at {show(period.text)}, so it forbids none")
            found[text] = list(dict.fromkeys(merged((k, k + 1) for k in group) for group in groups))
        return found
