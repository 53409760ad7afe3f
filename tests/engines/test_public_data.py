"""Public instances with published values. docs/testing.md names their sources."""

import csv
from collections import Counter
from itertools import combinations

import networkx as nx
import pytest
from support import public

import dpedmodel as dm

pytestmark = pytest.mark.filterwarnings("ignore::dpedmodel.InputWarning")

CHROMATIC = {
    "myciel3": 4, "myciel4": 5, "queen5_5": 5, "queen6_6": 7, "anna": 11, "homer": 13, "1-FullIns_3": 4,
    "DSJC125.1": 5, "r125.1": 5, "qwhdec.order5.holes10.1": 5, "qwhopt.order18.holes120.1": 18,
}  # fmt: skip
LOG = "logs/Newsmax_ObservedAdvertisements.csv"


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
@pytest.mark.parametrize(("name", "number"), CHROMATIC.items())
def test_chromatic_numbers(name, number, engine):
    file = public(f"graphs/{name}.col")
    assert dm.solve(dm.load(file, colors=number), engine).status == "feasible"
    if not name.startswith("qwh"):
        assert dm.solve(dm.load(file, colors=number - 1), engine).status == "infeasible"


@pytest.mark.parametrize("name", ["DSJC125.1", "r125.1"])
def test_equitable_numbers(name):
    result = dm.solve(dm.load(public(f"graphs/{name}.col"), colors=5, equitable=True))
    assert set(Counter(result.coloring).values()) == {25}


@pytest.mark.parametrize("name", ["GEOM20", "myciel5g"])
def test_multicoloring_files_are_refused(name):
    with pytest.raises(dm.InputError, match="another problem"):
        dm.load(public(f"graphs/{name}.col"), colors=30)


@pytest.mark.parametrize(("side", "number"), [(3, 9), (4, 8)])
def test_distance_two_colorings_of_tori(side, number):
    torus = nx.grid_2d_graph(side, side, periodic=True)
    found = [dm.solve(dm.Instance.from_networkx(torus, list("abcdefghi"[:k]), 2)).status for k in (number - 1, number)]
    assert found == ["infeasible", "feasible"]


def test_the_real_log_fits_at_gap_nine(cli, here):
    ran = cli("schedule", public(LOG), "--by", "CompanyName", "--gap", "max", "-o", "out.csv")
    assert (ran.code, ran.out.splitlines()[0]) == (0, "scheduled 943 rows at gap 9, proved the widest possible")
    assert float(ran.out.split()[-1]) <= 0.02
    with open(public(LOG), encoding="utf-8-sig", newline="") as before, open("out.csv", newline="") as after:
        old, new = list(csv.reader(before)), list(csv.reader(after))
    assert (new[0], sorted(new[1:])) == (old[0], sorted(old[1:]))
    names = [row[0].strip().casefold() for row in new[1:]]
    assert not any(a == b for at in range(934) for a, b in combinations(names[at : at + 10], 2))


def test_the_real_log_does_not_fit_at_gap_ten(cli):
    ran = cli("schedule", public(LOG), "--by", "CompanyName", "--gap", 10, "-o", "out.csv", "--save-instance", "i.json")
    totals = dm.load("i.json").totals
    assert ran.code == 1
    assert f"{max(totals, key=totals.get)} has 91 rows" in ran.out
    assert "the widest gap that works is 9" in ran.out
    assert cli("solve", "i.json").code == 1
