"""Value precedence among interchangeable colors.

Colors with the same distance, demand and vertices can be renamed in any coloring. So along any order
of the vertices, each may be required to appear only after the one before it has.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dpedmodel.encodings.choices import Choices
from dpedmodel.encodings.rows import Rows

DEPTH = 32  # the rows grow with the square of the number of vertices that they speak of


def precedence(choices: Choices, first: Sequence[int] = ()) -> Rows:
    """Rows `x[v, b] - (x[u, a] for u before v) <= 0`, with the vertices in `first` at the head of the order."""
    instance = choices.instance
    order = np.argsort(choices.color, kind="stable")
    edges = np.searchsorted(choices.color[order], np.arange(len(instance.colors) + 1))
    precolored = set(instance.indexed.precoloring.colors.tolist())
    classes = defaultdict(list)
    for color, (lo, hi) in enumerate(pairwise(edges.tolist())):
        if color not in precolored and lo < hi:
            demand = None if instance.indexed.demands is None else instance.indexed.demands[color]
            classes[instance.capped_distances[color], demand, choices.vertex[order[lo:hi]].tobytes()].append(color)
    rows = []
    for (_, _, packed), colors in classes.items():
        if len(colors) > 1:
            vertices = np.frombuffer(packed, dtype=np.int64)
            head = np.array(first, dtype=np.int64)
            head = np.concatenate([head[np.isin(head, vertices)], vertices[~np.isin(vertices, head)]])[:DEPTH]
            for earlier, later in pairwise(choices.find(head, color).tolist() for color in colors):
                rows += [[x, *(-y for y in earlier[:k])] for k, x in enumerate(later)]
    return Rows.listed("order", False, rows, 0)
