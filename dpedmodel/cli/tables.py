"""`schedule`."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Annotated

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import TimeLimit
from dpedmodel.cli.deadline import held_to

_SECONDS_FOR_A_BYTE_AS_XLSX = 2e-6
_SECONDS_FOR_A_PICTURE = 1.5
_GAP_FORMS = "--gap (a number, a time such as 50m, or max)"


def schedule(
    table: Annotated[str, Argument(metavar="TABLE", help="CSV, TSV or a workbook; - for standard input.")],
    by: Annotated[list[str] | None, Option(metavar="COLUMN", help="Rows with one value here are kept apart.")] = None,
    gap: Annotated[
        list[str] | None, Option(metavar="N|50m|max", help="The least rows or time between; once, or for each --by.")
    ] = None,
    split: Annotated[list[str] | None, Option(metavar="COLUMN=;", help="What parts its values; repeatable.")] = None,
    max_run: Annotated[list[str] | None, Option(metavar="COLUMN=N", help="At most N in a row with one value.")] = None,
    blocks: Annotated[int | None, Option(metavar="N", help="Balance each value over N blocks.")] = None,
    count: Annotated[str | None, Option(metavar="COLUMN", help="How many slots each row stands for.")] = None,
    pin: Annotated[str | None, Option(metavar="COLUMN", help="Fixed positions, from 1.")] = None,
    gaps: Annotated[str | None, Option(metavar="COLUMN", help="A value's own gap, for the first --by.")] = None,
    forbid: Annotated[str | None, Option(metavar="COLUMN", help="Forbidden positions, such as 1, 7-9.")] = None,
    duration: Annotated[str | None, Option(metavar="COLUMN", help="Each row's length, such as 3:25 or 205.")] = None,
    after: Annotated[str | None, Option(metavar="FILE", help="The rows that came just before.")] = None,
    slots: Annotated[str | None, Option(metavar="FILE", help="A table with a row for each slot.")] = None,
    when: Annotated[str | None, Option(metavar="COLUMN", help="The slots' dates or times.")] = None,
    fair: Annotated[str | None, Option(metavar="COLUMN", help="Classes of slots, to be shared fairly.")] = None,
    room: Annotated[str | None, Option(metavar="COLUMN", help="The time that each slot holds.")] = None,
    rules: Annotated[str | None, Option(metavar="TOML", help="A file of these options and further rules.")] = None,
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
    from dpedmodel.formats.durations import with_units
    from dpedmodel.formats.output import check_output
    from dpedmodel.formats.table_writer import check_table_path
    from dpedmodel.scheduling import summary

    written = [output if output != "-" else None, save_instance, save_result, plot]
    for k, path in enumerate(written):
        check_output(path, [table, after, slots, rules, *written[:k]])
    check_table_path(output)
    if plot is not None:
        from dpedmodel.analysis.plot import check_picture

        check_picture(plot)
    wanted = [
        word.lower() if word.lower() == "max" or with_units(word) is not None else whole_number(word, _GAP_FORMS)
        for word in gap or ()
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
            progress=note, duration=duration, after=after, slots=slots, when=when, fair=fair, room=room, rules=rules,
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
    print("\n".join(summary.lines(found)), file=sys.stderr if output == "-" else sys.stdout)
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
