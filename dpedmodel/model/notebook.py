"""Small HTML views for notebooks. All text passes through `_text`, so none of it becomes markup."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from dpedmodel.model.checks import plural
from dpedmodel.model.graphs import Cycle, General
from dpedmodel.model.ruled import RuledInstance

_MOST_ROWS = 12
_MOST_CELLS = 120
_LONGEST = 200


def _text(value: object) -> str:
    words = "" if value is None else str(value)
    return html.escape(words if len(words) <= _LONGEST else f"{words[:_LONGEST]}…")


def view(*parts: str) -> str:
    """The parts as one block, which MathJax leaves alone."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def line(lead: str, rest: object = None) -> str:
    """A sentence with its first words in bold."""
    return f"<p><b>{_text(lead)}</b> {_text(rest)}</p>"


def table(header: Sequence[object], rows: Iterable[Sequence[object]], total: int) -> str:
    """The first few of `total` rows."""
    head = "".join(f"<th>{_text(cell)}</th>" for cell in header)
    body = ("".join(f"<td>{_text(cell)}</td>" for cell in row) for row in islice(rows, _MOST_ROWS))
    more = line("", f"and {plural(total - _MOST_ROWS, 'more row')}") if total > _MOST_ROWS else ""
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in body)}</table>{more}"


def strip(coloring: Sequence[str]) -> str:
    """The first vertices, each labelled with its color."""
    shown = list(islice(coloring, _MOST_CELLS))
    hues = {name: 137 * k % 360 for k, name in enumerate(dict.fromkeys(shown))}
    style = "display:inline-block;margin:1px;padding:2px 6px;color:#000;background:hsl({},70%,85%)"
    cells = (f'<span title="{v}" style="{style.format(hues[x])}">{_text(x)}</span>' for v, x in enumerate(shown))
    more = f" and {len(coloring) - len(shown):,} more" if len(coloring) > len(shown) else ""
    return f"<div>{''.join(cells)}{more}</div>"


def of_instance(instance: RuledInstance) -> str:
    """The graph in words, a row for each color, and one for each further rule."""
    graph, totals, given = instance.graph, instance.totals or {}, Counter(instance.precoloring.values())
    if isinstance(graph, General):
        shape = f"a graph with {plural(len(graph.edges), 'edge')}"
    else:
        shape = "a cycle" if isinstance(graph, Cycle) else plural(len(graph.lengths), "path")
    listed = f", {len(instance.lists):,} of them with a list" if instance.lists else ""
    colors = ((name, d, totals.get(name, "any"), given[name]) for name, d in instance.distances.items())
    rules = ((rule.title, rule.stated(instance)) for rule in instance.rules)
    return view(
        line("Instance", f"on {shape}: {plural(instance.size, 'vertex', 'vertices')}{listed}"),
        table(("color", "distance", "total", "precolored"), colors, len(instance.colors)),
        table(("rule", "it says"), rules, len(instance.rules)) if instance.rules else "",
        line("Objective", instance.objective.sentence) if instance.objective else "",
    )
