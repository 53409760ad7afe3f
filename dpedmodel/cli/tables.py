"""`schedule`."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import TimeLimit
from dpedmodel.cli.deadline import held_to

if TYPE_CHECKING:
    from dpedmodel.scheduling.outcome import Schedule

_SECONDS_FOR_A_BYTE_AS_XLSX = 2e-6
_SECONDS_FOR_A_PICTURE = 1.5


def schedule(
    table: Annotated[str, Argument(metavar="TABLE", help="CSV, TSV or a workbook; - for standard input.")],
    by: Annotated[list[str] | None, Option(metavar="COLUMN", help="Rows with one value here are kept apart.")] = None,
    gap: Annotated[
        list[str] | None, Option(metavar="N|max", help="The fewest other rows between them; once, or for each --by.")
    ] = None,
    split: Annotated[list[str] | None, Option(metavar="COLUMN=;", help="What parts its values; repeatable.")] = None,
    max_run: Annotated[list[str] | None, Option(metavar="COLUMN=N", help="At most N in a row with one value.")] = None,
    blocks: Annotated[int | None, Option(metavar="N", help="Balance each value over N blocks.")] = None,
    count: Annotated[str | None, Option(metavar="COLUMN", help="How many slots each row stands for.")] = None,
    pin: Annotated[str | None, Option(metavar="COLUMN", help="Fixed positions, from 1.")] = None,
    gaps: Annotated[str | None, Option(metavar="COLUMN", help="A value's own gap, for the first --by.")] = None,
    forbid: Annotated[str | None, Option(metavar="COLUMN", help="Forbidden positions, such as 1, 7-9.")] = None,
    cyclic: Annotated[bool, Option("--cyclic", help="The last row is followed by the first.")] = False,
    fillers: Annotated[int, Option(metavar="N", help="Add this many empty slots.")] = 0,
    best_effort: Annotated[bool, Option("--best-effort", help="If the rules cannot hold, break them least.")] = False,
    seed: Annotated[int | None, Option(metavar="N", help="Shuffle: each seed gives a random valid order.")] = None,
    orders: Annotated[int | None, Option(metavar="N", help="N random orders, numbered in a first column.")] = None,
    output: Annotated[str, Option("--output", "-o", metavar="OUT", help="A .csv, .tsv or .xlsx file.")] = "-",
    plot: Annotated[str | None, Option(metavar="PICTURE", help="Also draw a timeline, as .png or .svg.")] = None,
    save_instance: Annotated[str | None, Option(metavar="JSON", help="Also save the instance.")] = None,
    save_result: Annotated[str | None, Option(metavar="JSON", help="Also save the result.")] = None,
    time_limit: TimeLimit = None,
    no_header: Annotated[bool, Option("--no-header", help="The first row is data; columns are 1, 2, ...")] = False,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's code page, such as cp1251.")] = None,
    delimiter: Annotated[str | None, Option(metavar="C", help="The table's delimiter, if it is misjudged.")] = None,
    out_delimiter: Annotated[str | None, Option(metavar="C", help="The delimiter to write, such as ';'.")] = None,
    bom: Annotated[bool, Option("--bom", help="Mark the CSV as UTF-8, for Excel.")] = False,
) -> int:
    """Reorder a table's rows so that rows of one kind are apart, and evenly spread or shuffled."""
    from dpedmodel.formats.cells import whole_number
    from dpedmodel.formats.output import check_output
    from dpedmodel.formats.table_writer import check_table_path

    written = [output if output != "-" else None, save_instance, save_result, plot]
    for k, path in enumerate(written):
        check_output(path, [table, *written[:k]])
    check_table_path(output)
    if plot is not None:
        from dpedmodel.analysis.plot import check_picture

        check_picture(plot)
    wanted: list[int | Literal["max"]] = [
        "max" if word.lower() == "max" else whole_number(word, "--gap (a number, or max)") for word in gap or ()
    ]
    runs, separators = dict[str, int](), defaultdict(list)
    for name, most in _pairs(max_run, "--max-run", "3"):
        if runs.setdefault(name, number := whole_number(most, "--max-run")) != number:
            raise dm.InputError(f"--max-run: give it once for each column; {name!r} has it twice")
    for name, separator in _pairs(split, "--split", ";"):
        separators[name].append(separator)
    with held_to(time_limit) as deadline, progress.stages("scheduling") as note:
        left = deadline.left(seconds_to_write=_seconds_to_write(table, output, plot))
        found = dm.schedule(
            table, by or [], wanted, count=count, pin=pin, gaps=gaps, forbid=forbid, cyclic=cyclic, fillers=fillers,
            seed=seed, time_limit=left, sheet=sheet, encoding=encoding, delimiter=delimiter,
            header=not no_header,
            split=separators, max_run=runs, blocks=blocks, orders=orders, best_effort=best_effort,
            progress=note,
        )  # fmt: skip
        notes = [*found.notes, *([] if found.table is None else found.save(output, out_delimiter, bom))]
    for line in notes:
        printing.note(f"note: {line}")
    result = dm.Result(found.status, found.coloring, engine="schedule", reason=found.reason)
    further_files: list[tuple[str | None, Callable[[str], None]]] = [
        (save_result, lambda path: dm.save(result, path)),
        (save_instance, lambda path: dm.save(found.instance, path)),
        (None if found.table is None else plot, found.plot),
    ]
    for path, write in further_files:
        try:
            if path is not None:
                with deadline.enforced():
                    write(path)
        except dm.TimeLimitError as error:
            printing.note(f"note: {path} was not written, since {error}")
    summary = _failure(found) if found.table is None else _success(found, len(found.table.rows), orders)
    print("\n".join(summary), file=sys.stderr if output == "-" else sys.stdout)
    return printing.EXIT[found.status]


