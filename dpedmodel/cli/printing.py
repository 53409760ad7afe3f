"""Results for people to read."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dpedmodel.model.instance import Instance
    from dpedmodel.model.result import Result

EXIT = {"feasible": 0, "approximate": 0, "relaxed": 0, "infeasible": 1, "unknown": 3}
_MOST_SHOWN = 5000


def note(message: str) -> None:
    """Say something that is not the result."""
    print(message, file=sys.stderr)


def emit(obj: Mapping[str, Any], output: str | None = None) -> None:
    """JSON, to a file or else to standard output."""
    from dpedmodel.formats.documents import dumps
    from dpedmodel.formats.output import write_text

    if output is None:
        sys.stdout.write(dumps(obj))
    else:
        write_text(output, dumps(obj))


def result(
    instance: Instance | None, found: Result, as_json: bool, output: str | None, more: Sequence[str] = ()
) -> int:
    """Show a result as the flags ask, and return its exit code."""
    from dpedmodel.model import verdicts

    if output not in (None, "-"):
        emit(found.to_dict(), output)
    if as_json or output == "-":
        emit(found.to_dict())
        return EXIT[found.status]
    print(verdicts.headline(found))
    for line in more or verdicts.value_lines(instance, found):
        print(line)
    if instance is not None and found.coloring is not None and output is None:
        coloring(instance, found.coloring)
    return EXIT[found.status]


def certificate(path: str | None, found: Result) -> None:
    """Say what became of the certificate that was asked for, if any."""
    if found.status == "infeasible" or found.optimal:
        why = "none was found within the limits"
    else:
        why = f"the status is {found.status}" if found.value is None else "the value is not proved optimal"
    if path is not None:
        note(f"wrote the certificate {path}" if found.certified else f"no certificate was written: {why}")


def coloring(instance: Instance, colors: Sequence[str]) -> None:
    """Lines of colors, each led by its first vertex."""
    from dpedmodel.model.checks import plain
    from dpedmodel.model.runs import Runs

    shown = {name: repr(name) if " " in name else plain(name) for name in instance.colors}
    if isinstance(colors, Runs):
        for start, run in zip(colors.starts, colors.runs, strict=False):
            text = f"{start:>17,}: {run.repeat:,} x {' '.join(shown[name] for name in run.pattern)}"
            print(textwrap.fill(text, 100, subsequent_indent=" " * 21, break_on_hyphens=False))
        return
    words = [shown[name] for name in colors[:_MOST_SHOWN]]
    if instance.names is not None:
        words = [f"{instance.label(v)}={word}" for v, word in enumerate(words)]
    width = max(map(len, words), default=1)
    step = next((k for k in (20, 10, 5, 2) if k * (width + 1) <= 92), 1)
    for at in range(0, len(words), step):
        line = " ".join(word.ljust(width) for word in words[at : at + step]).rstrip()
        print(line if instance.names else f"{at:>4}: {line}")
    if len(colors) > len(words):
        print(f"... and {len(colors) - len(words):,} more; --json or -o gives them all")


def table(header: Sequence[str], rows: Iterable[Sequence[object]], right: Sequence[int] = ()) -> None:
    """Aligned columns that are never cut short, and never read as markup."""
    lines = [list(header), *([f"{x:,}" if isinstance(x, int) else str(x) for x in row] for row in rows)]
    widths = [max(len(line[k]) for line in lines) for k in range(len(header))]
    for line in lines:
        print("  ".join(x.rjust(widths[k]) if k in right else x.ljust(widths[k]) for k, x in enumerate(line)).rstrip())
