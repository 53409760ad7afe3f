"""`schedule` and `audit`."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress, table_flags
from dpedmodel.cli.arguments import AsJson, Verbose
from dpedmodel.cli.deadline import Deadline, held_to
from dpedmodel.scheduling.options import AuditOptions, ScheduleOptions

_SECONDS_FOR_A_BYTE_AS_XLSX = 2e-6
_SECONDS_FOR_A_PICTURE = 1.5

TableFile = Annotated[str, Argument(metavar="TABLE", help="CSV, TSV or a workbook; - for standard input.")]
OutDelimiter = Annotated[str | None, Option(metavar="C", help="The delimiter to write, such as ';'.")]
Bom = Annotated[bool, Option("--bom", help="Mark the CSV as UTF-8, for Excel.")]


@table_flags.with_flags(ScheduleOptions)
def schedule(
    table: TableFile,
    *,
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="A .csv, .tsv, .xlsx, .ics or .m3u file, or - to print.")
    ] = "-",
    out_delimiter: OutDelimiter = None,
    bom: Bom = False,
    calendar_name: Annotated[
        str | None, Option(metavar="TEXT", help="For .ics: a name that stops two rotas from overwriting each other.")
    ] = None,
    plot: Annotated[str | None, Option(metavar="PICTURE", help="Also draw a timeline, as .png or .svg.")] = None,
    save_instance: Annotated[str | None, Option(metavar="JSON", help="Also save the table as an instance.")] = None,
    save_result: Annotated[str | None, Option(metavar="JSON", help="Also save the order as a result.")] = None,
    verbose: Verbose = False,
    **flags: Any,
) -> int:
    """Reorder a table's rows so that rows of one kind are apart, and evenly spread or shuffled."""
    from dpedmodel.formats.output import check_outputs
    from dpedmodel.formats.table_writer import check_table_path, write_table
    from dpedmodel.scheduling import rules_file, summary
    from dpedmodel.scheduling.schedule import further_tables, schedule_as_requested

    request = rules_file.requested(ScheduleOptions, table_flags.keywords(ScheduleOptions, flags))
    tables = {"the order": output, "--left-out": request.options.left_out, "--changes": request.options.changes}
    if len(printed := [name for name, path in tables.items() if str(path) == "-"]) > 1:
        raise dm.InputError(f"{printed[0]} and {printed[1]} would both go to standard output; give one a file name")
    check_outputs([*tables.values(), save_instance, save_result, plot], [table, *request.files()])
    check_table_path(output, is_an_order=True)
    _check_formats([request.options.left_out, request.options.changes], plot)
    with held_to(request.options.time_limit) as deadline, progress.stages("scheduling") as note:
        left = deadline.left(seconds_to_write=_seconds_to_write(table, output, plot))
        options = replace(
            request.options, time_limit=left, progress=note, on_step=progress.show_step if verbose else None
        )
        found = schedule_as_requested(table, replace(request, options=options))
        notes = [*found.notes, *([] if found.table is None else found.save(output, out_delimiter, bom, calendar_name))]
        for further, path in further_tables(found, options):
            notes += write_table(further, path, out_delimiter, bom)
    for line in notes:
        printing.note(f"note: {line}")
    result = dm.Result(found.status, found.coloring, engine="schedule", reason=found.reason)
    further_files: list[tuple[str | None, Callable[[str], None]]] = [
        (save_result, lambda path: dm.save(result, path)),
        (save_instance, lambda path: dm.save(found.instance, path)),
        (None if found.table is None else plot, found.plot),
    ]
    _write_in_time(further_files, deadline)
    print("\n".join(summary.lines(found)), file=sys.stderr if printed else sys.stdout)
    return printing.EXIT[found.status]


@table_flags.with_flags(AuditOptions, hidden=("seed", "best_effort", "left_out", "freeze", "lock", "changes"))
def audit(
    table: TableFile,
    *,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="OUT", help="Write the order with a column of findings.")
    ] = None,
    out_delimiter: OutDelimiter = None,
    bom: Bom = False,
    plot: Annotated[str | None, Option(metavar="PICTURE", help="Draw a timeline with the breaches marked.")] = None,
    as_json: AsJson = False,
    **flags: Any,
) -> int:
    """Judge an order by the rules of `schedule`, and list all that it breaks.

    The order is that of --published, or else the table as it stands. The exit code is 1 if a hard rule is broken.
    """
    from dpedmodel.formats.output import check_outputs
    from dpedmodel.scheduling import rules_file
    from dpedmodel.scheduling.audit import audit_as_requested

    request = rules_file.requested(AuditOptions, table_flags.keywords(AuditOptions, flags))
    if as_json and output == "-":
        raise dm.InputError("--json and -o - would both write to standard output; give -o a file name")
    check_outputs([output, plot], [table, *request.files()])
    _check_formats([output], plot)
    with held_to(request.options.time_limit) as deadline:
        found = audit_as_requested(table, request)
        notes = [*found.notes, *([] if output is None else found.save(output, out_delimiter, bom))]
    for line in notes:
        printing.note(f"note: {line}")
    _write_in_time([(plot, found.plot)], deadline)
    if as_json:
        printing.emit(found.to_dict())
    else:
        print(found, file=sys.stderr if output == "-" else sys.stdout)
    return 0 if found.valid else 1


def _write_in_time(files: Sequence[tuple[str | None, Callable[[str], None]]], deadline: Deadline) -> None:
    """Each that was asked for, unless time runs out."""
    for path, write in files:
        try:
            if path is not None:
                with deadline.enforced():
                    write(path)
        except dm.TimeLimitError as error:
            printing.note(f"note: {path} was not written, since {error}")


def _check_formats(tables: Sequence[str | os.PathLike[str] | None], plot: str | None) -> None:
    from dpedmodel.formats.table_writer import check_table_path

    for path in filter(None, tables):
        check_table_path(path)
    if plot is not None:
        from dpedmodel.analysis.plot import check_picture

        check_picture(plot)


def _seconds_to_write(table: str, output: str, plot: str | None) -> float:
    """About how long a workbook and a picture take. The library itself leaves the time for CSV."""
    size = os.path.getsize(table) if os.path.isfile(table) and output.lower().endswith(".xlsx") else 0
    return size * _SECONDS_FOR_A_BYTE_AS_XLSX + (0 if plot is None else _SECONDS_FOR_A_PICTURE)
