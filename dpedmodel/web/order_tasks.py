"""The page's tasks on an order. The browser holds it, and sends it back to be judged, mended or written."""

from __future__ import annotations

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import dpedmodel as dm
from dpedmodel.formats import playlists
from dpedmodel.formats.durations import SECOND
from dpedmodel.formats.table_writer import write_table
from dpedmodel.model.checks import name_all, plural
from dpedmodel.model.errors import InputError
from dpedmodel.runtime import shell
from dpedmodel.runtime.clock import Clock
from dpedmodel.runtime.garbage import not_collected
from dpedmodel.scheduling import exporting, left_out, preview, rules_file, summary, writing
from dpedmodel.scheduling.audit import judged, tied_order
from dpedmodel.scheduling.judging.view import OrderView
from dpedmodel.scheduling.options import AuditOptions, Options
from dpedmodel.scheduling.order import Order
from dpedmodel.scheduling.problem import Problem
from dpedmodel.scheduling.published.tying import Tied
from dpedmodel.scheduling.rules.room import Room
from dpedmodel.scheduling.setting.setting import EMPTY
from dpedmodel.scheduling.sources import asking_titles
from dpedmodel.scheduling.timeline import Sketch
from dpedmodel.web.inputs import Inputs, Json, with_the_gap
from dpedmodel.web.table_tasks import as_toml, cells, trouble
from dpedmodel.web.tasks import MOST_SHOWN, Report
from dpedmodel.web.wording import for_the_page

_LOCK = "locked on the page"
_MOST_BREACHES = 5000
_FORMATS = ("csv", "xlsx", "ics", "m3u8", "zip")


def make(names: Mapping[str, str], asked: Json, _folder: Path, report: Report) -> Json:
    """A first order; or a revision of the page's own, with its `locked` lines and so many `frozen` slots."""
    inputs = Inputs.read(names, asked, ["locked", "frozen"])
    try:
        rules, published = inputs.rules("order" in names), inputs.order() if "order" in names else None
        if published is not None:
            locked = set(asked.get("locked", ()))
            published = [line | {_LOCK: "x" if number in locked else ""} for number, line in enumerate(published)]
            rules |= {"lock": _LOCK} | ({"freeze": asked["frozen"]} if asked.get("frozen") else {})
        found = dm.schedule(inputs.table, rules=rules, published=published, progress=partial(_on_the_table, report))
    except InputError as error:
        return trouble(error, inputs)
    widest = summary.widest_as_an_option(found)
    answer: Json = {"status": found.status, "notes": found.notes, "column": found.column, "widest": widest}
    if found.export is None:
        offers = {"best_effort": found.offers_best_effort, "choose": found.offers_choosing}
        reason = for_the_page(found.reason or "")
        return answer | {"reason": reason, "offers": [kind for kind, is_offered in offers.items() if is_offered]}
    lines = summary.lines(replace(found, changed=[], kept=None))
    return answer | {
        "summary": list(map(for_the_page, lines)),
        "order": _as_shown(found.export.problem, found.export.orders, found.orders is not None),
        "kept": None if found.kept is None else summary.on_what_is_kept(found),
        "changes": [str(one) for one in found.changed],
        "isProved": found.proved,
    }


def _on_the_table(report: Report, stage: str) -> None:
    """Which solvers are running means nothing to someone with a table."""
    if not stage.startswith("running"):
        report(stage)


def _as_shown(problem: Problem, orders: Sequence[Order], is_numbered: bool) -> Json:
    """Its first `slotColumns` belong to the slots. For each line, `slots` has its slot, and `seconds` its duration."""
    setting, order, slots = problem.setting, orders[0], problem.setting.slots
    table = writing.written_table(problem, orders, is_numbered, [])
    moments = () if slots is None or not slots.moments or not slots.moments[0].has_date else slots.moments
    rooms = next((rule.rooms for rule in problem.rules if isinstance(rule, Room)), ())
    lacking = left_out.uses_left_out(problem, order) if problem.worth is not None or setting.aimed_counts else {}
    durations = setting.durations or [0] * len(setting.table.rows)
    formats = {"ics": bool(moments), "m3u8": setting.table.has_column(playlists.PATH)}
    return cells(table) | {
        "orders": len(orders) if is_numbered else None,
        "slotColumns": 0 if slots is None else len(slots.table.header),
        "holdsSeveral": setting.holds_several,
        "slots": list(order.slots),
        "seconds": [0 if row == EMPTY else durations[row] / SECOND for row in order.rows],
        "nameColumns": [len(table.header) - len(setting.table.header) + at for at in _naming_columns(problem)],
        "datesColumn": None if slots is None else slots.dates_column,
        "days": [moment.wall_clock.date().isoformat() for moment in moments],
        "rooms": [room / SECOND for room in rooms],
        "leftOut": cells(left_out.as_a_table(setting.table, lacking), MOST_SHOWN) if lacking else None,
        "formats": [name for name, is_possible in formats.items() if is_possible and not is_numbered],
    }


