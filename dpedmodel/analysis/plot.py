"""Pictures of instances and colorings. Every vertex carries a label, so no reading depends on hue."""

from __future__ import annotations

import contextlib
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from dpedmodel.formats.output import check_output, writing
from dpedmodel.formats.text import PathLike
from dpedmodel.model import values
from dpedmodel.model.checks import plain, plural
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.graphs import Cycle, General, Paths
from dpedmodel.model.instance import Instance, require_instance
from dpedmodel.model.limits import require_at_most
from dpedmodel.model.result import Result
from dpedmodel.model.verifier import verify
from dpedmodel.model.violations import Violation

MAX_STRIP = 3000
MAX_GRAPH = 499  # NetworkX needs SciPy to lay out more
_MAX_LEGEND = 120
_MAX_RULES = 12
# Paul Tol's "light" scheme and two hues of his "muted", which color-blind readers can tell apart.
_FILLS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#AAAA00", "#DDDDDD", "#332288", "#882255")
_CELL = 0.34  # inches


@dataclass(frozen=True)
class _Look:
    code: str
    fill: str
    ink: str


def plot(
    instance: Instance,
    coloring: Sequence[str] | Result | None,
    path: PathLike,
    *,
    start: int = 0,
    stop: int | None = None,
    width: int = 24,
) -> None:
    """Draw a coloring, with its violations marked. Paths and cycles are a wrapped strip.

    Parameters
    ----------
    instance
        The instance.
    coloring
        Color names or a `Result`; with None, the precoloring alone is drawn.
    path
        A `.png` or `.svg` file.
    start
        The first vertex of a strip.
    stop
        One past its last.
    width
        Its vertices to a line.

    Raises
    ------
    InputError
        For another kind of file, or more vertices than a picture can show.

    Examples
    --------
    >>> dm.plot(dm.Instance({"path": 3}, ["a", "b"], 1), ["a", "b", "a"], "strip.svg")
    >>> Path("strip.svg").exists()
    True
    """
    require_instance(instance)
    check_picture(path)
    graph = instance.graph
    shown = range(instance.size)[start:stop] if not isinstance(graph, General) else range(instance.size)
    most = MAX_GRAPH if isinstance(graph, General) else MAX_STRIP
    require_at_most(len(shown), most, "vertices in a picture")
    if not 1 <= width <= 200:
        raise InputError(f"width: expected 1 to 200 vertices to a line, got {width}")
    coloring = coloring.coloring if isinstance(coloring, Result) else coloring
    broken = [] if coloring is None else verify(instance, coloring)
    if broken and broken[0].kind in ("length", "color"):
        raise InputError(f"this is not a coloring of the instance: {broken[0]}")
    colors = {v: instance.precoloring.get(v) if coloring is None else coloring[v] for v in shown}
    excess = {violation.color: violation.excess for violation in broken if violation.kind == "demand"}
    used = {*colors.values(), *excess}
    looks = _looks([name for name in instance.colors if name in used])

    with drawing(path) as figure:
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        marked = {v for violation in broken for v in violation.vertices}
        if isinstance(graph, General):
            places, size = _draw_graph(axes, instance, graph)
        else:
            places, size = _draw_strip(axes, graph, shown, width)
        for v, (x, y) in places.items():
            name = colors[v]
            _draw_vertex(axes, x, y, None if name is None else looks[name], v in instance.precoloring, v in marked)
        bottom = _draw_legend(axes, instance, looks, excess, bool(marked), size)
        bottom = _draw_rules(axes, instance, coloring, broken, bottom)
        worth = f", value {values.value(instance, coloring):,}" if coloring is not None and instance.optimizing else ""
        axes.text(0, -0.6, _title(instance, coloring, broken) + worth, va="bottom", size=9)
        across = max(size[0], 16)
        axes.set(xlim=(-2, across + 1), ylim=(bottom + 0.5, -1.5))
        figure.set_size_inches((across + 3) * _CELL, (bottom + 2) * _CELL)


def check_picture(path: PathLike) -> str:
    """The kind of picture that a file's name asks for."""
    check_output(path)
    if (kind := Path(path).suffix.lower()[1:]) not in ("png", "svg"):
        raise InputError(f"{path}: a picture is written as .png or .svg")
    return kind


