"""A schedule as a picture: a line for each of the commonest values, with a mark at each of its slots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dpedmodel.analysis.plot import drawing
from dpedmodel.formats.text import PathLike
from dpedmodel.model.arrays import Longs
from dpedmodel.model.checks import plain, plural

_LINES = 20


def draw(title: str, slots: Sequence[tuple[str, Longs]], size: int, path: PathLike) -> None:
    """`slots` has each value's name and its slots. The rarer values share two lines."""
    ranked = sorted(slots, key=lambda entry: -len(entry[1]))
    lines = [(f"{plain(name)[:30]} ({len(own):,})", own, "#0072B2") for name, own in ranked[:_LINES]]
    for what, single in (("other", False), ("single", True)):
        if rest := [own for _, own in ranked[_LINES:] if (len(own) == 1) == single]:
            lines.append((plural(len(rest), f"{what} value"), np.concatenate(rest), "#666666"))
    with drawing(path) as figure:
        figure.set_size_inches(9, 1 + 0.22 * len(lines))
        axes = figure.add_subplot()
        for row, (_, own, color) in enumerate(lines):
            axes.vlines(own + 1, row - 0.35, row + 0.35, color, linewidth=min(6.0, max(0.4, 400 / size)))
        axes.set_yticks(range(len(lines)), [label for label, _, _ in lines])
        axes.set(xlim=(0.5, size + 0.6), ylim=(len(lines) - 0.4, -0.6), xlabel="position", title=title)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.spines[["top", "right"]].set_visible(False)
