"""A comparison as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from dpedmodel.lab.compare.scores import Comparison
from dpedmodel.model.checks import plural

_MOST_RUNS = 5000
_HEAD = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>dpedmodel comparison</title><style>
html { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white }
body { max-width: 70em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: .5em 0 }
th, td { padding: .25em .8em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
td { overflow-wrap: break-word; max-width: 26em }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.alarm { border-left: 4px solid #c00; background: #fdf0f0; padding: .1em 1em }
.wide { overflow-x: auto }
svg { max-width: 100%; height: auto }
</style></head><body><h1>dpedmodel comparison</h1>
"""
_CAPTIONS = {
    "cactus": "Each engine's solved runs, fastest first. Lower and farther right is better.",
    "scatter": "Seconds for each run, against the best engine. Points past the dashed lines were not solved.",
    "scaling": "Median time by size. A run that was not solved counts as twice the dashed limit.",
}


def render(comparison: Comparison) -> str:
    """The page."""
    from dpedmodel.lab.compare import charts

    records = comparison.records
    limits = f"{comparison.time_limit:g} s and {records[0].memory_limit_mb:,} MB"
    instances = plural(len({record.instance for record in records}), "instance")
    parts = [_HEAD, f"<p>{plural(len(records), 'run')} on {instances}, each limited to {limits}.</p>"]
    if comparison.disagreements:
        parts.append(f'<div class="alarm"><h2>Disagreements</h2>{_list(comparison.disagreements)}</div>')
    else:
        parts.append("<p>Every coloring was verified, and no verdicts contradict each other.</p>")
    if comparison.doubts:
        parts.append(f"<h2>Notes</h2>{_list(comparison.doubts)}")
    scores = (
        (one.engine, one.solved, one.runs, one.par2, ", ".join(f"{k} {status}" for status, k in one.others.items()))
        for one in comparison.scores
    )
    parts += ["<h2>Scores</h2>", _table(("Engine", "Solved", "Runs", "PAR-2 (s)", "Not solved"), scores, range(1, 4))]
    for kind, pictures in charts.draw(comparison).items():
        parts += [f"<h2>{kind.title()}</h2><p>{_CAPTIONS[kind]}</p>", *pictures]
    header = (
        "Instance",
        "Engine",
        "Status",
        "Seed",
        "Seconds",
        "Build (s)",
        "Peak MB",
        "Variables",
        "Constraints",
        "Detail",
    )
    runs = (
        (r.instance, r.engine, r.status, r.seed, r.seconds, r.build_seconds, round(r.peak_mb), r.variables,
         r.constraints, r.detail)
        for r in records[:_MOST_RUNS]
    )  # fmt: skip
    shown = "Every run" if len(records) <= _MOST_RUNS else f"The first {_MOST_RUNS:,} runs; results.csv has them all"
    parts += [f"<h2>Runs</h2><details><summary>{shown}</summary>", _table(header, runs, range(3, 9)), "</details>"]
    setups = (", ".join(f"{key} {value}" for key, value in (r.hardware | r.versions).items()) for r in records)
    return "\n".join([*parts, "<h2>Machines and versions</h2>", _list(dict.fromkeys(setups)), "</body></html>\n"])


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]], numeric: range) -> str:
    def line(tag: str, row: Sequence[object]) -> str:
        texts = ("" if x is None else f"{x:.4f}" if isinstance(x, float) else escape(str(x)) for x in row)
        marks = (' class="number"' if k in numeric else "" for k in range(len(row)))
        return f"<tr>{''.join(f'<{tag}{mark}>{text}</{tag}>' for mark, text in zip(marks, texts, strict=True))}</tr>\n"

    return f'<div class="wide"><table>{line("th", header)}{"".join(line("td", row) for row in rows)}</table></div>'
