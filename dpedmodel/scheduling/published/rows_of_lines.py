"""Which row of the table each line of a published order is a use of."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from dpedmodel.formats.cells import text_of
from dpedmodel.model.checks import name_all, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.rules.quotas import Spans
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published import cell_keys
from dpedmodel.scheduling.published.file import PublishedFile
from dpedmodel.scheduling.rules.pin import Pin
from dpedmodel.scheduling.setting.setting import EMPTY

Key = tuple[Hashable, ...]
Item = TypeVar("Item")
Group = TypeVar("Group")


class RowFinder:
    """Lines and rows go together if they agree in the `key` columns of the table.

    Among rows that share a key, the file's other columns decide, and then what breaks no pin and no forbidden slot.
    """

    def __init__(self, problem: Problem, file: PublishedFile, key: Sequence[int]) -> None:
        self._problem, self._setting, self._file, self.key = problem, problem.setting, file, key
        self.row_keys = cell_keys.of_rows(self._setting.table, key, cell_keys.exact)
        self._rows_by_key = _grouped(enumerate(self.row_keys))
        self.line_keys = cell_keys.of_rows(file.table, [file.of_table[at] for at in key], cell_keys.exact)
        if unknown := [line for line, own in enumerate(self.line_keys) if own not in self._rows_by_key and any(own)]:
            self._mend_keys(unknown)

    def _mend_keys(self, lines: Sequence[int]) -> None:
        """Give lines that a spreadsheet has changed the keys of their rows."""
        table, columns = self._setting.table, [self._file.of_table[at] for at in self.key]
        of_rows = cell_keys.of_rows(table, self.key, cell_keys.loose)
        keys_by_loose = _grouped((key, of_rows[rows[0]]) for key, rows in self._rows_by_key.items())
        of_lines = cell_keys.of_rows(self._file.table.reordered(lines), columns, cell_keys.loose)
        for line, loose in zip(lines, of_lines, strict=True):
            if len(keys := keys_by_loose.get(loose, [])) > 1:
                raise self._cannot_tell(line, [self._rows_by_key[key][0] for key in keys])
            if keys:
                self.line_keys[line] = keys[0]

    def _cannot_tell(self, line: int, rows: Sequence[int]) -> InputError:
        file, table = self._file.table, self._setting.table
        titles = name_all([show(text_of(table.header[at])) for at in self.key])
        return InputError(
            f"{file.name}, row {file.numbers[line]}: by {titles}, it may be any of the table's "
            f"{self._setting.numbering(rows)}, which differ; give both a column that tells them apart"
        )

    def rows_of(self, slot_of_line: Mapping[int, int]) -> dict[int, int]:
        """For each line that the table has a row for. One that names no row is `EMPTY`."""
        found: dict[int, int] = {}
        for key, lines in _grouped((line, self.line_keys[line]) for line in slot_of_line).items():
            rows = self._rows_by_key.get(key, [])
            if len(rows) == 1 and any(key):
                found.update(dict.fromkeys(lines, rows[0]))
            elif rows or not any(key):
                dealt = self._dealt(lines, rows, slot_of_line) if rows else {}
                found.update({line: dealt.get(line, rows[0] if any(key) else EMPTY) for line in lines})
        return found

    @cached_property
    def _other_cells(self) -> tuple[list[Key], list[Key]]:
        """Of each row, and of each line."""
        others = {at: column for at, column in self._file.of_table.items() if at not in self.key}
        of_rows = cell_keys.of_rows(self._setting.table, list(others), cell_keys.loose)
        return of_rows, cell_keys.of_rows(self._file.table, list(others.values()), cell_keys.loose)

    def _dealt(self, lines: Sequence[int], rows: Sequence[int], slot_of_line: Mapping[int, int]) -> dict[int, int]:
        """No row gets more lines than its count, so some may be left over."""
        of_rows, of_lines = self._other_cells
        rows_by_cells, found = _grouped((row, of_rows[row]) for row in rows), dict[int, int]()
        left = Counter({row: self._setting.counts.most[row] for row in rows})
        for cells, own in _grouped((line, of_lines[line]) for line in lines).items():
            found |= self._deal(own, rows_by_cells.get(cells, []), slot_of_line, left)
        return found | self._deal([line for line in lines if line not in found], rows, slot_of_line, left)

    def _deal(
        self, lines: Sequence[int], rows: Sequence[int], slot_of_line: Mapping[int, int], left: Counter[int]
    ) -> dict[int, int]:
        rows, found = [row for row in rows if left[row]], dict[int, int]()
        if not lines or not rows:
            return found
        if len({self._as_rules_see(row) for row in rows}) > 1:
            raise self._cannot_tell(lines[0], rows)
        for row in rows:
            for pin in self._pins.get(row, ()):
                there = (line for line in lines if line not in found and _has(pin, slot_of_line[line]))
                if left[row] and (line := next(there, None)) is not None:
                    found[line], left[row] = row, left[row] - 1
        copies = _grouped((row, self._barred.get(row, ())) for row in rows for _ in range(left[row]))
        free = {line: slot_of_line[line] for line in lines if line not in found}
        for barred, own in _outside_barred_slots(free, {spans: len(own) for spans, own in copies.items()}).items():
            for line, row in zip(sorted(own, key=free.__getitem__), copies[barred], strict=False):
                found[line], left[row] = row, left[row] - 1
        return found

    def _as_rules_see(self, row: int) -> Hashable:
        durations = self._setting.durations
        return tuple(column.of_row[row] for column in self._setting.columns), durations and durations[row]

    @cached_property
    def _pins(self) -> Mapping[int, Sequence[Spans]]:
        return next((rule.groups for rule in self._problem.rules if isinstance(rule, Pin)), {})

    @cached_property
    def _barred(self) -> Mapping[int, Spans]:
        return self._problem.barred


def _grouped(pairs: Iterable[tuple[Item, Group]]) -> dict[Group, list[Item]]:
    found = defaultdict(list)
    for item, group in pairs:
        found[group].append(item)
    return dict(found)


def _has(spans: Spans, slot: int) -> bool:
    return any(first <= slot < stop for first, stop in spans)


def _outside_barred_slots(slot_of_line: Mapping[int, int], wanted: Mapping[Spans, int]) -> dict[Spans, list[int]]:
    """Share lines among sorts of row, each with its barred slots, so that the fewest are in one that is barred."""
    held: dict[Spans, list[int]] = {barred: [] for barred in wanted}

    def make_way_for(line: int) -> bool:
        """Along the shortest chain of lines, each of which takes the place of the next."""
        came_by: dict[Spans, tuple[int, Spans | None]] = {}
        waiting: deque[tuple[int, Spans | None]] = deque([(line, None)])
        while waiting:
            mover, home = waiting.popleft()
            for barred in (x for x in wanted if x not in came_by and not _has(x, slot_of_line[mover])):
                came_by[barred] = mover, home
                if len(held[barred]) < wanted[barred]:
                    _shift_along(came_by, barred, held)
                    return True
                waiting.extend((other, barred) for other in held[barred])
        return False

    room = sum(wanted.values())
    misplaced = []
    for line in slot_of_line:
        if room and make_way_for(line):
            room -= 1
        else:
            misplaced.append(line)
    for barred, own in held.items():
        while misplaced and len(own) < wanted[barred]:
            own.append(misplaced.pop(0))
    return held


def _shift_along(came_by: Mapping[Spans, tuple[int, Spans | None]], last: Spans, held: dict[Spans, list[int]]) -> None:
    target: Spans | None = last
    while target is not None:
        mover, home = came_by[target]
        held[target].append(mover)
        if home is not None:
            held[home].remove(mover)
        target = home
