"""Which slot each line of a published order is in."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import groupby

from dpedmodel.formats import dates
from dpedmodel.formats.dates import Moment
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.published import cell_keys
from dpedmodel.scheduling.published.file import PublishedFile
from dpedmodel.scheduling.setting.setting import Setting
from dpedmodel.scheduling.setting.slots import Slots


def slots_of(file: PublishedFile, setting: Setting, when: str | None, rows: Sequence[int]) -> dict[int, int]:
    """For those of the file's rows that name a slot. The date tells which, and other columns only if it does not."""
    slots = setting.slots
    assert slots is not None
    dated = None if when is None or (at := slots.table.column(when)) not in file.of_slots else at
    of_slots: Sequence[Hashable] = [None] * len(slots)
    of_rows: Sequence[Hashable] = [None] * len(file.table.rows)
    if dated is not None:
        of_slots, of_rows = _moments_alike(file, slots, file.of_slots[dated])
    for at, column in file.of_slots.items():
        if at != dated:
            own = cell_keys.of_rows(slots.table, [at], cell_keys.loose)
            if len(set(zip(of_slots, own, strict=True))) > len(set(of_slots)):
                of_slots = list(zip(of_slots, own, strict=True))
                of_rows = list(zip(of_rows, cell_keys.of_rows(file.table, [column], cell_keys.loose), strict=True))
    alike, runs = defaultdict(list), defaultdict[Hashable, list[list[int]]](list)
    for slot, key in enumerate(of_slots):
        alike[key].append(slot)
    for key, run in groupby(rows, key=lambda row: of_rows[row]):
        if key in alike:
            runs[key] += [list(run)] if setting.holds_several else [[row] for row in run]
    found = {}
    for key, own_runs in runs.items():
        if setting.holds_several and 1 < len(alike[key]) != len(own_runs):
            raise _cannot_tell(file, slots, own_runs[0][0], alike[key])
        for turn, own_run in enumerate(own_runs):
            found.update(dict.fromkeys(own_run, alike[key][min(turn, len(alike[key]) - 1)]))
    return found


def _cannot_tell(file: PublishedFile, slots: Slots, row: int, alike: Sequence[int]) -> InputError:
    one, other = (slots.table.numbers[slot] for slot in alike[:2])
    return InputError(
        f"{file.table.name}, row {file.table.numbers[row]}: nothing tells whether it is in the slot of row {one} or "
        f"that of row {other} of {slots.table.name}; give both files a column that names each slot"
    )


def _moments_alike(file: PublishedFile, slots: Slots, at: int) -> tuple[list[Hashable], list[Hashable]]:
    """A key for each slot's date, and one for each row's. Day and month are the way round that finds more slots."""
    texts = [dates.as_text(cells[at]) for cells in file.table.rows]
    filled = [row for row, text in enumerate(texts) if text]

    def keys(day_first: bool | None) -> tuple[list[Hashable], list[Hashable]]:
        like, own = slots.dates._replace(day_first=day_first), [texts[row] for row in filled]
        read = dates.read_each(own, lambda k: file.table.place(filled[k], at), like).moments
        by_instant = all(moment.offset is not None for moment in (*read, *slots.moments))
        of_rows = {row: _key(moment, by_instant) for row, moment in zip(filled, read, strict=True)}
        return [_key(moment, by_instant) for moment in slots.moments], [of_rows.get(row) for row in range(len(texts))]

    def found(both: tuple[list[Hashable], list[Hashable]]) -> int:
        return len(set(both[0]) & set(both[1]))

    readings = []
    for day_first in (True, False):
        with contextlib.suppress(InputError):
            readings.append(keys(day_first))
    if len({found(reading) for reading in readings}) > 1 or (readings and readings[0] == readings[-1]):
        return max(readings, key=found)
    return keys(slots.dates.day_first)


def _key(moment: Moment, by_instant: bool) -> Hashable:
    if moment.cycle:
        return moment.cycle, moment.local % moment.cycle
    return moment.instant if by_instant else moment.local
