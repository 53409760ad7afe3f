"""The plots of a comparison, as SVG text."""

from __future__ import annotations

import io
import statistics
import warnings
from collections import defaultdict
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from dpedmodel.lab.compare.scores import VIRTUAL_BEST, Comparison, family_of
from dpedmodel.model.checks import plain

_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255")  # Okabe-Ito, and wine
_MARKERS = "osD^vPX<>"
_FASTEST = 1e-4
_MOST_SCATTERS = 12
_MOST_PANELS = 48
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "dpedmodel", "font.size": 9}


def draw(comparison: Comparison) -> dict[str, list[str]]:
    """The pictures by kind."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(action="ignore"):
        best, *others = (score.engine for score in comparison.scores[:-1])
        pairs = [(best, other) for other in others[:_MOST_SCATTERS]] or [(VIRTUAL_BEST, best)]
        families = _families(comparison)
        valued = list(dict.fromkeys(record.instance for record in comparison.records if record.history))
        return {
            "progress": [_legend(comparison)] * bool(valued)
            + [_progress(comparison, x) for x in valued[:_MOST_PANELS]],
            "cactus": [_cactus(comparison)],
            "scatter": [_scatter(comparison, *pair) for pair in pairs],
            "scaling": [_scaling(comparison, *family) for family in list(families.items())[:_MOST_PANELS]],
        }


def _label(engine: str) -> str:
    text = plain(engine)
    return text if len(text) <= 46 else f"{text[:20]}...{text[-23:]}"


def _style(comparison: Comparison, engine: str) -> dict[str, Any]:
    if engine == VIRTUAL_BEST:
        return {"color": "black", "linestyle": ":", "linewidth": 1.5}
    k = list(comparison.times).index(engine)
    return {
        "color": _COLORS[k % len(_COLORS)],
        "marker": _MARKERS[k % len(_MARKERS)],
        "markersize": 4,
        "linewidth": 1.2,
    }


def _svg(axes: Any, lines: dict[str, Any] | None = None) -> str:
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1 else f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    if lines:
        axes.legend(lines.values(), map(_label, lines), loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    text = io.StringIO()
    nothing = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    axes.figure.savefig(text, format="svg", bbox_inches="tight", metadata=nothing)
    return text.getvalue()[text.getvalue().index("<svg") :]


def _time_range(comparison: Comparison) -> tuple[float, float]:
    solved = [x for x in comparison.times[VIRTUAL_BEST].values() if x is not None]
    return max(_FASTEST, min([comparison.time_limit / 10, *solved])) / 2, 3 * comparison.time_limit


def _cactus(comparison: Comparison) -> str:
    axes, lines = Figure((6.5, 4)).subplots(), {}
    for score in comparison.scores:
        times = sorted(max(x, _FASTEST) for x in comparison.times[score.engine].values() if x is not None)
        lines[score.engine] = axes.plot(range(1, len(times) + 1), times, **_style(comparison, score.engine))[0]
    axes.set(xlabel="runs solved", ylabel="seconds", ylim=_time_range(comparison), yscale="log")
    axes.set_xlim(0, comparison.scores[-1].runs + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _svg(axes, lines)


def _scatter(comparison: Comparison, first: str, second: str) -> str:
    axes, span = Figure((3.2, 3.2)).subplots(), _time_range(comparison)
    cases = list(comparison.times[first])
    xs, ys = (
        [
            2 * comparison.time_limit if (x := comparison.times[engine][case]) is None else max(x, _FASTEST)
            for case in cases
        ]
        for engine in (first, second)
    )
    axes.plot(span, span, color="#888888", linewidth=0.8)
    for limit in (axes.axhline, axes.axvline):
        limit(comparison.time_limit, color="#888888", linewidth=0.8, linestyle="--")
    axes.plot(xs, ys, **{**_style(comparison, second), "linestyle": "none", "alpha": 0.7})
    axes.set(xlim=span, ylim=span, xscale="log", yscale="log", xlabel=_label(first), ylabel=_label(second))
    return _svg(axes)


def _families(comparison: Comparison) -> dict[str, set[str]]:
    """The instances of each. Those that are alone in theirs share one picture."""
    members, shown = defaultdict(set), defaultdict[str, set[str]](set)
    for record in comparison.records:
        members[family_of(record.instance)].add(record.instance)
    for family, own in members.items():
        shown[family if len(own) > 1 else "others"] |= own
    return shown


def _scaling(comparison: Comparison, family: str, instances: set[str]) -> str:
    axes, lines = Figure((4.2, 2.8)).subplots(), {}
    sizes = {x.instance: max(1, x.vertices) for x in comparison.records if x.instance in instances}
    for score in comparison.scores[:-1]:
        by_size, style = defaultdict(list), _style(comparison, score.engine)
        for (name, _), seconds in comparison.times[score.engine].items():
            if name in sizes:
                by_size[sizes[name]].append(2 * comparison.time_limit if seconds is None else max(seconds, _FASTEST))
        xs = sorted(by_size)
        lines[score.engine] = axes.plot(xs, [statistics.median(by_size[x]) for x in xs], **style)[0]
        fastest, slowest = ([end(by_size[x]) for x in xs] for end in (min, max))
        axes.vlines(xs, fastest, slowest, color=style["color"], alpha=0.35, linewidth=3)
    axes.axhline(comparison.time_limit, color="#888888", linewidth=0.8, linestyle="--")
    axes.set(xlim=(min(sizes.values()) / 3.2, max(sizes.values()) * 3.2), ylim=_time_range(comparison))
    axes.set(title=_label(family), xlabel="vertices", ylabel="seconds", xscale="log", yscale="log")
    return _svg(axes, lines)


def _legend(comparison: Comparison) -> str:
    axes = Figure((9, 0.3)).subplots()
    engines = [score.engine for score in comparison.scores[:-1]]
    lines = [axes.plot([], [], **_style(comparison, engine))[0] for engine in engines]
    axes.legend(lines, map(_label, engines), loc="center left", ncols=4, frameon=False)
    axes.set_axis_off()
    return f"<div>{_svg(axes)}</div>"


def _progress(comparison: Comparison, instance: str) -> str:
    """The first values are far off, so the picture keeps to the range around the last ones."""
    axes, records = (
        Figure((2.9, 2.1)).subplots(),
        [x for x in comparison.records if x.instance == instance and x.history],
    )
    earliest = comparison.time_limit / 300
    for record in records:
        style = _style(comparison, record.engine)
        for column, look in ((1, style), (2, {**style, "linestyle": "--", "marker": None})):
            if points := [(max(earliest, x[0]), float(x[column])) for x in record.history if x[column] is not None]:
                xs, ys = zip(*points, (max(earliest, record.seconds), points[-1][1]), strict=True)
                axes.step(xs, ys, where="post", markevery=[-1], alpha=0.85, **look)
    last = [float(x) for record in records for x in (record.value, record.bound) if x is not None]
    margin = max(1.0, 0.3 * (max(last) - min(last)))
    low, high = (0.2, 1) if records[0].sense > 0 else (1, 0.2)
    axes.set(
        xlim=(earliest / 1.2, 1.3 * comparison.time_limit), ylim=(min(last) - low * margin, max(last) + high * margin)
    )
    axes.set(title=_label(instance), xlabel="seconds", xscale="log")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return _svg(axes)
