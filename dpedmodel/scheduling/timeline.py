"""A schedule as a picture: a line for each of the commonest values, with a mark at each of its slots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dpedmodel.formats.durations import DAY, HOUR, MINUTE, SECOND
from dpedmodel.formats.text import PathLike
from dpedmodel.model.arrays import Floats, Longs
from dpedmodel.model.checks import plain, plural
from dpedmodel.scheduling.kinds import EMPTY, Kinds
from dpedmodel.scheduling.measures import Measured
from dpedmodel.scheduling.reading import seats_of
from dpedmodel.scheduling.seating import Order

_LINES = 20
POSITIONS, DATES, TIMES_OF_DAY = "position", "date", "time of day"


class Axis(NamedTuple):
    """Each vertex's place along the picture, and its length if it has one. Dates are in days since 1970."""

    label: str
    starts: Floats
    lengths: Floats | None = None


class Timelines(NamedTuple):
    before: dict[str, Any]
    after: dict[str, Any]
    written: list[list[str]]


class Sketch(NamedTuple):
    """`axis` is that of the first order."""

    kinds: Kinds
    orders: Sequence[Order]
    axis: Axis

    def timelines(self, most: int | None) -> Timelines:
        """Before, the rows take the same places in the table's own order, or follow each other by their durations."""
        kinds, (label, starts, lengths), placed = self.kinds, self.axis, np.array(self.orders[0].rows, dtype=np.int64)
        names = [*([value.name for value in own[0]] for own in kinds.row_values), []]  # the last is that of `EMPTY`
        rows, given = placed[placed != EMPTY], np.repeat(np.arange(len(kinds.counts)), kinds.counts)
        after = before = Axis(label, starts[placed != EMPTY], None if lengths is None else lengths[placed != EMPTY])
        if after.lengths is not None:
            length_of = np.zeros(len(kinds.counts))
            length_of[rows] = after.lengths
            before = Axis(label, np.cumsum(length_of[given]) - length_of[given], length_of[given])

        def picture(axis: Axis, own: Longs) -> dict[str, Any]:
            widths = None if axis.lengths is None else axis.lengths[:most].tolist()
            values = [names[row] for row in own[:most].tolist()]
            return {"label": label, "starts": axis.starts[:most].tolist(), "lengths": widths, "values": values}

        written = [names[row] for order in self.orders for _, row in seats_of(kinds, order)]
        return Timelines(picture(before, given), picture(after, rows), written[:most])


def axis_of(kinds: Kinds, order: Measured) -> Axis:
    if (slots := kinds.slots) is not None and slots.moments:
        days = np.array([moment.local for moment in slots.moments])[slots.of_vertex] / DAY
        return Axis(DATES if slots.moments[0].has_date else TIMES_OF_DAY, days)
    if order.time is None or not order.time.end:
        return Axis(POSITIONS, np.array(range(kinds.size) if slots is None else slots.of_vertex) + 1.0)
    units = ((DAY, "days"), (HOUR, "hours"), (MINUTE, "minutes"), (SECOND, "seconds"))
    unit, label = next((pair for pair in units if order.time.end >= 4 * pair[0]), units[-1])
    return Axis(label, order.time.starts / unit, (order.time.ends - order.time.starts) / unit)


def draw(title: str, slots: Sequence[tuple[str, Longs]], axis: Axis, path: PathLike) -> None:
    """`slots` has each value's name and its vertices. The rarer values share two lines."""
    from matplotlib import dates

    from dpedmodel.analysis.plot import drawing

    ranked = sorted(slots, key=lambda entry: -len(entry[1]))
    lines = [(f"{plain(name)[:30]} ({len(own):,})", own, "#0072B2") for name, own in ranked[:_LINES]]
    for what, single in (("other", False), ("single", True)):
        if rest := [own for _, own in ranked[_LINES:] if (len(own) == 1) == single]:
            lines.append((plural(len(rest), f"{what} value"), np.concatenate(rest), "#666666"))
    with drawing(path) as figure:
        figure.set_size_inches(9, 1 + 0.22 * len(lines))
        axes, width = figure.add_subplot(), min(6.0, max(0.4, 400 / max(1, len(np.unique(axis.starts)))))
        for row, (_, own, color) in enumerate(lines):
            if axis.lengths is None:
                axes.vlines(axis.starts[own], row - 0.35, row + 0.35, color, linewidth=width)
            else:
                bars = list(zip(axis.starts[own].tolist(), axis.lengths[own].tolist(), strict=True))
                axes.broken_barh(bars, (row - 0.35, 0.7), facecolor=color, edgecolor=color, linewidth=0.3)
        axes.set_yticks(range(len(lines)), [label for label, _, _ in lines])
        axes.set(ylim=(len(lines) - 0.4, -0.6), xlabel=axis.label, title=title)
        axes.margins(x=0.01)
        if axis.label == POSITIONS:
            axes.set(xlim=(0.5, axis.starts.max(initial=0) + 0.6))
            axes.xaxis.get_major_locator().set_params(integer=True)
        elif axis.label in (DATES, TIMES_OF_DAY):
            axes.xaxis.set_major_locator(ticks := dates.AutoDateLocator(minticks=3))  # type: ignore[no-untyped-call]
            shown = dates.ConciseDateFormatter(ticks) if axis.label == DATES else dates.DateFormatter("%H:%M")  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_formatter(shown)
        axes.spines[["top", "right"]].set_visible(False)
