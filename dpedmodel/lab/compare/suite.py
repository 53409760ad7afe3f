"""What `compare` runs: a TOML suite, or a folder of instances."""

from __future__ import annotations

import glob
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from dpedmodel.formats.car_sequencing import looks_like_cars
from dpedmodel.formats.documents import load, naming
from dpedmodel.formats.output import plain_suffix
from dpedmodel.formats.text import PathLike, parse_json, read_start, read_text, unix_newlines
from dpedmodel.lab.generators.families import generate
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import require_at_most

_KEYS = ("instances", "engines", "seeds", "time_limit", "memory_limit", "objective")


@dataclass(frozen=True)
class Suite:
    """Instances by name, and the settings that the suite itself gives."""

    instances: dict[str, Instance]
    engines: list[str] = field(default_factory=list)
    seeds: list[int] | None = None
    time_limit: float | None = None
    memory_limit: int | None = None
    objective: str | None = None


def read_suite(path: PathLike) -> Suite:
    """Read a suite. Files that it names are relative to it."""
    source = Path(path)
    if source.is_dir():
        return Suite(dict(_files(source, source)))
    if plain_suffix(path) == ".json":
        return Suite({source.name: load(path)})
    try:
        spec = tomllib.loads(unix_newlines(read_text(path)))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not TOML: {error}") from error
    with naming(str(path)):
        checks.keys(spec, _KEYS, ["instances"], "suite")
        instances: dict[str, Instance] = {}
        for k, entry in enumerate(checks.sequence(spec["instances"], "instances")):
            with naming(f"instances[{k}]"):
                for name, instance in _entry(entry, source.parent):
                    if instances.setdefault(name, instance) != instance:
                        raise InputError(f"two different instances are named {checks.show(name)}")
        if not instances:
            raise InputError("instances: there are none")
        seeds = None if "seeds" not in spec else _seeds(spec["seeds"])
        memory = None if "memory_limit" not in spec else checks.natural(spec["memory_limit"], "memory_limit")
        engines = list(checks.names(spec.get("engines", []), "engines"))
        return Suite(instances, engines, seeds, spec.get("time_limit"), memory, spec.get("objective"))


def read_instances(path: PathLike) -> list[Instance]:
    """The instances in a folder, in a file with one to a line, or in an instance file."""
    if Path(path).is_dir():
        return [instance for _, instance in _files(Path(path), Path(path))]
    if plain_suffix(path) != ".jsonl":
        return [load(path)]
    found = []
    for number, line in enumerate(unix_newlines(read_text(path)).split("\n"), 1):
        if line.strip():
            obj = parse_json(line, f"{path}, instance on line {number}")
            with naming(f"{path}, line {number}"):
                found.append(Instance.from_dict(obj))
    if not found:
        raise InputError(f"{path}: it is empty")
    return found


def _seeds(value: object) -> list[int]:
    """A list of seeds, or how many, from 0."""
    if isinstance(value, list):
        return list(dict.fromkeys(checks.natural(seed, "seeds") for seed in value))
    require_at_most(checks.natural(value, "seeds"), 100_000, "seeds")
    return list(range(checks.natural(value, "seeds")))


def _files(folder: Path, root: Path) -> Iterator[tuple[str, Instance]]:
    files = sorted(p for p in folder.rglob("*") if plain_suffix(p) == ".json" and p.is_file() and p.name[0] != ".")
    files = files or sorted(p for p in [folder, *folder.rglob("*")] if _is_a_car_line(p))
    if not files:
        raise InputError(f"{folder}: there is no .json instance in it, and no car sequencing file or ROADEF folder")
    return ((file.resolve().name if file == root else os.path.relpath(file, root), load(file)) for file in files)


def _is_a_car_line(path: Path) -> bool:
    if path.is_dir():
        return (path / "vehicles.txt").is_file()
    return plain_suffix(path) in (".txt", ".in") and looks_like_cars(read_start(path).decode("latin-1"))


def _entry(entry: object, root: Path) -> Iterator[tuple[str, Instance]]:
    spec: Mapping[str, Any] = {"file": entry} if isinstance(entry, str) else checks.mapping(entry, "the entry")
    if "family" in spec:
        parameters = {key: value for key, value in spec.items() if key not in ("family", "seed", "seeds")}
        choices = [value if isinstance(value, list) else [value] for value in parameters.values()]
        given = spec.get("seed", 0)
        seeds = _seeds(spec.get("seeds", given if isinstance(given, list) else [given]))
        for *values, seed in product(*choices, seeds):
            own = dict(zip(parameters, values, strict=True))
            name = " ".join([str(spec["family"]), *(f"{key}={value}" for key, value in own.items()), f"seed={seed}"])
            yield name, generate(str(spec["family"]), seed, **own)
        return
    checks.keys(spec, ("file", "family", "colors", "distance", "equitable"), ["file"], "the entry")
    options = {key: value for key, value in spec.items() if key != "file"}
    pattern = str(spec["file"])
    found = [pattern] if (root / pattern).exists() else sorted(glob.glob(pattern, root_dir=root, recursive=True))
    if not found:
        raise InputError(f"no file matches {checks.show(pattern)} in {root}")
    for name in found:
        if (root / name).is_dir():
            yield from _files(root / name, root)
        else:
            yield (
                " ".join([name, *(f"{key}={value}" for key, value in options.items())]),
                load(root / name, **options),
            )
