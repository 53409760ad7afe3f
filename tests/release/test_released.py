"""The two promises: what users wrote against a release keeps working, and what they stored with it opens.

The files in stored/ were written by the release b05d2f4, those in the other folders by the release in their name, and
the answers by real outside solvers. Never write them again.
"""

import json
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import interface
import pytest

import dpedmodel as dm
from dpedmodel.certificates import checker

STORED = Path(__file__).parent / "stored"
WITH_RULES = STORED.with_name("stored_7534f67")
WITH_OBJECTIVES = STORED.with_name("stored_6f3f30a")
RELEASED = json.loads((STORED.parent / "interface.json").read_text())
FINGERPRINTS = {
    "instance": "c5cf88411f8ea59344c21fbc8bf52de33cc074374ec1b1ad014ebb55a5c02453",
    "odd_cycle": "ca4b0d8f0c670c6ea2cdb99e6ba5e4c06f90913fd8ae28817a04e29b5c7128f0",
    "graph": "ba401f4a52852de7bd074132006ef5220352d8c2308a9c627c87457ef9265b7d",
    "long": "6ad84e18a448d6bbcca69302307b289dac49243436f33cd11833b507c8c6d309",
    "ruled": "4c4d95039c579af55faf951ebeed808e8b57587c91fccf73e80052c6792eee56",
    "long_quota": "cd730fb0291ec401f147abd0cc019448395573870a775a651eab2b0b148d6c8d",
    "sequenced": "22b9d0869a99f29bbd68bf442ba702850beb422618aa5270ca1da94e5c1f7b2b",
    "timed": "d5deda73c876b8b6a3914a9557bfa80b99fa708368dbd5f6846266918fc50fa0",
    "logical": "34b075f654a981542b1bbf2ab3ad7e810fabcc8301b59ed59ce602dc64f76782",
}


def stored(name):
    return next(folder / name for folder in (STORED, WITH_RULES, WITH_OBJECTIVES) if (folder / name).exists())


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_instances_and_results_open_whole(name, here):
    instance, result = dm.load(stored(f"{name}.json")), dm.load_result(stored(f"{name}.result.json"))
    assert instance.fingerprint == FINGERPRINTS[name]
    assert result.status == ("infeasible" if name == "odd_cycle" else "feasible")
    assert result.status == "infeasible" or dm.verify(instance, result) == []
    assert not instance.optimizing or dm.value(instance, result) == result.value
    for item, file in ((instance, f"{name}.json"), (result, f"{name}.result.json")):
        dm.save(item, file)
        assert Path(file).read_bytes() == stored(file).read_bytes()


@pytest.mark.parametrize("output", sorted(STORED.parent.glob("stored*/*.out")), ids=lambda file: file.stem)
def test_answers_to_old_exports_decode(output, here):
    """They also decode against a new export, so the variables have kept their numbers."""
    model, name = output.with_suffix(""), output.name.partition(".")[0]
    instance = dm.load(stored("instance.json" if name == "integer" else f"{name}.json"))
    dm.export(instance, model.name, **({"model": "integer"} if name == "integer" else {}))
    old, new = dm.decode(instance, model, output), dm.decode(instance, model.name, output)
    assert old.status == new.status == ("infeasible" if name == "odd_cycle" else "feasible")
    assert old.coloring == new.coloring


@pytest.mark.parametrize("format", ["cnf", "opb", "lp"])
def test_an_export_with_rules_keeps_its_helper_variables_too(format, here):
    dm.export(dm.load(stored("ruled.json")), f"ruled.{format}")
    lines = Path(f"ruled.{format}").read_bytes().splitlines()
    for_counters = (b"c t pmc", b"c p show", b"c its models are fewer")
    assert [x for x in lines if not x.startswith(for_counters)] == stored(f"ruled.{format}").read_bytes().splitlines()


@pytest.mark.parametrize("certificate", sorted(STORED.parent.glob("*/*.certificate.json")), ids=lambda file: file.name)
def test_certificates_pass_both_checkers(certificate):
    instance = stored(certificate.name.replace(".certificate", ""))
    assert dm.check(dm.load(instance), certificate)
    assert subprocess.run([sys.executable, "-I", checker.__file__, instance, certificate]).returncode == 0


@pytest.mark.parametrize(("name", "status"), [("optimized.json", "relaxed"), ("closest.json", "approximate")])
def test_the_results_of_optimize_and_closest_open(name, status):
    result = dm.load_result(stored(name))
    assert (result.status, result.coloring) == (status, json.loads(stored(name).read_text())["coloring"])


@pytest.mark.parametrize(
    ("table", "name", "cost"),
    [
        ("trials.csv", "entries", 22),
        ("spots.csv", "breaks", None),
        ("loop.txt", "loop", None),
        ("songs.xlsx", "sheet", None),
    ],
)
def test_a_rules_file_keeps_its_meaning(table, name, cost):
    """Between them, the files have every key and entry. Each release's order is as good in the other's instance."""
    found = dm.schedule(stored(table), rules=stored(f"{name}.toml"))
    instance, order = dm.load(stored(f"{name}.instance.json")), dm.load_result(stored(f"{name}.order.json"))
    assert (found.status, found.cost) == ("feasible", cost)
    assert dm.verify(instance, found.coloring) == dm.verify(found.instance, order) == []
    assert dm.value(instance, found.coloring) == dm.value(found.instance, order) == (cost or 0)
    now, then = (Counter(replace(rule, name=None) for rule in one.rules) for one in (found.instance, instance))
    assert now == then
    assert found.instance.with_indexed(rules=()).to_dict() == instance.with_indexed(rules=()).to_dict()


@pytest.mark.parametrize(
    ("folder", "runs"), [(STORED, 12), (WITH_RULES, 18), (WITH_OBJECTIVES, 6)], ids=["b05d2f4", "7534f67", "6f3f30a"]
)
@pytest.mark.slow
def test_an_experiment_resumes_without_a_run(cli, here, folder, runs):
    shutil.copytree(folder, here, dirs_exist_ok=True)
    ran = cli("compare", "suite.toml", "--out", "experiment", "--json")
    assert (ran.code, ran.json["runs"], ran.json["resumed"]) == (0, runs, runs)
    assert Path("experiment/runs.jsonl").read_bytes() == (folder / "experiment/runs.jsonl").read_bytes()
    assert len(Path("experiment/results.csv").read_text().splitlines()) == runs + 1


def test_names_arguments_and_flags_stay(here):
    now = interface.describe(here)
    for place, names in RELEASED["attributes"].items():
        assert set(names) <= set(now["attributes"][place]), place
    for place, before in RELEASED["calls"].items():
        after = now["calls"][place]
        positional = [name for name, kind, _ in before if kind.startswith("POSITIONAL")]
        assert [name for name, _, _ in after[: len(positional)]] == positional, place
        by_name = {name: (kind, default) for name, kind, default in after}
        for name, kind, default in before:
            now_kind, now_default = by_name.pop(name)
            assert now_kind == kind, (place, name)
            assert default in (None, now_default), (place, name)
        assert all(default is not None or kind.startswith("VAR") for kind, default in by_name.values()), place
