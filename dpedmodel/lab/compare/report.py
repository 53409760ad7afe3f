"""A comparison as one HTML page, with no script and nothing to fetch."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import NamedTuple

from dpedmodel.lab.compare import short_names
from dpedmodel.lab.compare.journal import Record
from dpedmodel.lab.compare.scores import Comparison, Score
from dpedmodel.model.checks import figure, plural

_MOST_RUNS = 5000
_OUTPUT = re.compile(r"outputs/\w+\.txt")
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
    "progress": "Each run's value (solid, ending in a mark) and bound (dashed) over time, for up to 48 instances.",
    "cactus": "Each engine's solved runs, fastest first. Lower and farther right is better.",
    "scatter": "Seconds for each run, against the best engine. Points past the dashed lines were not solved.",
    "scaling": "For each family, the median time by size, with a bar from the fastest run to the slowest. "
    "A run that was not solved counts as twice the dashed limit.",
}
_RUN_COLUMNS = {
    "Instance": "instance", "Engine": "engine", "Status": "status", "Seed": "seed", "Value": "value", "Bound": "bound",
    "Seconds": "seconds", "CPU (s)": "cpu_seconds", "Build (s)": "build_seconds", "Peak MB": "peak_mb",
    "Variables": "variables", "Constraints": "constraints", "Model bytes": "model_bytes", "Detail": "detail",
}  # fmt: skip


def score_table(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    """The header and the rows. With several seeds, a figure has its least and greatest of any one seed after it."""
    columns = {"solved": ("solved", ",.0f"), "runs": ("runs", ",.0f"), "PAR-2 (s)": ("par2", ".4f")}
    if comparison.scores[0].gap is not None:
        columns |= {"gap": ("gap", ".4f"), "primal integral": ("primal_integral", ".4f")}

    def cell(score: Score, key: str, form: str) -> str:
        spread = " ({} to {})".format(*(format(x, form) for x in score.by_seed[key])) if key in score.by_seed else ""
        return format(getattr(score, key), form) + spread

    rows = [
        [
            one.engine,
            *(cell(one, *column) for column in columns.values()),
            ", ".join(f"{k} {x}" for x, k in one.others.items()),
        ]
        for one in comparison.scores
    ]
    return ["engine", *columns, "not solved"], rows


def _explanation(comparison: Comparison) -> str:
    best, sentences = comparison.scores[0], ["PAR-2 is the mean time, with an unsolved run counted as twice the limit."]
    if best.gap is not None:
        sentences.append(
            "With an objective, solved means optimal. The gap runs from 0, at the best value that any run found, to 1, "
            "and the primal integral is the gap's mean over the time limit. Engines rank by those three in turn."
        )
    if best.by_seed:
        sentences.append("In brackets are the least and the greatest figure of any one seed.")
    return " ".join(sentences)


def _values(comparison: Comparison) -> str:
    engines = [score.engine for score in comparison.scores[:-1]]
    cells = defaultdict[tuple[str, int], dict[str, object]](dict)
    for x in (record for record in comparison.records[:_MOST_RUNS] if record.sense):
        proof = " *" if x.optimal and comparison.solved(x) else "" if x.bound is None else f" / {figure(x.bound)}"
        cells[x.instance, x.seed][x.engine] = _linked(x.status if x.value is None else figure(x.value) + proof, x)
    rows = ([*case, *(own.get(engine) for engine in engines)] for case, own in cells.items())
    return _table(["instance", "seed", *engines], rows, range(1, 2 + len(engines)))


def render(comparison: Comparison, commands: Mapping[str, str]) -> str:
    """The page. `commands` has each engine in full, by its label."""
    from dpedmodel.lab.compare import charts

    names = short_names.of(list(commands))
    comparison = short_names.renamed(comparison, names)
    records = comparison.records
    limits = f"{comparison.time_limit:g} s and {records[0].memory_limit_mb:,} MB"
    instances = plural(len({record.instance for record in records}), "instance")
    parts = [_HEAD, f"<p>{plural(len(records), 'run')} on {instances}, each limited to {limits}.</p>"]
    if comparison.disagreements:
        parts.append(f'<div class="alarm"><h2>Disagreements</h2>{_list(comparison.disagreements)}</div>')
    else:
        parts.append("<p>Every coloring was verified, and none contradicts a verdict, an optimum or a bound.</p>")
    if comparison.doubts:
        parts.append(f"<h2>Notes</h2>{_list(comparison.doubts)}")
    header, rows = score_table(comparison)
    parts += ["<h2>Scores</h2>", _table(header, rows, range(1, len(header) - 1)), f"<p>{_explanation(comparison)}</p>"]
    parts += _engines(comparison, {names[label]: command for label, command in commands.items()})
    if any(record.value is not None for record in records):
        parts += [
            "<h2>Values</h2><p>Each engine's value, and after it the bound. A star marks an optimum.</p>",
            _values(comparison),
        ]
    for kind, pictures in charts.draw(comparison).items():
        parts += [f"<h2>{kind.title()}</h2><p>{_CAPTIONS[kind]}</p>", *pictures] if pictures else []
    setups = (", ".join(f"{key} {value}" for key, value in (r.hardware | r.versions).items()) for r in records)
    parts += [*_runs(records), "<h2>Machines and versions</h2>", _list(dict.fromkeys(setups)), "</body></html>\n"]
    return "\n".join(parts)


def _engines(comparison: Comparison, commands: Mapping[str, str]) -> list[str]:
    """Those whose names do not say it all."""
    versions = {record.engine: record.solver_version for record in comparison.records if record.solver_version}
    rows = [[name, own, versions.get(name)] for name, own in commands.items() if name != own or name in versions]
    return ["<h2>Engines</h2>", _table(["name", "engine", "version"], rows, range(0))] if rows else []


def _runs(records: Sequence[Record]) -> list[str]:
    columns = {
        title: key for title, key in _RUN_COLUMNS.items() if any(getattr(r, key) not in (None, "") for r in records)
    }
    rows = (
        [_linked(record.status, record) if key == "status" else getattr(record, key) for key in columns.values()]
        for record in records[:_MOST_RUNS]
    )
    numeric = range(3, len(columns) - 1 if "Detail" in columns else len(columns))
    shown = "Every run" if len(records) <= _MOST_RUNS else f"The first {_MOST_RUNS:,} runs; results.csv has them all"
    if any(record.output for record in records):
        shown += ". A status links to what the solver printed."
    return [f"<h2>Runs</h2><details><summary>{shown}</summary>", _table(list(columns), rows, numeric), "</details>"]


class _Link(NamedTuple):
    text: str
    file: str


def _linked(text: str, record: Record) -> str | _Link:
    return _Link(text, record.output) if _OUTPUT.fullmatch(record.output) else text


def _cell(content: object) -> str:
    if isinstance(content, _Link):
        return f'<a href="{escape(content.file)}">{escape(content.text)}</a>'
    return "" if content is None else f"{content:.4f}" if isinstance(content, float) else escape(str(content))


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]], numeric: range) -> str:
    def line(tag: str, row: Sequence[object]) -> str:
        texts = map(_cell, row)
        marks = (' class="number"' if k in numeric else "" for k in range(len(row)))
        return f"<tr>{''.join(f'<{tag}{mark}>{text}</{tag}>' for mark, text in zip(marks, texts, strict=True))}</tr>\n"

    return f'<div class="wide"><table>{line("th", header)}{"".join(line("td", row) for row in rows)}</table></div>'