@contextlib.contextmanager
def drawing(path: PathLike) -> Iterator[Any]:
    """A figure in which names are no markup. It is saved when the block ends."""
    import matplotlib
    from matplotlib.figure import Figure

    kind = check_picture(path)
    settings: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "dpedmodel", "font.size": 8}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield (figure := Figure())
        with writing(path) as file:
            metadata = {"Date": None} if kind == "svg" else {}
            dpi = min(130.0, 30_000 / max(figure.get_size_inches()))
            figure.savefig(file, format=kind, dpi=dpi, bbox_inches="tight", facecolor="white", metadata=metadata)
    if any("missing from" in str(warning.message) for warning in caught):
        warnings.warn(
            "the font lacks some characters of the names; they are drawn as boxes", InputWarning, stacklevel=2
        )


def _looks(names: list[str]) -> dict[str, _Look]:
    """The first letters of each name if they tell the names apart, and otherwise numbers."""
    words = [re.sub(r"\W", "", name) for name in names]
    codes = [str(k + 1) for k in range(len(names))]
    whole = words if all(len(word) <= 4 for word in words) else []
    for candidate in (whole, [word[:3] for word in words], [word[:1] + word[1:][-2:] for word in words]):
        if len(set(candidate)) == len(names) and all(code and code.isascii() for code in candidate):
            codes = candidate
            break
    fills = [k % len(_FILLS) for k in range(len(names))]
    return {x: _Look(c, _FILLS[k], "white" if k >= 8 else "black") for x, c, k in zip(names, codes, fills, strict=True)}


def _title(instance: Instance, coloring: Sequence[str] | None, broken: list[Violation]) -> str:
    shape = {Cycle: " in a cycle", General: " in a graph"}.get(type(instance.graph), "")
    title = f"{plural(instance.size, 'vertex', 'vertices')}{shape}, distance {instance.distance}"
    if coloring is None:
        return f"{title}: the precoloring"
    demands = sum(violation.kind == "demand" for violation in broken)
    missed = f", of which {plural(demands, 'is a missed demand', 'are missed demands')}" if demands else ""
    return f"{title}: {plural(len(broken), 'violation') + missed if broken else 'valid'}"


def _draw_vertex(axes: Any, x: float, y: float, look: _Look | None, precolored: bool, broken: bool) -> None:
    from matplotlib.patches import Circle, Rectangle

    edge = {"edgecolor": "black", "linewidth": 2.0} if precolored else {"edgecolor": "#888888", "linewidth": 0.4}
    style: dict[str, Any] = {"facecolor": look.fill if look else "white", "zorder": 2, **edge}
    axes.add_artist(Rectangle((x + 0.06, y + 0.06), 0.88, 0.88, **style))
    if precolored:  # a light inner line, so that the frame shows on dark fills too
        axes.add_artist(Rectangle((x + 0.12, y + 0.12), 0.76, 0.76, fill=False, edgecolor="white", lw=0.7, zorder=2))
    if look:
        size = 7.5 if len(look.code) < 4 else 6.3
        axes.text(x + 0.5, y + 0.53, look.code, color=look.ink, ha="center", va="center", size=size, in_layout=False)
    if broken:
        axes.add_artist(Circle((x + 0.85, y + 0.05), 0.24, facecolor="#CC0000", edgecolor="white", zorder=4))
        axes.text(x + 0.85, y + 0.07, "!", color="white", ha="center", va="center", weight="bold", size=7, zorder=5)


def _draw_strip(
    axes: Any, graph: Paths | Cycle, shown: range, width: int
) -> tuple[dict[int, tuple[float, float]], tuple[float, float]]:
    """Where each vertex goes, and the size of it all. Each path starts on a line of its own."""
    starts = set(graph.ends.tolist()) if isinstance(graph, Paths) else set()
    places: dict[int, tuple[float, float]] = {}
    x, y = width, -1.25
    for v in shown:
        if x == width or v in starts:
            x, y = 0, y + (1.75 if v in starts and places else 1.25)
            axes.text(-0.2, y + 0.53, f"{v:,}", ha="right", va="center", color="#444444")
        places[v] = x, y
        x += 1
    return places, (min(width, len(shown)), y + 1)


