"""`schedule`, `explain`, `closest`, `count`, `sample` and `plot`."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import AsJson, Colors, Distance, Equitable, File, Output, Seed, TimeLimit, load

if TYPE_CHECKING:
    from dpedmodel.scheduling.schedule import Schedule

_NOT_UNIFORM = "well mixed but not uniform: there are too many orders to count"
_UNFAITHFUL = "rows of one kind forbid different positions, which the saved instance cannot say; its answers may differ"


def schedule(
    table: Annotated[str, Argument(metavar="TABLE", help="CSV, TSV or xlsx; - for standard input.")],
    by: Annotated[list[str], Option(metavar="COLUMN", help="Rows with the same value here are kept apart.")],
    gap: Annotated[str, Option(metavar="N|max", help="The fewest other rows between two of a kind.")],
    count: Annotated[str | None, Option(metavar="COLUMN", help="How many slots each row stands for.")] = None,
    pin: Annotated[str | None, Option(metavar="COLUMN", help="Fixed positions, from 1.")] = None,
    gaps: Annotated[str | None, Option(metavar="COLUMN", help="A kind's own gap, in place of --gap.")] = None,
    forbid: Annotated[str | None, Option(metavar="COLUMN", help="Forbidden positions, such as 1, 7-9.")] = None,
    cyclic: Annotated[bool, Option("--cyclic", help="The last row is followed by the first.")] = False,
    fillers: Annotated[int, Option(metavar="N", help="Add this many empty slots.")] = 0,
    seed: Annotated[int | None, Option(metavar="N", help="Shuffle: each seed gives a random valid order.")] = None,
    output: Annotated[str, Option("--output", "-o", metavar="OUT", help="A .csv, .tsv or .xlsx file.")] = "-",
    save_instance: Annotated[str | None, Option(metavar="JSON", help="Also save the instance.")] = None,
    save_result: Annotated[str | None, Option(metavar="JSON", help="Also save the result, for plot.")] = None,
    time_limit: TimeLimit = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The table's code page, such as cp1251.")] = None,
    delimiter: Annotated[str | None, Option(metavar="C", help="The table's delimiter, if it is misjudged.")] = None,
    out_delimiter: Annotated[str | None, Option(metavar="C", help="The delimiter to write, such as ';'.")] = None,
    bom: Annotated[bool, Option("--bom", help="Mark the CSV as UTF-8, for Excel.")] = False,
    no_header: Annotated[bool, Option("--no-header", help="The first row is data; columns are 1, 2, ...")] = False,
) -> int:
    """Reorder a table's rows so that rows of one kind are spaced out."""
    from dpedmodel.formats.cells import whole_number
    from dpedmodel.formats.output import check_output
    from dpedmodel.formats.table_writer import check_table_path

    check_output(output, [table])
    check_output(save_instance, [table, output if output != "-" else None])
    check_output(save_result, [table, output if output != "-" else None, save_instance])
    check_table_path(output)
    if len(by) > 1:
        raise dm.InputError("--by is given twice, and rows can be kept apart by one column only")
    wanted: int | Literal["max"] = "max" if gap.lower() == "max" else whole_number(gap, "--gap (a number, or max)")
    with progress.stages("scheduling"):
        found = dm.schedule(
            table, by[0], wanted, count=count, pin=pin, gaps=gaps, forbid=forbid, cyclic=cyclic, fillers=fillers,
            seed=seed, time_limit=time_limit, sheet=sheet, encoding=encoding, delimiter=delimiter, header=not no_header,
        )  # fmt: skip
    if save_instance is not None:
        dm.save(found.instance, save_instance)
        if not found.faithful:
            printing.note(f"note: {_UNFAITHFUL}")
    if save_result is not None:
        dm.save(dm.Result(found.status, found.coloring, engine="schedule", reason=found.reason), save_result)
    for note in [*found.notes, *([] if found.table is None else found.save(output, out_delimiter, bom))]:
        printing.note(f"note: {note}")
    print(_summary(found), file=sys.stderr if output == "-" else sys.stdout)
    return printing.EXIT[found.status]


def _summary(found: "Schedule") -> str:
    if found.table is not None:
        line = f"scheduled {len(found.table.rows):,} rows at gap {found.gap}"
        if found.widest is not None and not found.gap_matters:
            line = f"scheduled {len(found.table.rows):,} rows; no kind is subject to --gap: each has one row or a gap"
        elif found.widest is not None:
            line += ", proved the widest possible" if found.proved else ", the widest found; not proved the widest"
        return line + {None: "", True: "; uniformly random", False: f"; {_NOT_UNIFORM}"}[found.uniform]
    line = f"{found.status}: {found.reason}"
    if found.widest is not None:
        return f"{line}\nthe widest gap that {'works' if found.proved else 'is known to work'} is {found.widest}"
    return f"{line}\nno --gap works, not even 0" if found.proved else line