def _seconds_to_write(table: str, output: str, plot: str | None) -> float:
    """About how long a workbook and a picture take. The library itself leaves the time for CSV."""
    size = os.path.getsize(table) if os.path.isfile(table) and output.lower().endswith(".xlsx") else 0
    return size * _SECONDS_FOR_A_BYTE_AS_XLSX + _SECONDS_FOR_A_PICTURE * (plot is not None)


def _pairs(words: list[str] | None, flag: str, example: str) -> Iterator[tuple[str, str]]:
    for word in words or ():
        if (at := word.rfind("=", 0, len(word) - 1)) < 1:
            raise dm.InputError(f"{flag}: write 'COLUMN={example}'; got {word!r}")
        yield word[:at], word[at + 1 :]


def _success(found: "Schedule", rows: int, orders: int | None) -> list[str]:
    from dpedmodel.analysis.sampling import randomness
    from dpedmodel.model.checks import name_all, plain, plural

    line = f"scheduled {plural(orders, 'order')} of {rows // orders:,} rows" if orders else f"scheduled {rows:,} rows"
    gaps = [f"gap {gap}" + f" in {plain(title)}" * (len(found.achieved) > 1) for title, gap in found.gaps.items()]
    if found.widest is not None and not found.gap_matters:
        line += "; no kind is subject to --gap: each has one row or a gap of its own"
    elif found.violations:
        line += f", with {plural(found.violations, 'violation')}"
    elif gaps:
        line += f" at {name_all(gaps)}"
        if found.widest is not None:
            line += ", proved the widest possible" if found.proved else ", the widest found; not proved the widest"
            line += f" for {plain(found.column)}" * (len(gaps) > 1)
    lines = [line if found.uniform is None else f"{line}; {randomness(found.uniform, found.mixed)}"]
    for one in found.achieved:
        run = f", longest run {one.longest_run}" * (one.longest_run > 1)
        facts = f"least gap {one.least_gap}{run}, unevenness {one.unevenness:.3f}"
        lines.append(f"{plain(one.column)}: {'no value occurs twice' if one.least_gap is None else facts}")
    return lines


def _failure(found: "Schedule") -> list[str]:
    reason, column = str(found.reason), f"the column {found.column!r}"
    blamed = found.status == "infeasible" and "the column " not in reason and len(found.gaps) < 2
    lines = [f"{found.status}: {f'in {column}, ' * blamed}{reason}"]
    if found.widest is not None:
        works = "works" if found.proved else "is known to work"
        lines.append(f"the widest gap that {works}{f' for {column}' * (len(found.gaps) > 1)} is {found.widest}")
    elif found.proved:
        lines.append(f"no --gap{f' for {column}' * (len(found.gaps) > 1)} works, not even 0")
    return [*lines, "--best-effort gives every row, with the widest gaps that there is room for"]
