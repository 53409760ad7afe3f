"""An order as a calendar, or as a playlist."""

from __future__ import annotations

import datetime
import json
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dpedmodel.formats import calendar_tables, calendars, dates, durations, playlists
from dpedmodel.formats.calendars import Event
from dpedmodel.formats.dates import Moment
from dpedmodel.formats.output import check_output, plain_suffix, writing
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import folded, plural
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import naming
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.setting.setting import EMPTY, Setting
from dpedmodel.scheduling.setting.slots import Slots
from dpedmodel.scheduling.writing import describing_columns, written_header

SUFFIXES = (calendars.SUFFIX, *playlists.SUFFIXES)
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "dpedmodel")
_DAY = datetime.timedelta(days=1)


class Export(NamedTuple):
    """What those files are made from. `asking` are the titles of the columns that only say what is asked of a row.

    `published` has the slots of a revised order's lines, each with its events if that was a calendar.
    """

    problem: Problem
    orders: Sequence[Order]
    asking: Sequence[str]
    published: Mapping[int, Sequence[Event | None]] = {}

    def save(self, path: PathLike, bom: bool, name: str | None) -> list[str]:
        """Return notes."""
        table = self.problem.setting.table
        check_output(path, [table.source, *table.other_sources])
        if len(self.orders) > 1:
            raise InputError(f"{path}: a calendar or a playlist holds one order; save several as .csv or .xlsx")
        if plain_suffix(path) == calendars.SUFFIX:
            data, notes = calendars.written(list(_Events(self, path, name).each()), name), self._on_replaced_events()
        else:
            data, notes = _playlist(self.problem.setting, self.orders[0], path, bom)
        with writing(path) as file:
            file.write(data)
        return notes

    def _on_replaced_events(self) -> list[str]:
        old = (event for events in self.published.values() for event in events if event is not None and event.uid)
        if not (foreign := sum(not any(calendar_tables.cells_in(event)) for event in old)):
            return []
        return [
            f"{plural(foreign, 'event')} made or edited elsewhere will be replaced when this is imported, with any "
            "description, place and guests"
        ]


def _playlist(setting: Setting, order: Order, path: PathLike, bom: bool) -> tuple[bytes, list[str]]:
    table = setting.table
    if not table.has_column(playlists.PATH):
        raise InputError(f"{path}: a playlist needs a column 'path', and {table.name} has none")
    at = {title: table.column(title) for title in playlists.COLUMNS if table.has_column(title)}
    entries = []
    for row in (row for row in order.rows if row != EMPTY):
        cells = {title: table.rows[row][column] for title, column in at.items()}
        artist, title, seconds, own_path = (cells.get(title, "") for title in playlists.COLUMNS)
        if setting.durations is not None:
            seconds = setting.durations[row] / durations.SECOND
        whole = round(float(seconds)) if str(seconds).replace(".", "", 1).isdecimal() else None
        entries.append(playlists.Entry(artist, title, whole, own_path, table.place(row, at[playlists.PATH])))
    data, notes = playlists.written(entries, plain_suffix(path) == ".m3u8", bom)
    if empty := len(order.rows) - len(entries):
        notes.append(f"a playlist has no empty slots, so it lacks {empty:,}, and gaps that counted them are narrower")
    return data, notes


class _Events:
    """An event's UID goes by its slot and its turn there, so a revised one takes the place of the old."""

    def __init__(self, export: Export, path: PathLike, name: str | None) -> None:
        self._export, self._setting, slots = export, export.problem.setting, export.problem.setting.slots
        if slots is None or not slots.moments or not slots.moments[0].has_date:
            raise InputError(f"{path}: a calendar needs slots with dates; give --dates, or --slots with --when")
        self._slots, self._titles = slots, [dates.as_text(title) for title in written_header(export.problem)]
        self._columns = describing_columns(self._setting.table, export.asking)
        self._names = naming.naming_columns(self._setting, self._columns)
        self._identities = _identities(slots, [name or "", folded(self._setting.columns[0].title)])
        self._has_times, self._ends = any(moment.has_time for moment in slots.moments), slots.ends()

    def each(self) -> Iterator[Event]:
        """What was published and has nothing in its place is cancelled."""
        rows_by_slot, published = defaultdict[int, list[int]](list), self._export.published
        for row, slot in zip(*self._export.orders[0], strict=True):
            rows_by_slot[slot] += [] if row == EMPTY else [row]
        taken = {event.uid for events in published.values() for event in events if event is not None}
        for slot, rows in rows_by_slot.items():
            before = published.get(slot, ())
            for turn in range(max(len(rows), len(before))):
                old, uid = before[turn] if turn < len(before) else None, self._uid(slot, turn)
                while uid in taken:  # its event was moved by hand
                    uid = str(uuid.uuid5(_NAMESPACE, uid))
                event = self._event(slot, rows[turn] if turn < len(rows) else EMPTY)
                yield event._replace(uid=old.uid if old and old.uid else uid, sequence=old.sequence + 1 if old else 0)

    def _uid(self, slot: int, turn: int) -> str:
        return str(uuid.uuid5(_NAMESPACE, json.dumps([self._identities[slot], turn])))

    def _event(self, slot: int, row: int) -> Event:
        setting, slots, of_slot = self._setting, self._slots, self._slots.table.rows[slot]
        start, end = self._as_date(slots.moments[slot]), None if (x := self._ends[slot]) is None else self._as_date(x)
        if not self._has_times:
            end = (end or start) + _DAY
        elif row != EMPTY and setting.durations and setting.durations[row] and (end is None or setting.holds_several):
            end = start + datetime.timedelta(seconds=-(-setting.durations[row] // durations.SECOND))
        if row == EMPTY:
            return Event(start, end, "(empty)", is_cancelled=True)
        cells = setting.table.rows[row]
        slots_cells = [(self._titles[at], dates.as_text(x)) for at, x in enumerate(of_slot) if at != slots.dates_column]
        rows_cells = [(self._titles[len(of_slot) + at], dates.as_text(cells[at])) for at in self._columns]
        location = next((cell for title, cell in slots_cells if folded(title) == calendar_tables.LOCATION), "")
        description = calendar_tables.description(slots_cells, rows_cells)
        return Event(start, end, naming.name_of(cells, self._names), description, location)

    def _as_date(self, moment: Moment) -> datetime.date:
        """A time with an offset is given in UTC. One without is that time wherever the calendar is opened."""
        if not self._has_times:
            return moment.wall_clock.date()
        if moment.offset is None:
            return moment.wall_clock
        return moment._replace(local=moment.instant).wall_clock.replace(tzinfo=datetime.UTC)


def _identities(slots: Slots, of_the_calendar: Sequence[str]) -> list[object]:
    """For each slot, its time and whatever tells it from others at that time."""
    times, rows, seen = [moment.instant for moment in slots.moments], slots.table.rows, Counter[object]()
    by_time = defaultdict(list)
    for time, row in zip(times, rows, strict=True):
        by_time[time].append([folded(dates.as_text(cell)) for cell in row])
    columns = range(len(slots.table.header))
    differing = [at for at in columns if any(len({row[at] for row in own}) > 1 for own in by_time.values())]
    found: list[object] = []
    for time, row in zip(times, rows, strict=True):
        seen[key := (*of_the_calendar, time, *(folded(dates.as_text(row[at])) for at in differing))] += 1
        found.append([*key, seen[key]])
    return found
