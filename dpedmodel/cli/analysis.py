"""`optimize`, `explain`, `closest`, `count`, `sample` and `plot`."""

from typing import Annotated

from typer import Argument, Option

import dpedmodel as dm
from dpedmodel.cli import printing, progress
from dpedmodel.cli.arguments import (
    AsJson,
    Certificate,
    Colors,
    Distance,
    Equitable,
    File,
    Output,
    Seed,
    TimeLimit,
    check_certificate_name,
    check_files,
    load,
)
from dpedmodel.cli.deadline import held_to


def optimize(
    file: File,
    objective: Annotated[str, Option(metavar="spread|violations", help="What to minimize.")],
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    output: Output = None,
    certificate: Certificate = None,
) -> int:
    """Find the most evenly spread coloring, or the one with the fewest violations.

    At the time limit or on Ctrl-C, the best so far comes back.
    """
    from dpedmodel.model.checks import figure

    check_certificate_name(certificate)
    check_files(read=[file], written=[certificate, output])
    with held_to(time_limit) as deadline, progress.stages("optimizing") as note:
        instance = load(file)
        found = dm.optimize(
            instance, objective, deadline.left(instance.size), seed, progress=note, certificate=certificate
        )
    printing.certificate(certificate, found)
    proof = "proved least" if found.optimal else f"not proved least: at least {figure(found.lower_bound or 0)}"
    lines = [] if found.value is None else [f"{objective} {figure(found.value)}, {proof}"]
    return printing.result(instance, found, as_json, output, lines)


def explain(
    file: File,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    colors: Colors = None,
    distance: Distance = None,
    equitable: Equitable = False,
) -> int:
    """Give a minimal set of rules that conflict."""
    with held_to(time_limit) as deadline, progress.stages("looking for a minimal conflict"):
        instance = load(file, colors, distance, equitable)
        found = dm.explain(instance, deadline.left())
    if as_json:
        printing.emit(found.to_dict())
    elif found.status != "infeasible":
        print(f"{found.status}: {found.reason or 'there is no conflict to explain'}")
    elif not found.rules:
        rules = "other rules" if instance.rules else "demands, precoloring and lists"
        print(f"infeasible, whatever the {rules}: {found.reason}")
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
    from dpedmodel.model.checks import plain

    check_files(read=[file], written=[output])
    with (
        held_to(time_limit) as deadline,
        progress.stages("looking for the least error; with --time-limit, the best so far is kept"),
    ):
        instance = load(file, colors, distance, equitable)
        found = dm.closest(instance, deadline.left(instance.size))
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

    with held_to(time_limit) as deadline, progress.stages("counting"):
        instance = load(file, colors, distance, equitable)
        try:
            total = dm.count(instance, deadline.left(), max_states=MAX_STATES if max_states is None else max_states)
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
    from dpedmodel.analysis.sampling import randomness
    from dpedmodel.model.checks import plain

    with held_to(time_limit) as deadline, progress.stages("sampling"):
        instance = load(file, colors, distance, equitable)
        found = dm.sample(instance, number, seed, deadline.left(number * instance.size))
    if as_json:
        printing.emit(found.to_dict())
    elif found.status != "feasible":
        print(f"{found.status}: {found.reason}")
    else:
        printing.note(
            "exactly uniform" if found.uniform else f"{randomness(False, found.mixed)}: too many states to count"
        )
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
    check_files(read=[file, result], written=[output])
    instance = load(file, colors, distance, equitable)
    found = None if result is None else dm.load_result(result)
    if found is not None and found.coloring is None:
        printing.note(f"note: the result is {found.status}, so only the precoloring is drawn")
    with progress.stages("drawing"):
        dm.plot(instance, found, output, start=start, stop=stop, width=width)
