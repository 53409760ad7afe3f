"""A day at a Renault plant, as a folder of the ROADEF 2005 challenge has it. The instance's value is the day's score.

A color is a paint with a set of options. The path has yesterday's last cars, today's, and blanks: the challenge counts
every window that holds one of today's cars. What the windows before those cost is taken off by a constant.
"""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from dpedmodel.formats.cells import text_of
from dpedmodel.formats.table import Table
from dpedmodel.formats.tables import read_table
from dpedmodel.formats.text import PathLike
from dpedmodel.model.checks import name_all, show
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most

FILES = ("vehicles.txt", "ratios.txt", "optimization_objectives.txt", "paint_batch_limit.txt")
_WEIGHTS = (10**6, 10**3, 1)
_OBJECTIVES = ("high_priority", "low_priority", "paint")  # how their names begin
_BLANK = "blank"
_LONGEST_WINDOW = 100_000


class _Ratio(NamedTuple):
    name: str
    at_most: int
    length: int
    objective: str


class _Car(NamedTuple):
    paint: str
    options: tuple[str, ...]
    day: str = ""

    @property
    def color(self) -> str:
        return "+".join([*filter(None, [self.day, self.paint and f"paint{self.paint}"]), *self.options])


def read_day(folder: PathLike) -> tuple[Instance, list[str]]:
    """The instance, and the coloring in which today's cars keep the file's order."""
    paths = [Path(folder, name) for name in FILES]
    if missing := [path.name for path in paths if not path.is_file()]:
        raise InputError(
            f"{folder}: this is a folder, and not one of the ROADEF 2005 challenge: it has no {name_all(missing, 'or')}"
        )
    ratios, weights, limit = _ratios(paths[1]), _weights(paths[2]), _batch_limit(paths[3])
    yesterday, today = _cars(paths[0], ratios)
    ratios = [ratio for ratio in ratios if ratio.objective in weights]
    reach = max([2, *(ratio.length for ratio in ratios)]) - 1
    before, cars = yesterday[-reach:], list(dict.fromkeys([*today, *yesterday[-reach:]]))
    order = [_BLANK] * (reach - len(before)) + [car.color for car in (*before, *today)] + [_BLANK] * reach
    of_paint = {car.paint: [x.color for x in cars if x.paint == car.paint and not x.day] for car in today}

    def changes(paint: str) -> dict[str, Any]:
        steps = [[x.color for x in cars if x.paint == paint], [x.color for x in cars if x.paint != paint and not x.day]]
        return {"name": f"changes from paint {paint}", "steps": steps, "at_most": 0, "weight": weights["paint"]}

    paints = dict.fromkeys(car.paint for car in (*today, *before[-1:])) if "paint" in weights else {}
    instance = Instance(
        {"path": len(order)},
        [*(car.color for car in cars), _BLANK],
        0,
        precoloring={v: name for v, name in enumerate(order) if not reach <= v < reach + len(today)},
        demands=Counter(car.color for car in today),
        windows=[
            {"name": x.name, "colors": [car.color for car in cars if x.name in car.options], "at_most": x.at_most}
            | {"in": x.length, "weight": weights[x.objective]}
            for x in ratios
        ],
        streaks=[{"name": f"batches of paint {x}", "colors": own, "at_most": limit} for x, own in of_paint.items()],
        patterns=[entry for entry in map(changes, paints) if all(entry["steps"])],
        objective={"constant": -sum(weights[x.objective] * _excess(x, before, reach) for x in ratios)},
    )
    return instance, order


def _excess(ratio: _Ratio, before: list[_Car], reach: int) -> int:
    """That of the windows that end before today."""
    flags = [False] * (reach - len(before)) + [ratio.name in car.options for car in before]
    return sum(max(0, sum(flags[v : v + ratio.length]) - ratio.at_most) for v in range(reach - ratio.length + 1))


def _cell(table: Table, row: int, column: str, form: str, expected: str) -> str:
    text = text_of(table.rows[row][at := table.column(column)]).strip()
    text = re.sub(r"^([0-9]+)\.0+$", r"\1", text)  # as a data frame saves a whole number
    if not re.fullmatch(form, text):
        raise InputError(f"{table.place(row, at)}: expected {expected}, got {show(text)}")
    return text


def _ratios(path: Path) -> list[_Ratio]:
    table, found = read_table(path, ["Ratio", "Prio", "Ident"]), dict[str, _Ratio]()
    for row in range(len(table.rows)):
        at_most, length = map(
            int, _cell(table, row, "Ratio", r"[0-9]{1,9} */ *[1-9][0-9]{0,8}", "a ratio such as 2/5").split("/")
        )
        require_at_most(length, _LONGEST_WINDOW, f"{table.place(row, table.column('Ratio'))}: cars in a window")
        high, name = _cell(table, row, "Prio", "[01]", "0 or 1") == "1", _cell(table, row, "Ident", ".+", "a name")
        if name in found:
            raise InputError(f"{table.place(row, table.column('Ident'))}: {show(name)} appears twice")
        found[name] = _Ratio(name, at_most, length, _OBJECTIVES[0 if high else 1])
    return list(found.values())


def _weights(path: Path) -> dict[str, int]:
    table, found = read_table(path, ["rank", "objective name"]), dict[str, int]()
    for row in range(len(table.rows)):
        weight = _WEIGHTS[int(_cell(table, row, "rank", "[123]", "1, 2 or 3")) - 1]
        expected = f"a name that begins with {name_all(_OBJECTIVES, 'or')}"
        name = _cell(table, row, "objective name", f"({'|'.join(_OBJECTIVES)}).*", expected)
        objective = next(start for start in _OBJECTIVES if name.startswith(start))
        if objective in found or weight in found.values():
            raise InputError(f"{table.place(row, table.column('rank'))}: this rank, or this objective, appears twice")
        found[objective] = weight
    if not found:
        raise InputError(f"{path}: it names no objective")
    return found


def _batch_limit(path: Path) -> int:
    if len((table := read_table(path, ["limitation"])).rows) != 1:
        raise InputError(
            f"{path}: expected one row, with the longest batch of one paint, but there are {len(table.rows)}"
        )
    return int(_cell(table, 0, "limitation", "[0-9]{1,9}", "a whole number"))


def _cars(path: Path, ratios: list[_Ratio]) -> tuple[list[_Car], list[_Car]]:
    """Those of earlier days in the order in which they were built, and those of the last day in the file's.

    Of the earlier ones, only the last keeps its paint: no other change of paint counts.
    """
    table = read_table(path, ["Date", "SeqRank", "Paint Color", *(ratio.name for ratio in ratios)])
    listed = []
    for row in range(len(table.rows)):
        date = _cell(table, row, "Date", r"[0-9]{1,9}( +[0-9]{1,9})*", "a year, a week and a day, such as 2003 38 4")
        rank = int(_cell(table, row, "SeqRank", "[0-9]{1,9}", "a whole number"))
        options = tuple(x.name for x in ratios if _cell(table, row, x.name, "[01]", "0 or 1") == "1")
        listed.append(
            (tuple(map(int, date.split())), rank, _Car(_cell(table, row, "Paint Color", ".+", "a paint"), options))
        )
    if not listed:
        raise InputError(f"{path}: it has no cars")
    today = max(date for date, _, _ in listed)
    earlier = [car._replace(day="earlier") for date, _, car in sorted(listed, key=lambda x: x[:2]) if date < today]
    return [*(car._replace(paint="") for car in earlier[:-1]), *earlier[-1:]], [x[2] for x in listed if x[0] == today]