def _draw_graph(
    axes: Any, instance: Instance, graph: General
) -> tuple[dict[int, tuple[float, float]], tuple[float, float]]:
    import networkx as nx
    from matplotlib.collections import LineCollection

    drawn: nx.Graph[int] = nx.empty_graph(graph.size)
    drawn.add_edges_from(graph.edges)
    side = 6 + 3 * math.sqrt(graph.size)
    layout = nx.spring_layout(drawn, seed=0, iterations=200)
    places: dict[int, tuple[float, float]] = {}
    free = {(2.0 * i, 2.0 * j) for i in range(int(side / 2) + 1) for j in range(int(side / 2) + 1)}
    for v, (x, y) in layout.items():  # the nearest free point of a staggered grid, so that nothing overlaps
        wanted = (float(x + 1) * side / 2, float(y + 1) * side / 2)
        point = min(sorted(free), key=partial(math.dist, wanted))
        free.remove(point)
        places[v] = point[0] + 0.5 * math.sin(point[1]), point[1] + 0.25 * math.cos(point[0]) + 0.3
    lines = [[(places[v][0] + 0.5, places[v][1] + 0.5) for v in edge] for edge in graph.edges]
    axes.add_collection(LineCollection(lines, colors="#999999", linewidths=0.7, zorder=1))
    for v, (left, top) in places.items():
        axes.text(left + 0.5, top + 1.02, instance.label(v)[:10], ha="center", va="top", size=6, color="#333333")
    return places, (side + 1.5, side + 2)


def _draw_legend(
    axes: Any,
    instance: Instance,
    looks: dict[str, _Look],
    excess: dict[str | None, int],
    broken: bool,
    size: tuple[float, float],
) -> float:
    """Return where it ends."""
    entries: list[tuple[_Look | None, bool, bool, str]] = []
    for name, look in list(looks.items())[:_MAX_LEGEND]:
        own, missed = instance.distances[name], excess.get(name, 0)
        label = plain(name)[:28] + ("" if own == instance.distance else f" (distance {own})")
        off = f", {abs(missed):,} {'over' if missed > 0 else 'short'}" if missed else ""
        entries.append((look, False, False, label + off))
    if len(looks) > _MAX_LEGEND:
        entries.append((None, False, False, f"and {len(looks) - _MAX_LEGEND:,} more"))
    entries += [(None, True, False, "precolored")] * bool(instance.indexed.precoloring) + [
        (None, False, True, "violation")
    ] * broken
    step = 2 + 0.22 * max((len(entry[3]) for entry in entries), default=0)
    per_line, y = max(1, int(max(size[0], 16) // step)), size[1]
    for k, (shown, precolored, marked, label) in enumerate(entries):
        x, y = k % per_line * step, size[1] + 0.8 + k // per_line * 1.15
        _draw_vertex(axes, x, y, shown, precolored, marked)
        axes.text(x + 1.2, y + 0.53, label, va="center")
    return y + 1


def _draw_rules(
    axes: Any, instance: Instance, coloring: Sequence[str] | None, broken: list[Violation], top: float
) -> float:
    """A line for each further rule: the broken ones first, then those that cost something. Return where they end."""
    failed = {violation.rule for violation in broken if violation.rule}
    paid = (
        ()
        if coloring is None
        else values.soft_costs(instance, values.indices(instance, coloring))
        if instance.optimizing
        else ()
    )
    remarks = {rule.title: f" (costs {cost:,})" for rule, _, cost in paid} | dict.fromkeys(failed, " (broken)")
    rules = sorted(instance.rules, key=lambda rule: (rule.title not in failed, rule.title not in remarks))
    lines = [
        (f"{x.title}{remarks.get(x.title, '')}: {x.stated(instance)}", x.title in failed) for x in rules[:_MAX_RULES]
    ]
    lines += [(f"and {len(rules) - _MAX_RULES:,} more rules", False)] * (len(rules) > _MAX_RULES)
    lines += [] if instance.objective is None else [(f"objective: {instance.objective.sentence}", False)]
    for line, red in lines:
        top += 0.7
        axes.text(0, top, line[:130], va="center", color="#CC0000" if red else "black")
    return top
