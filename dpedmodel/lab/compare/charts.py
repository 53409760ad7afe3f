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

from dpedmodel.lab.compare.scores import VIRTUAL_BEST, Comparison
from dpedmodel.model.checks import plain

_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255")  # Okabe-Ito, and wine
_MARKERS = "osD^vPX<>"
_FASTEST = 1e-4
_MOST_SCATTERS = 12
_SETTINGS: Any = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "dpedmodel", "font.size": 9}


def draw(comparison: Comparison) -> dict[str, list[str]]:
    """The pictures by kind."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings(action="ignore"):
        best, *others = (score.engine for score in comparison.scores[:-1])
        pairs = [(best, other) for other in others[:_MOST_SCATTERS]] or [(VIRTUAL_BEST, best)]
        return {
            "cactus": [_cactus(comparison)],
            "scatter": [_scatter(comparison, *pair) for pair in pairs],
            "scaling": [_scaling(comparison)],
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


def _scaling(comparison: Comparison) -> str:
    axes, lines = Figure((6.5, 4)).subplots(), {}
    sizes = {record.instance: max(1, record.vertices) for record in comparison.records}
    for score in comparison.scores[:-1]:
        by_size = defaultdict(list)
        for (name, _), seconds in comparison.times[score.engine].items():
            by_size[sizes[name]].append(2 * comparison.time_limit if seconds is None else max(seconds, _FASTEST))
        medians = [statistics.median(by_size[size]) for size in sorted(by_size)]
        lines[score.engine] = axes.plot(sorted(by_size), medians, **_style(comparison, score.engine))[0]
    axes.axhline(comparison.time_limit, color="#888888", linewidth=0.8, linestyle="--")
    axes.set(xlim=(min(sizes.values()) / 3.2, max(sizes.values()) * 3.2), ylim=_time_range(comparison))
    axes.set(xlabel="vertices", ylabel="median seconds", xscale="log", yscale="log")
    return _svg(axes, lines)
