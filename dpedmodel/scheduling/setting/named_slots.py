"""The slots that a column of pins or of forbidden slots names, by their positions or by their dates."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from dpedmodel.formats import dates, periods
from dpedmodel.formats.cells import positions, shows_time
from dpedmodel.formats.durations import DAY
from dpedmodel.model.checks import show
from dpedmodel.model.errors import InputError
from dpedmodel.model.limits import MAX_SLOTS
from dpedmodel.model.rules.quotas import Spans, merged
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.setting.slots import Slots

_POSITIONS = re.compile(
    r"(?:[0-9]{1,3}(?:\.0*|\s*(?:[-\u2013]|\.\.)\s*[0-9]*)?(?:[\s,;|]+|$)|[0-9]{4,}(?:[\s,;|]+|$))+"
)


class Named(NamedTuple):
    """What one cell names: slots by their numbers, or groups of slots that share a time or a whole day.

    `lacking` has its entries for which there is no slot.
    """

    numbered: Spans = ()
    dated: tuple[Spans, ...] = ()
    lacking: tuple[str, ...] = ()

    @property
    def slots(self) -> Spans:
        return self.numbered or merged(span for group in self.dated for span in group)

    @property
    def group_count(self) -> int:
        return len(self.dated) + sum(stop - first for first, stop in self.numbered)

    @property
    def groups(self) -> list[Spans]:
        return [*self.dated, *(((slot, slot + 1),) for span in self.numbered for slot in range(*span))]


def read(setting: Setting, title: str, are_pins: bool, notes: list[str]) -> dict[int, Named]:
    """For each row that has a cell in the column."""
    at, rows = setting.table.column(title), [row for row, _, _ in setting.cells(title)]
    dated: dict[int, Named] = {}
    if setting.slots is not None and setting.slots.moments:
        dated = _DatedCells(setting, setting.slots, at, are_pins, notes).read(rows)
    return {row: dated[row] if row in dated else _numbered(setting, row, at) for row in rows}


def _numbered(setting: Setting, row: int, at: int) -> Named:
    cell, place, count = setting.table.rows[row][at], setting.table.place(row, at), setting.slot_count
    if not setting.may_lack_slots:
        return Named(positions(cell, place, count))
    spans = positions(cell, place, MAX_SLOTS)
    past_the_end = (max(first, count) for first, stop in spans if count < stop < MAX_SLOTS or count <= first)
    lacking = tuple(f"position {slot + 1}" for slot in past_the_end)
    return Named(merged((first, min(stop, count)) for first, stop in spans), lacking=lacking)


class _DatedCells:
    """A column's cells are read together, since one may settle how the others are written."""

    def __init__(self, setting: Setting, slots: Slots, at: int, are_pins: bool, notes: list[str]) -> None:
        self._table, self._slots, self._at, self._are_pins, self._notes = setting.table, slots, at, are_pins, notes
        self._must_exist = are_pins and not setting.may_lack_slots
        self._calendar = periods.Calendar(slots.dates, slots.label(0))

    def read(self, rows: list[int]) -> dict[int, Named]:
        """For those of the rows whose cells have no plain positions."""
        texts = {row: text for row in rows if not _POSITIONS.fullmatch(text := self._as_text(row))}
        first_places: dict[str, str] = {}
        for row, text in texts.items():
            first_places.setdefault(text, self._table.place(row, self._at))
        periods_in = self._calendar.read(first_places, self._notes)
        named = {text: self._named(periods_in[text], place) for text, place in first_places.items()}
        return {row: named[text] for row, text in texts.items()}

    def _as_text(self, row: int) -> str:
        """A midnight that has no format may stand for its day. A pin at that very time meets both readings."""
        table, cell = self._table, self._table.rows[row][self._at]
        if isinstance(cell, str):
            return dates.as_text(cell.replace("\n", ";"))
        day, midnight = dates.as_text(cell), dates.as_text(cell, shows_time=True)
        if day == midnight:
            return day
        if (number_format := table.formats.get(table.numbers[row], {}).get(self._at)) is not None:
            return midnight if shows_time(number_format) else day
        may_have_a_time = isinstance(cell, datetime.datetime) or table.source is not None
        if not may_have_a_time or day not in self._days_with_a_midnight:
            return day
        if self._are_pins:
            return midnight
        self._notes.append(
            f"{table.place(row, self._at)}: all of {day} is forbidden; for less, write {midnight} as text"
        )
        return day

    @cached_property
    def _days_with_a_midnight(self) -> set[str]:
        """Those that have a slot at 00:00, and later ones too."""
        return {
            str(moment.wall_clock.date())
            for moment, following in pairwise(self._slots.moments)
            if moment.local % DAY == 0 and moment.local < following.local < moment.local + DAY
        }

    def _named(self, listed: list[periods.Period], place: str) -> Named:
        groups, lacking = list[Spans](), list[str]()
        for period in listed:
            if own := self._calendar.groups(period):
                groups += (merged((slot, slot + 1) for slot in group) for group in own)
            else:
                lacking.append(period.text)
                self._notes += self._on_a_period_with_no_slot(period, place)
        return Named(dated=tuple(dict.fromkeys(groups)), lacking=tuple(lacking))

    def _on_a_period_with_no_slot(self, period: periods.Period, place: str) -> Iterator[str]:
        run = f"run from {self._slots.stretch(0, len(self._slots))}"
        if self._must_exist:
            raise InputError(f"{place}: no slot is at {show(period.text)}; the slots {run}")
        if self._are_pins:
            return
        if self._calendar.is_outside(period):
            yield f"{place}: {show(period.text)} is outside the slots, which {run}"
        elif period.first == period.last:
            yield f"{place}: no slot starts at {show(period.text)}, so it forbids none"
