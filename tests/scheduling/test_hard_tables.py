"""Tables that are tight, crowded or oddly written: best efforts, different orders, and the notes that go with them."""

import csv
import io
import time
from collections import defaultdict
from itertools import groupby, pairwise
from xml.etree import ElementTree

import pytest
from support import CASES, public

import dpedmodel as dm
from dpedmodel.runtime import shell
from dpedmodel.scheduling.outcome import Schedule


def scheduled(cli, name, options, code=0):
    ran = cli("schedule", CASES / name, *shell.split(options))
    assert ran.code == code, ran.err
    return list(csv.DictReader(io.StringIO(ran.out))), ran.err


def steps(rows, column, cyclic=False):
    places = defaultdict(list)
    for slot, row in enumerate(rows):
        places[row[column].strip().casefold()].append(slot)
    return {x: [v - u for u, v in pairwise(own + [own[0] + len(rows)] * cyclic)] for x, own in places.items()}


def orders(rows):
    return [
        tuple(tuple(row.values())[1:] for row in own) for _, own in groupby(rows, lambda row: next(iter(row.values())))
    ]


def test_a_best_effort_keeps_forbidden_slots_at_any_time_limit():
    """The limit grows until there is an order, so the first one has had hardly any time for mending."""
    for limit in (0, 0.05, 0.2, 0.5, 1.5, 5, 60):
        found = dm.schedule(CASES / "flights.csv", "artist", 10, forbid="no", best_effort=True, time_limit=limit)
        if found.table is not None:
            break
        assert found.status == "unknown"
    assert (found.status, len(found.records)) == ("relaxed", 3000)
    for slot, row in enumerate(found.records, 1):
        ranges = (part.split("-") for part in row["no"].replace(",", " ").split())
        assert not any(int(ends[0]) <= slot <= int(ends[-1]) for ends in ranges)


def test_a_crowded_value_keeps_the_widest_gap_it_can_and_the_others_theirs(cli):
    rows, said = scheduled(cli, "crowded.csv", "--by brand --count n --gap 9 --best-effort")
    least = {name: min(own) - 1 for name, own in steps(rows, "brand").items() if own}
    assert (least.pop("a"), min(least.values()) >= 9, "A keeps gap 4" in said) == (4, True, True)


def test_a_best_effort_on_a_real_log():
    found = dm.schedule(public("logs/Newsmax_ObservedAdvertisements.csv"), "CompanyName", 20, best_effort=True)
    assert found.achieved[0].least_gap >= 8


def test_a_small_gap_is_as_even_as_the_widest(cli):
    rows, _ = scheduled(cli, "billboard.csv", "--by ad --count plays --gap 1 --fillers 300 --cyclic")
    assert set(steps(rows, "ad", cyclic=True)["c"]) == {5}
    narrow, widest = (dm.schedule(CASES / "sov.csv", "layout", gap, count="plays", cyclic=True) for gap in (0, "max"))
    assert narrow.achieved[0].unevenness <= widest.achieved[0].unevenness + 1e-9


@pytest.mark.slow
def test_orders_of_a_tight_table_come_from_all_over(cli):
    rows, said = scheduled(cli, "latin.csv", "--count n --by ink --gap 3 --by word --gap 4 --orders 200")
    ink = list(rows[0]).index("ink") - 1
    assert len(set(orders(rows))) == 200
    assert len({tuple(row[ink] for row in order) for order in orders(rows)}) >= 20
    assert "well mixed" not in said


def test_orders_differ_and_a_note_says_when_too_few_exist(cli):
    assert (
        len(set(orders(scheduled(cli, "roundrobin9.csv", "--by teams --split 'teams=;' --gap 3 --orders 20")[0]))) == 20
    )
    for amount in (24, 25):
        rows, said = scheduled(cli, "four.csv", f"--by c --gap 0 --orders {amount}")
        assert (len(orders(rows)), len(set(orders(rows)))) == (amount, 24)
        assert ("the rules allow only 24 different orders" in said) == (amount == 25)


def test_the_orders_column_gets_a_name_of_its_own(cli):
    rows, _ = scheduled(cli, "order_column.csv", "--by c --gap 1 --orders 2")
    assert list(rows[0]) == ["order number", "order", "c"]


def test_a_picture_that_time_cuts_short_is_left_out_and_the_table_stays(cli, here, monkeypatch):
    monkeypatch.setattr(Schedule, "plot", lambda self, path: [time.sleep(0.01) for _ in range(60_000)])
    rows, said = scheduled(cli, "four.csv", "--by c --gap 0 --plot p.svg --time-limit 1")
    assert (len(rows), "p.svg was not written, since the time limit of 1 s ran out" in said) == (4, True)


@pytest.mark.slow
def test_a_round_robin_of_fourteen_gets_its_widest_gap(cli):
    assert "least gap 5" in scheduled(cli, "roundrobin14.csv", "--by teams --split 'teams=;' --gap max")[1]


def test_a_control_character_in_a_header_leaves_the_picture_well_formed(cli):
    scheduled(cli, "ctrl_header.csv", "--by 'Art ist' --gap 1 --plot t.svg")
    assert ElementTree.parse("t.svg").getroot().tag.endswith("svg")


def test_notes_and_hints(cli):
    said = scheduled(cli, "recital_sets.csv", "--by dancers --split 'dancers= ' --gap 1 --pin pin --forbid never", 1)[1]
    assert ("keeps gap 1 (rows 3 and 5)" in said, "has 1 row" in said) == (True, False)
    assert "share" in scheduled(cli, "roundrobin8.csv", "--by home --by away --gap 1")[1]
    assert "blank" in scheduled(cli, "flags.csv", "--by roof --gap 2", 1)[1]


def test_several_separators(cli):
    rows, _ = scheduled(cli, "feat.csv", "--by artist --split 'artist= feat. ' --split 'artist=&' --gap 1")
    artists = [{x.strip() for x in row["artist"].replace(" feat. ", "&").split("&")} for row in rows]
    assert not any(a & b for a, b in pairwise(artists))


def test_blocks_need_no_gap(cli):
    items = [row["item"] for row in scheduled(cli, "block_items.csv", "--count n --by item --blocks 2 --seed 1")[0]]
    assert sorted(items[: len(items) // 2]) == sorted(items[len(items) // 2 :]) == sorted(set(items))
