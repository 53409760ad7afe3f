"""Multidimensional subset sum to non-alternating LCD, with the repaired gadget.

An item whose coordinates add up to N is a path of 12 N vertices. Every list is `a` and one more color:
N blocks `cj b b' f b b'`, then N blocks `f b b' * b b'`. Color `a` must take half of every path. On the
even vertices it leaves the item's `cj`; on the odd ones it leaves N stars.

The printed gadget is unsound, because `a` may also switch from odd to even vertices part way, and so
take part of an item. Here every `cj` precedes every star, so such a path falls short of their joint demand.
"""

from __future__ import annotations

from collections.abc import Sequence

from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.reductions.reduction import Reduction, require_output, require_valid


def mss_to_lcd(items: Sequence[Sequence[int]], target: Sequence[int]) -> Reduction[int]:
    """Reduce multidimensional subset sum to list coloring with demands, on paths.

    Parameters
    ----------
    items
        Vectors of natural numbers.
    target
        The vector that some of them should add up to.

    Returns
    -------
    Reduction
        A solution of the source is the indices of the items chosen.

    Raises
    ------
    InputError
        For malformed vectors, or an output past the limit.

    Notes
    -----
    It shows that LCD is W[1]-hard in c, with a repaired gadget. The output has 12 vertices for each unit in the items.

    Examples
    --------
    >>> mss_to_lcd([[1, 0], [2, 1]], [2, 1]).instance.size
    48
    """
    goal = _vector(target, "target")
    vectors = [_vector(item, f"items[{i}]") for i, item in enumerate(checks.sequence(items, "items"))]
    for i, vector in enumerate(vectors):
        if len(vector) != len(goal):
            raise InputError(f"items[{i}]: it has {len(vector)} coordinates, and the target has {len(goal)}")
    total = sum(map(sum, vectors))
    require_output(12 * total)
    targets = [f"c{j + 1}" for j in range(len(goal))]
    gadgets = [_gadget(vector, targets) for vector in vectors]
    others = [color for gadget in gadgets for color in gadget]
    # For a target above the items' total, the demands do not add up: a plain no.
    demands = {"a": 6 * total, "b": 2 * total, "b'": 2 * total, "f": total, "*": max(0, total - sum(goal))}
    instance = Instance(
        {"paths": [len(gadget) for gadget in gadgets if gadget]},
        [*demands, *targets],
        1,
        lists={v: ["a", color] for v, color in enumerate(others)},
        demands={**demands, **dict(zip(targets, goal, strict=True))},
    )

    def forward(chosen: Sequence[int]) -> list[str]:
        taken = set(chosen)
        if len(taken) < len(chosen) or not taken <= set(range(len(vectors))):
            raise InputError(f"this is not a solution: expected distinct item indices, got {checks.show(chosen)}")
        if [sum(vectors[i][j] for i in taken) for j in range(len(goal))] != goal:
            raise InputError("this is not a solution: the items do not add up to the target")
        return [
            "a" if k % 2 == (i in taken) else color
            for i, gadget in enumerate(gadgets)
            for k, color in enumerate(gadget)
        ]

    def backward(coloring: Sequence[str]) -> list[int]:
        require_valid(instance, coloring)
        chosen, start = [], 0
        for i, gadget in enumerate(gadgets):
            if gadget and coloring[start] != "a":
                chosen.append(i)
            start += len(gadget)
        return chosen

    return Reduction(instance, forward, backward)


def _vector(value: object, place: str) -> list[int]:
    return [checks.natural(x, f"{place}[{j}]") for j, x in enumerate(checks.sequence(value, place))]


def _gadget(vector: list[int], targets: list[str]) -> list[str]:
    """The color beside `a` in each list."""
    units = [name for name, amount in zip(targets, vector, strict=True) for _ in range(amount)]
    first = [color for unit in units for color in (unit, "b", "b'", "f", "b", "b'")]
    return first + ["f", "b", "b'", "*", "b", "b'"] * len(units)
