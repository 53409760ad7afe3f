"""An order as a picture: a line for each of the commonest values, with a mark at each of its slots."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from dpedmodel.formats.durations import DAY, HOUR, MINUTE, SECOND
from dpedmodel.formats.output import check_output
from dpedmodel.formats.text import PathLike
from dpedmodel.model.arrays import Floats
from dpedmodel.model.checks import plain, plural
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.setting.setting import EMPTY

_LINES = 20
_BLUE, _GRAY, _RED = "#0072B2", "#666666", "#D55E00"
POSITIONS, DATES, TIMES_OF_DAY = "position", "date", "time of day"


class Axis(NamedTuple):
    """Each position's place along the picture, and its length if it has one. Dates are in days since 1970."""

    label: str
    starts: Floats
    lengths: Floats | None = None


class Timelines(NamedTuple):
    before: dict[str, Any]
    after: dict[str, Any]
    written: list[list[str]]


class _Line(NamedTuple):
    label: str
    positions: list[int]
    color: str


class Sketch(NamedTuple):
    """The pictures are of the first of the orders. Its `marked` positions get a cross."""

    views: Sequence[OrderView]
    marked: Collection[int] = ()

    def timelines(self, most: int | None) -> Timelines:
        """Before, the rows take the same places in the table's own order, or follow each other by their durations."""
        view, setting = self.views[0], self.views[0].setting
        (label, starts, lengths), placed = _axis_of(view), np.array(view.rows, dtype=np.int64)
        names = [*([value.name for value in own] for own in setting.columns[0].of_row), []]  # the last is for `EMPTY`
        rows, given = placed[placed != EMPTY], np.sort(placed[placed != EMPTY])
        after = before = Axis(label, starts[placed != EMPTY], None if lengths is None else lengths[placed != EMPTY])
        if after.lengths is not None:
            length_of = np.zeros(len(setting.table.rows))
            length_of[rows] = after.lengths
            before = Axis(label, np.cumsum(length_of[given]) - length_of[given], length_of[given])

        def picture(axis: Axis, own: np.ndarray) -> dict[str, Any]:
            widths = None if axis.lengths is None else axis.lengths[:most].tolist()
            values = [names[row] for row in own[:most].tolist()]
            return {"label": label, "starts": axis.starts[:most].tolist(), "lengths": widths, "values": values}

        written = [names[row] for one in self.views for row in one.order.rows]
        return Timelines(picture(before, given), picture(after, rows), written[:most])

    def draw(self, caption: str, path: PathLike) -> None:
        from dpedmodel.analysis.plot import drawing

        view, table, marked = self.views[0], self.views[0].setting.table, self.marked
        check_output(path, [table.source, *table.other_sources])
        axis, lines = _axis_of(view), _lines(view, marked)
        with drawing(path) as figure:
            figure.set_size_inches(9, 1 + 0.22 * len(lines))
            axes = figure.add_subplot()
            for number, line in enumerate(lines):
                _draw_line(axes, axis, line, number, [position for position in line.positions if position in marked])
            axes.set_yticks(range(len(lines)), [line.label for line in lines])
            title = f"{plain(view.setting.columns[0].title)}: {caption}"
            axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel=axis.label, title=title)
            _draw_ticks(axes, axis)


def _axis_of(view: OrderView) -> Axis:
    setting, slots = view.setting, np.array(view.slots, dtype=np.int64)
    if setting.slots is not None and (moments := setting.slots.moments):
        days = np.array([moment.local for moment in moments])[slots] / DAY
        return Axis(DATES if moments[0].has_date else TIMES_OF_DAY, days)
    if not setting.runs_on_durations or not view.in_time.end:
        return Axis(POSITIONS, slots.astype(np.float64) + 1)
    units = ((DAY, "days"), (HOUR, "hours"), (MINUTE, "minutes"), (SECOND, "seconds"))
    unit, label = next((pair for pair in units if view.in_time.end >= 4 * pair[0]), units[-1])
    starts, ends = np.array(view.in_time.starts[: view.size]), np.array(view.in_time.ends[: view.size])
    return Axis(label, starts / unit, (ends - starts) / unit)


def _lines(view: OrderView, marked: Collection[int]) -> list[_Line]:
    """The rarer values share two lines. A row with no value is drawn only if it is marked."""
    column = view.setting.columns[0]
    positions_of = view.positions_by_value(column)
    ranked = sorted((x for x in column.values.values() if x in positions_of), key=lambda x: -len(positions_of[x]))
    lines = [_Line(f"{plain(x.name)[:30]} ({len(positions_of[x]):,})", positions_of[x], _BLUE) for x in ranked[:_LINES]]
    rare = [positions_of[value] for value in ranked[_LINES:]]
    for noun, are_single in (("other value", False), ("single value", True)):
        if rest := [own for own in rare if (len(own) == 1) == are_single]:
            lines.append(_Line(plural(len(rest), noun), [position for own in rest for position in own], _GRAY))
    if blank := [position for position in marked if not view.values_at(column, position)]:
        lines.append(_Line("(blank)", blank, _GRAY))
    return lines


def _draw_line(axes: Any, axis: Axis, line: _Line, number: int, marked: list[int]) -> None:
    starts, middles = axis.starts[line.positions], axis.starts[marked]
    if axis.lengths is None:
        width = min(6.0, max(0.4, 400 / max(1, len(np.unique(axis.starts)))))
        axes.vlines(starts, number - 0.35, number + 0.35, line.color, linewidth=width)
    else:
        bars = list(zip(starts.tolist(), axis.lengths[line.positions].tolist(), strict=True))
        axes.broken_barh(bars, (number - 0.35, 0.7), facecolor=line.color, edgecolor=line.color, linewidth=0.3)
        middles = middles + axis.lengths[marked] / 2
    if marked:
        axes.scatter(middles, [number] * len(marked), s=70, marker="X", color=_RED, edgecolors="white", zorder=3)


def _draw_ticks(axes: Any, axis: Axis) -> None:
    from matplotlib import dates

    axes.margins(x=0.01)
    if axis.label == POSITIONS:
        axes.set(xlim=(0.5, axis.starts.max(initial=0) + 0.6))
        axes.xaxis.get_major_locator().set_params(integer=True)
    elif axis.label in (DATES, TIMES_OF_DAY):
        axes.xaxis.set_major_locator(ticks := dates.AutoDateLocator(minticks=3))  # type: ignore[no-untyped-call]
        shown = dates.ConciseDateFormatter(ticks) if axis.label == DATES else dates.DateFormatter("%H:%M")  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(shown)
    axes.spines[["top", "right"]].set_visible(False)
