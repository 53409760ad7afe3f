"""The page's tasks on files and rules: a first look at a table, a check of the rules, and a rules file both ways."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

import tomli_w

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.formats.tables import sheets_of
from dpedmodel.formats.text import read_text, unix_newlines
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling import preview, rules_file
from dpedmodel.scheduling.options import Options, ScheduleOptions
from dpedmodel.scheduling.sentences import READING, as_form, as_rules
from dpedmodel.web import wording
from dpedmodel.web.inputs import Inputs, Json
from dpedmodel.web.tasks import MOST_SHOWN, Report


def cells(table: Table, most: int | None = None) -> Json:
    rows = [list(map(text_of, row)) for row in table.rows[:most]]
    return {"header": list(map(text_of, table.header)), "rows": rows, "total": len(table.rows)}


def trouble(error: InputError, inputs: Inputs | None = None) -> Json:
    """An error in the page's words, with the rule and the cell that it concerns."""
    rule = None if inputs is None else inputs.rule_to_blame(error)
    return {
        "trouble": {"words": wording.for_the_page(str(error)), "rule": rule, "cell": wording.cell_named_in(str(error))}
    }


def look(names: Mapping[str, str], asked: Json, _folder: Path, _report: Report) -> Json:
    """Where no sheet is chosen, the first that has rows; for slots, the first that has dates."""
    inputs, are_slots, sheets = Inputs.read(names, asked, ["role"]), asked.get("role") == "slots", list[str]()
    reading, found, errors = inputs.reading.get("main", {}), list[tuple[str | None, preview.Preview]](), []
    try:
        sheets = sheets_of(inputs.table)
    except InputError as error:
        return trouble(error)
    for sheet in [reading.get("sheet")] if "sheet" in reading or len(sheets) < 2 else sheets:
        try:
            options = rules_file.requested(Options, {"rules": reading, "sheet": sheet}).options
            found.append((sheet, preview.look_at(inputs.table, options, are_slots)))
        except InputError as error:
            errors.append(error)
    if not found:
        return trouble(errors[0]) | {"sheets": sheets}
    sheet, seen = max(found, key=lambda one: (bool(one[1].guesses.when), bool(one[1].table.rows)))
    is_below_others = seen.table.header_number > min(seen.first_rows, default=1)
    return {
        "table": cells(seen.table, MOST_SHOWN) | {"numbers": seen.table.numbers[:MOST_SHOWN]},
        "notes": seen.table.notes,
        "columns": [asdict(column) for column in seen.columns],
        "guesses": seen.guesses._asdict(),
        "sheets": sheets,
        "firstRows": list(seen.first_rows.items()),
        "reading": ({} if sheet is None else {"sheet": sheet})
        | ({"header_row": seen.table.header_number} if is_below_others and asked.get("role") == "main" else {}),
    }


def check(names: Mapping[str, str], asked: Json, _folder: Path, _report: Report) -> Json:
    inputs = Inputs.read(names, asked)
    try:
        return {"idle": list(inputs.idle_rules(inputs.statement()))}
    except InputError as error:
        return trouble(error, inputs)


def open_rules(names: Mapping[str, str], _asked: Json, _folder: Path, _report: Report) -> Json:
    """The files that it names are not opened: the page asks for them."""
    rules_file.requested(ScheduleOptions, {"rules": names["main"]})
    return as_a_form(tomllib.loads(unix_newlines(read_text(names["main"]))))


def as_a_form(rules: Json) -> Json:
    beside = [role for role in ("slots", "after", "published") if role in rules]
    reading = {
        role: {x: rules[key] for x in ("sheet", "encoding") if (key := f"{role}_{x}") in rules} for role in beside
    }
    form = [one._asdict() for one in as_form(rules)]
    written = [
        f"{rules[key]} is not written: the page shows that list itself"
        for key in ("left_out", "changes")
        if key in rules
    ]
    return {
        "rules": json.loads(json.dumps(form, default=str)),  # TOML has dates
        "reading": reading | {"main": {key: rules[key] for key in READING if key in rules}},
        "wanted": {role: rules[role] for role in beside},
        "notes": written,
    }


def save_rules(names: Mapping[str, str], asked: Json, folder: Path, _report: Report) -> Json:
    inputs = Inputs.read(names, asked)
    (folder / "rules.toml").write_bytes(as_toml(inputs.rules() | as_rules(inputs.form)))
    return {"downloads": ["rules.toml"]}


def as_toml(rules: Json) -> bytes:
    return tomli_w.dumps(rules).encode("utf-8", "backslashreplace")