def explain(
    file: File,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> int:
    """Give a minimal set of rules that conflict."""
    with progress.stages("looking for a minimal conflict"):
        instance, left = load(file, colors, distance, equitable, time_limit)
        found = dm.explain(instance, left)
    if as_json:
        printing.emit(found.to_dict())
    elif found.status != "infeasible":
        print(f"{found.status}: {found.reason or 'there is no conflict to explain'}")
    elif not found.rules:
        print(f"infeasible, whatever the demands, precoloring and lists: {found.reason}")
    else:
        own = {color: instance.distances[color] for rule in found.rules for color in rule.colors}
        odd = "".join(f", {d} for {color!r}" for color, d in own.items() if d != instance.distance)
        print(f"infeasible: {found.reason}")
        print(f"On {instance.size:,} vertices at distance {instance.distance}{odd}, these cannot all hold:")
        print("\n".join(f"  - {rule}" for rule in found.rules))
        print("Drop any one, and the rest can." if found.minimal else "This set was not shown to be minimal.")
    return printing.EXIT[found.status]


def closest(
    file: File,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    output: Output = None,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> int:
    """Find the valid coloring that misses the demands by least."""
    from dpedmodel.formats.output import check_output
    from dpedmodel.model.checks import plain

    check_output(output, [file])
    with progress.stages("looking for the least error; with --time-limit, the best so far is kept"):
        instance, left = load(file, colors, distance, equitable, time_limit)
        found = dm.closest(instance, left)
    lines = [f"  {plain(color)} is {abs(k):,} {'over' if k > 0 else 'short'}" for color, k in found.deviations.items()]
    if found.error:
        lines.append("That is proved least." if found.optimal else f"Not proved least: at least {found.lower_bound:,}.")
    return printing.result(instance, found, as_json, output, lines)


def count(
    file: File,
    time_limit: TimeLimit = None,
    max_states: Annotated[int | None, Option(metavar="N", help="Raise the cap on states.")] = None,
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> None:
    """Count the valid colorings exactly."""
    from decimal import Decimal

    from dpedmodel.model.limits import MAX_STATES

    with progress.stages("counting"):
        instance, left = load(file, colors, distance, equitable, time_limit)
        try:
            total = dm.count(instance, left, max_states=MAX_STATES if max_states is None else max_states)
        except dm.LimitError as error:
            raise dm.LimitError(str(error).replace("max_states", "--max-states")) from None
    digits = str(Decimal(total))  # unlike `str`, it takes any length
    print(f'{{"count": {digits}}}' if as_json else digits)


def sample(
    file: File,
    number: Annotated[int, Option("--number", "-n", metavar="K", help="How many colorings.")] = 1,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> int:
    """Draw random valid colorings, one to a line."""
    from dpedmodel.model.checks import plain

    with progress.stages("sampling"):
        instance, left = load(file, colors, distance, equitable, time_limit)
        found = dm.sample(instance, number, seed, left)
    if as_json:
        printing.emit(found.to_dict())
    elif found.status != "feasible":
        print(f"{found.status}: {found.reason}")
    else:
        printing.note("exactly uniform" if found.uniform else _NOT_UNIFORM.replace("orders", "states"))
        shown = {name: repr(name) if " " in name else plain(name) for name in instance.colors}
        for coloring in found.colorings:
            print(" ".join(shown[name] for name in coloring))
    return printing.EXIT[found.status]


def plot(
    file: File,
    output: Annotated[str, Option("--output", "-o", metavar="PICTURE", help="A .png or .svg file.")],
    result: Annotated[str | None, Argument(metavar="[RESULT]", help="Without it, the precoloring is drawn.")] = None,
    start: Annotated[int, Option(metavar="V", min=0, help="The first vertex of a strip.")] = 0,
    stop: Annotated[int | None, Option(metavar="V", min=0, help="One past its last vertex.")] = None,
    width: Annotated[int, Option(metavar="N", help="Vertices to a line.")] = 24,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> None:
    """Draw an instance, or a coloring with its violations."""
    from dpedmodel.formats.output import check_output

    check_output(output, [file, result])
    instance, _ = load(file, colors, distance, equitable)
    found = None if result is None else dm.load_result(result)
    if found is not None and found.coloring is None:
        printing.note(f"note: the result is {found.status}, so only the precoloring is drawn")
    with progress.stages("drawing"):
        dm.plot(instance, found, output, start=start, stop=stop, width=width)