def _naming_columns(problem: Problem) -> list[int]:
    return [problem.setting.table.column(title) for title in problem.setting.columns[0].name.parts]


def _tied(inputs: Inputs, orders: int | None) -> tuple[Tied, AuditOptions]:
    """The page's order; or else the published file; or else the table as it stands."""
    rules = inputs.rules(is_about_an_order=True)
    rules = {key: value for key, value in rules.items() if key != "orders"}
    given: Json = {"rules": rules, "orders": orders, "published": inputs.order() if "order" in inputs.names else None}
    if not inputs.names.keys() & {"order", "published"}:
        table = preview.look_at(
            inputs.table, rules_file.requested(Options, {"rules": inputs.reading.get("main", {})}).options
        ).table
        given["published"] = [dict(zip(map(str, table.header), row, strict=True)) for row in table.rows]
    request = rules_file.requested(AuditOptions, given)
    return tied_order(inputs.table, request, Clock()), request.options


def take_in(names: Mapping[str, str], asked: Json, _folder: Path, _report: Report) -> Json:
    """An order that was made elsewhere, as the page holds one."""
    inputs = Inputs.read(names, asked)
    try:
        tied, _ = _tied(inputs, None)
    except InputError as error:
        return trouble(error, inputs)
    notes = [str(note) for note in tied.problem.notes]
    if homeless := [str(tied.file.numbers[line]) for line in tied.orders[0].homeless]:
        notes.append(
            f"{tied.file.name} has {plural(len(homeless), 'row')} in no slot, left out here: {name_all(homeless)}"
        )
    return {
        "status": "given",
        "notes": notes,
        "summary": [],
        "order": _as_shown(tied.problem, [tied.orders[0].order], False),
    }


@not_collected()
def judge(names: Mapping[str, str], asked: Json, _folder: Path, _report: Report) -> Json:
    """A breach has the lines that it concerns, from 0."""
    inputs = Inputs.read(names, asked, ["orders"])
    try:
        found = judged(*_tied(inputs, asked.get("orders")), Clock())
    except InputError as error:
        return trouble(error)
    breaches = [
        {"lines": [row - 1 for row in one.rows], "words": one.message, "isSoft": one.cost is not None}
        for one in [*found.breaches, *found.soft_breaches][:_MOST_BREACHES]
    ]
    facts = [
        *map(summary.on_a_column, found.achieved),
        *([] if found.cost is None else [f"the soft rules cost {found.cost:,}"]),
    ]
    return {"breaches": breaches, "hard": len(found.breaches), "facts": facts}


def sketch(names: Mapping[str, str], asked: Json, _folder: Path, _report: Report) -> Json:
    """Its timelines. They are large, so a judgement does not wait for them."""
    tied, _ = _tied(Inputs.read(names, asked, ["orders"]), asked.get("orders"))
    views = [OrderView(tied.problem.setting, one.order) for one in tied.orders]
    return {"timelines": Sketch(views).timelines(MOST_SHOWN)._asdict()}


def write(names: Mapping[str, str], asked: Json, folder: Path, _report: Report) -> Json:
    """The order in a `format`. A zip has all that it takes to repeat it: from the start if it `isAsMade`."""
    inputs = Inputs.read(names, asked, ["orders", "format", "isAsMade", "isValid", "isProved"])
    if (suffix := asked.get("format")) not in _FORMATS:
        raise InputError(f"the page writes {name_all(_FORMATS)}")
    tied, options = _tied(inputs, asked.get("orders"))
    orders, path = [one.order for one in tied.orders], folder / f"order.{'csv' if suffix == 'zip' else suffix}"
    if path.suffix in exporting.SUFFIXES:
        notes = exporting.Export(tied.problem, orders, asking_titles(options)).save(path, False, None)
    else:
        notes = write_table(writing.written_table(tied.problem, orders, options.orders is not None, []), path)
    if suffix != "zip":
        return {"downloads": [path.name], "notes": notes}
    return {"downloads": ["order.zip"], "command": _with_all_its_files(inputs, asked, path, folder / "order.zip")}


def _with_all_its_files(inputs: Inputs, asked: Json, order: Path, archive: Path) -> str:
    """Return the command. A widest gap with no proof is given outright, since another search may end elsewhere."""
    files = [name for role, name in inputs.names.items() if role != "order"]
    rules_name, order_name, new_name, script = (
        f"new-{name}" if name in files else name for name in ("rules.toml", "order.csv", "again.csv", "command.txt")
    )
    rules = inputs.rules(is_about_an_order=not asked.get("isAsMade"))
    rules = rules if asked.get("isProved") else with_the_gap(rules, inputs.widest)
    words = ["dpedmodel", "schedule", inputs.table, "--rules", rules_name]
    if not asked.get("isAsMade"):
        words[1] = "schedule" if asked.get("isValid") else "audit"
        words += ["--published", order_name]
    command = shell.join([*words, "-o", new_name])
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name in files:
            bundle.write(name)
        bundle.write(order, order_name)
        bundle.writestr(rules_name, as_toml(rules))
        bundle.writestr(script, command + "\n")
    return command
