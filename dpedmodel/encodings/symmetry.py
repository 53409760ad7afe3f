"""Value precedence among interchangeable colors.

They can be renamed in any coloring. So along any order of the vertices,
each may be required to appear only after the one before it has.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.rows import Row, Rows
from dpedmodel.model.arrays import Indices, Longs
from dpedmodel.model.instance import Instance
from dpedmodel.model.symmetry import interchangeable

DEPTH = 32  # the rows grow with the square of the number of vertices that they speak of


def precedence(choices: Choices, first: Sequence[int] = ()) -> Rows:
    """Rows `x[v, b] - (x[u, a] for u before v) <= 0`, with the vertices in `first` at the head of the order."""
    rows, leading = [], np.array(first, dtype=np.int64)
    for colors in interchangeable(choices.instance):
        vertices = choices.vertex[choices.of_color(colors[0])]
        head = np.concatenate([leading[np.isin(leading, vertices)], vertices[~np.isin(vertices, leading)]])[:DEPTH]
        for earlier, later in pairwise(choices.find(head, color).tolist() for color in colors):
            rows += [Row([x, *earlier[:k]], [1, *[-1] * k], most=0) for k, x in enumerate(later)]
    return Rows.listed("order", rows)


def in_order(instance: Instance, coloring: Indices) -> Longs:
    """The same coloring, with interchangeable colors renamed so that they first appear in turn."""
    first, renamed = np.full(len(instance.colors), instance.size), np.arange(len(instance.colors))
    used, first_vertices = np.unique(coloring, return_index=True)
    first[used] = first_vertices
    for colors in interchangeable(instance):
        renamed[sorted(colors, key=first.__getitem__)] = colors
    return renamed[coloring]


def hint(choices: Choices, coloring: Indices | None, ordered: bool) -> list[int]:
    """A value for each choice, for a solver to start from; none without a coloring. `ordered` suits `precedence`."""
    if coloring is None:
        return []
    coloring = in_order(choices.instance, coloring) if ordered else coloring
    return list((coloring[choices.vertex] == choices.color).astype(int).tolist())
