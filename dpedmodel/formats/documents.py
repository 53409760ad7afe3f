"""Loading and saving instances and results."""

from __future__ import annotations

import contextlib
import copy
import json
import os
import re
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any

from dpedmodel.formats.car_sequencing import looks_like_cars, parse_cars
from dpedmodel.formats.dimacs import parse_dimacs, refuse_binary
from dpedmodel.formats.output import plain_suffix, write_text
from dpedmodel.formats.text import PathLike, decode_text, display_name, parse_json, read_bytes, read_text
from dpedmodel.model import objective
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Result
from dpedmodel.model.rules import KINDS


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name in front of the input errors raised in the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def load(
    path: PathLike, *, colors: int | None = None, distance: int | None = None, equitable: bool = False
) -> Instance:
    """Read instance JSON, a DIMACS graph, a car sequencing file, or a folder of the ROADEF 2005 challenge.

    Parameters
    ----------
    path
        The file, which may be compressed. `-` is standard input.
    colors
        For a DIMACS graph, how many colors.
    distance
        For a DIMACS graph, the distance; by default 1.
    equitable
        For a DIMACS graph, whether the colors' counts must differ by at most one.

    Returns
    -------
    Instance
        The instance.

    Raises
    ------
    InputError
        If the file is missing or malformed; the message names the place.

    Examples
    --------
    >>> _ = Path("tiny.json").write_text('{"graph": {"path": 3}, "colors": ["a", "b"], "distance": 1}')
    >>> dm.load("tiny.json").size
    3
    """
    name = display_name(path)
    if plain_suffix(path) in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        raise InputError(f"{name}: this is a table, not an instance; use `dpedmodel schedule` for tables")
    for_graphs = f"{name}: --colors, --distance and --equitable are for DIMACS graphs only"
    if _is_folder(path):
        from dpedmodel.formats.roadef import read_day

        if colors is not None or distance is not None or equitable:
            raise InputError(for_graphs)
        return read_day(path)[0]
    data = read_bytes(path)
    refuse_binary(data, name)
    text = decode_text(_without_foreign_comments(data), name)
    if not re.match(r"\s*\{", text) and (plain_suffix(path) == ".col" or re.match(r"\s*[cp]\s", text)):
        if colors is None:
            raise InputError(f"{name}: a DIMACS graph needs the number of colors (--colors K)")
        return parse_dimacs(text, name, colors, 1 if distance is None else distance, equitable)
    if colors is not None or distance is not None or equitable:
        raise InputError(for_graphs)
    if looks_like_cars(text):
        return parse_cars(text, name)
    obj = parse_json(text, name)
    with naming(name):
        return Instance.from_dict(obj)


def files_of(path: PathLike) -> list[PathLike]:
    """The files that are read for an input, which may be a folder."""
    if not _is_folder(path):
        return [path]
    from dpedmodel.formats.roadef import FILES

    return [os.path.join(path, name) for name in FILES]


def _is_folder(path: PathLike) -> bool:
    return str(path) != "-" and os.path.isdir(path)


def _without_foreign_comments(data: bytes) -> bytes:
    """DIMACS and car sequencing files have text only in their comments, so their code page does not matter."""
    comments = rb"(?<![^\r\n])([ \t]*[c#%])[^\r\n\0]*[\x80-\xff][^\r\n]*"
    return data if data.isascii() or b"\0" in data[:100] else re.sub(comments, rb"\1", data)


def load_result(path: PathLike) -> Result:
    """Read result JSON.

    Parameters
    ----------
    path
        The file. `-` is standard input. A ROADEF 2005 folder gives the order in which it lists its cars.

    Returns
    -------
    Result
        With a coloring that is not verified.

    Raises
    ------
    InputError
        If the file is missing or malformed.

    Examples
    --------
    >>> dm.save(dm.Result("feasible", ["a", "b"]), "result.json")
    >>> dm.load_result("result.json").coloring
    ['a', 'b']
    """
    if _is_folder(path):
        from dpedmodel.formats.roadef import read_day

        return Result("feasible", read_day(path)[1])
    obj = parse_json(read_text(path), display_name(path))
    with naming(display_name(path)):
        return Result.from_dict(obj)


def dumps(obj: Mapping[str, Any]) -> str:
    """JSON with a line for each top-level key."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in obj.items())
    return "{" + ",\n ".join(lines) + "}\n"


def save(item: Instance | Result | Mapping[str, Any], path: PathLike) -> None:
    """Write JSON, whole or not at all.

    Parameters
    ----------
    item
        An instance, a result or a certificate.
    path
        The file. A further `.gz` or `.xz` compresses it.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> dm.save(instance := dm.Instance({"path": 3}, ["a", "b"], 1), "instance.json")
    >>> dm.load("instance.json") == instance
    True
    """
    write_text(path, dumps(item if isinstance(item, Mapping) else item.to_dict()))


def schema() -> dict[str, Any]:
    """Give the JSON Schema of instances.

    Returns
    -------
    dict
        It covers every rule.

    Examples
    --------
    >>> "windows" in dm.schema()["properties"]
    True
    """
    found: dict[str, Any] = json.loads(resources.files(__package__).joinpath("instance.schema.json").read_bytes())
    for key, kind in KINDS.items():
        entry = {"type": "object", "additionalProperties": False, **copy.deepcopy(kind.schema)}
        entry["properties"]["name"] = {"description": "What messages call it.", "type": "string"}
        if kind.may_be_soft:
            cost = "It makes the rule soft: each unit of its excess costs this much."
            entry["properties"]["weight"] = {"description": cost, "type": "integer", "minimum": 1}
        found["properties"][key] = {"type": "array", "items": entry}
    found["properties"]["objective"] = copy.deepcopy(objective.SCHEMA)
    return found
