"""Describes the public names, arguments and flags of the package that is importable, as JSON.

interface.json is its output for the last release. A later release may add to that, and do nothing else.
"""

import dataclasses
import importlib
import inspect
import json
import re
from pathlib import Path

import typer

import dpedmodel as dm
from dpedmodel.cli.app import app
from dpedmodel.engines import registry
from dpedmodel.lab.crosscheck.cases import CASES
from dpedmodel.lab.generators.families import FAMILIES

PACKAGES = ("dpedmodel", "dpedmodel.reductions", "dpedmodel.algorithms.automata")
REFERENCE = Path(__file__).parents[2] / "docs/reference.md"


def public_paths():
    """What the packages export, and whatever the reference names, by the path that it has there."""
    exported = [f"{home}.{name}" for home in PACKAGES for name in importlib.import_module(home).__all__]
    named = re.findall(r"^\.\. auto\w+:: (\S+)$", REFERENCE.read_text(encoding="utf-8"), re.MULTILINE)
    return list(dict.fromkeys([*exported, *named]))


def parameters(function):
    """Each as [name, kind, default]; the default is None if there is none, and "..." if it is not plain data."""

    def default(one):
        if one.default is one.empty:
            return None
        return repr(one.default) if isinstance(one.default, int | float | str | None) else "..."

    return [[one.name, one.kind.name, default(one)] for one in inspect.signature(function).parameters.values()]


def _ours(kind, name):
    return any(name in vars(base) for base in kind.__mro__ if base.__module__.startswith("dpedmodel"))


def members(kind):
    names = {*dir(kind), *(name for base in kind.__mro__ for name in getattr(base, "__annotations__", {}))}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(name for name in names - set(dir(Exception)) if not name.startswith("_"))


def returned(folder):
    """An object of each type that the public functions return without exporting it."""
    crowded = dm.Instance({"path": 2}, ["a", "b"], 1, precoloring={0: "a"}, lists={1: ["a", "b"]}, demands={"a": 1})
    easy = dm.Instance({"path": 2}, ["a", "b"], 1)
    report = dm.crosscheck(lambda instance: None, instances=[easy], oracles=["brute"])
    comparison = dm.compare({"easy": easy}, folder, ["brute"])
    schedule = dm.schedule([{"kind": "a"}], "kind", 0)
    ruled = easy.evolve(
        windows=[{"colors": ["a"], "at_most": 1, "in": 2}],
        quotas=[{"colors": ["a"]}],
        streaks=[{"colors": ["a"]}],
        patterns=[{"steps": [["a"]]}],
        timings=[{"colors": ["a"], "durations": {}}],
        objective={},
    )
    with_rules = dm.schedule([{"kind": "a"}], rules={"keep_order": {"column": "kind"}})
    return {
        "Instance.windows": ruled.windows[0],
        "Instance.quotas": ruled.quotas[0],
        "Instance.streaks": ruled.streaks[0],
        "Instance.patterns": ruled.patterns[0],
        "Instance.timings": ruled.timings[0],
        "Instance.objective": ruled.objective,
        "Instance.indexed": easy.indexed,
        "Model.x": dm.Model(easy).x,
        "Model.solve": dm.Model(easy).solve(),
        "optimize": dm.optimize(easy, "violations"),
        "schedule.achieved": schedule.achieved[0],
        "schedule.worst_cases": with_rules.worst_cases[0],
        "schedule.timelines": schedule.timelines(),
        "closest": dm.closest(crowded),
        "explain": dm.explain(crowded),
        "explain.rules": dm.explain(crowded).rules[0],
        "sample": dm.sample(easy),
        "widest_distance": dm.widest_distance(easy),
        "schedule": schedule,
        "schedule.table": schedule.table,
        "crosscheck": report,
        "crosscheck.failures": report.failures[0],
        "compare": comparison,
        "compare.records": comparison.records[0],
        "compare.scores": comparison.scores[0],
        "Instance.graph": easy.graph,
        "Instance.fixed": crowded.fixed,
        "Instance.listed": crowded.listed,
    }


def describe(folder):
    calls, attributes = {}, {name: members(type(value)) for name, value in returned(folder).items()}
    for place in public_paths():
        home, _, name = place.rpartition(".")
        value = getattr(importlib.import_module(home), name)
        if inspect.isclass(value):
            attributes[place] = members(value)
            methods = (x for x in attributes[place] if callable(getattr(value, x, None)))
            calls |= {f"{place}.{x}": parameters(getattr(value, x)) for x in methods if _ours(value, x)}
        if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException)):
            calls[place] = parameters(value)
    commands = typer.main.get_command(app).commands
    for name, command in commands.items():
        attributes[f"command {name}"] = sorted(flag for one in command.params for flag in one.opts if flag[0] == "-")
    for name in registry.names():
        attributes[f"engine {name}"] = sorted(registry.get(name).options)
    attributes["crosscheck families"] = sorted(CASES)
    attributes |= {f"family {name}": sorted(family.parameters) for name, family in FAMILIES.items()}
    return {"calls": calls, "attributes": attributes}


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        parts = describe(scratch)
    lines = {
        key: ",\n".join(f"{json.dumps(name)}: {json.dumps(value)}" for name, value in part.items())
        for key, part in parts.items()
    }
    print("{" + ",\n".join(f'"{key}": {{\n{text}}}' for key, text in lines.items()) + "}")
