"""`check` loads an instance first, and the stand-alone checker reads the file. They agree, however it is written."""

import gzip
import json
import random
from collections import Counter
from pathlib import Path

import pytest
from support import CASES, mutated

import dpedmodel as dm
from dpedmodel.certificates import checker

CROWDED = {"graph": {"path": 3}, "colors": ["a", "é"], "distance": 1, "totals": {"a": 3}}
NO_ROOM = {"format": checker.FORMAT, "kind": "window", "argument": {"spacing": 0}}
NO_COST = {"format": checker.FORMAT, "bound": 0, "kind": "prices", "argument": {"groups": []}}
TIMING = {"colors": ["a"], "durations": {"a": 1}, "at_least": 1}
DEFINED = {"define": [{"max": [{"terms": [[0, "a", 1]]}]}]}


def exit_codes(cli, instance, certificate):
    return cli("check", instance, certificate).code, checker.main([str(instance), str(certificate)])


def test_a_coefficient_of_0(cli):
    assert cli("solve", CASES / "zero_term.json", "--certificate", "c.json").code == 0
    assert exit_codes(cli, CASES / "zero_term.json", "c.json") == (0, 0)


@pytest.mark.parametrize(
    ("keys", "without_a_bound", "with_one"),
    [
        ({"timings": [], "formulas": [], "objective": {}}, 0, 0),
        ({"objective": {"terms": [[0, "a", 2], ["0", "a", -2.0]]}}, 0, 0),
        ({"objective": DEFINED | {"parts": [[0, 1], [0, -1]]}}, 0, 0),
        ({"objective": DEFINED | {"parts": [[0, 1]]}}, 0, 2),
        ({"timings": [TIMING | {"weight": 1}]}, 0, 2),
        ({"timings": [TIMING]}, 2, 2),
        ({"objective": None}, 2, 2),
        ({"streaks": [{"colors": ["a"], "at_least": 2, "at_most": 1}]}, 2, 2),
    ],
    ids=str,
)
def test_keys_that_add_nothing_or_only_costs(cli, keys, without_a_bound, with_one):
    dm.save(CROWDED | keys, "i.json")
    for certificate, code in ((NO_ROOM, without_a_bound), (NO_COST, with_one)):
        dm.save(certificate, "c.json")
        assert exit_codes(cli, "i.json", "c.json") == (code, code)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_files_as_they_are_saved(cli, encoding, pack):
    for name, obj in (("i.json", CROWDED), ("c.json", NO_ROOM | {"argument": {"spacing": 0.0}})):
        text = json.dumps(obj, ensure_ascii=False, indent=1).replace("\n", "\r\n") + "\x1a"
        Path(name).write_bytes(pack(text.encode(encoding)))
    assert exit_codes(cli, "i.json", "c.json") == (0, 0)


def with_needless_keys(obj, rng):
    for key in checker.RULES:
        for rule in obj.get(key, ()):
            if key != "linear" and rng.random() < 0.5:
                rule.setdefault("at_least", 0)
            if key == "windows" and rng.random() < 0.5:
                rule.setdefault("at_most", rule["in"] + rng.randint(0, 1))
            elif key == "windows" and rule.get("at_least") == 0 and rng.random() < 0.3:
                del rule["at_most"]
    for holder in [*obj.get("linear", ()), obj.get("objective", {})] if obj["colors"] else ():
        holder["terms"] = [*holder.get("terms", ()), [0, obj["colors"][-1], 3], ["00", obj["colors"][-1], -3]]
    return obj


def premises(obj):
    """All that an argument can draw on; None for an instance that is refused."""
    try:
        problem = checker.read_problem(obj)
    except checker.UnreadableError:
        return None
    problem.claim(0 if problem.has_objective or problem.soft else None)
    return problem.rules, list(problem.costs.items()), problem.ceiling, problem.totals, problem.distance, problem.lists


@pytest.mark.filterwarnings("ignore:dropped")
def test_a_file_gives_the_premises_of_its_loaded_instance_or_both_refuse_it():
    rng, outcomes = random.Random(0), Counter()
    for seed in range(300):
        obj = with_needless_keys(dm.generate(("objectives", "sequences")[seed % 2], seed, n=5).to_dict(), rng)
        for written in [obj, *(mutated(obj, rng) for _ in range(8))]:
            try:
                loaded = dm.Instance.from_dict(written).to_dict()
            except dm.LimitError:
                continue
            except dm.InputError:
                loaded = None
            assert premises(written) == premises(loaded), written
            outcomes[loaded is None] += 1
    assert min(outcomes[True], outcomes[False]) > 500
