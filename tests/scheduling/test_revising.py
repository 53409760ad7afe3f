"""Revising a published order."""

import datetime
import itertools
import random
import shutil
from collections import Counter

import by_revisions
import pytest
from support import CASES
from test_choosing import LOG, ROTA, read, rows, slots

import dpedmodel as dm
from dpedmodel.engines import descending, spreading
from dpedmodel.model.common_subsequence import longest_common
from dpedmodel.runtime import shell
from dpedmodel.scheduling import summary
from dpedmodel.scheduling.planning import fewest_moves, near_published


def letters(found):
    return "".join(record["k"] or "." for record in found.records)


def in_slots(text):
    return [{"slot": slot, "k": letter.strip(".")} for slot, letter in enumerate(text)]


def counted(**counts):
    return [{"k": letter, "n": count} for letter, count in counts.items()]


def songs(artists):
    return [{"k": artist, "title": number} for number, artist in enumerate(artists)]


def test_random_revisions_agree_with_a_search_over_all_orders():
    assert {by_revisions.check(seed) for seed in range(15, 30)} >= {"feasible", "pardoned"}


@pytest.mark.slow
def test_more_random_revisions():
    assert Counter(map(by_revisions.check, range(30, 330)))["feasible"] > 180


@pytest.mark.slow
def test_the_solvers_agree_too(monkeypatch):
    monkeypatch.setattr(near_published, "valid", lambda *_: None)
    monkeypatch.setattr(spreading, "quickly_mended", lambda *_: None)
    monkeypatch.setattr(descending, "descend", lambda *_: None)
    assert Counter(map(by_revisions.check, range(1000, 1100)))["feasible"] > 50


def test_the_longest_common_subsequence_is_that_of_the_textbook_table():
    rng = random.Random(0)
    for _ in range(60):
        alphabet = rng.choice([2, 5, 200])
        one, other = ([rng.randrange(alphabet) for _ in range(rng.randint(0, 130))] for _ in range(2))
        lengths = [0] * (len(other) + 1)
        for item in one:
            above, lengths = lengths, [0]
            for at, own in enumerate(other):
                lengths.append(max(lengths[-1], above[at + 1], above[at] + (item == own)))
        pairs = longest_common(one, other)
        assert len(pairs) == lengths[-1]
        assert all(one[i] == other[j] for i, j in pairs)
        assert all(i < later_i and j < later_j for (i, j), (later_i, later_j) in itertools.pairwise(pairs))


@pytest.mark.parametrize(("table", "differing"), [("q", 0), ("q_ill", 2), ("q_join", 7)])
def test_a_rota_changes_as_little_as_it_can(cli, table, differing):
    words = f"{CASES}/{table}.csv --count days {ROTA} --published {CASES}/q_published.csv --freeze 2027-02-07"
    ran = cli("schedule", *shell.split(words), "-o", "new.csv", "--changes", "changes.csv")
    old, new = ({line["date"]: line["person"] for line in read(x)} for x in (CASES / "q_published.csv", "new.csv"))
    changed = {date for date in old if old[date] != new[date]}
    assert (ran.code, len(changed)) == (0, differing)
    assert min(changed, default="2028") > "2027-02-07"
    assert ("proved the most possible" if differing else "nothing changes") in ran.out
    told = read("changes.csv")
    assert {(x["from"], x["person"]) for x in told if x["from"]} == {(date, old[date]) for date in changed}
    assert {(x["to"], x["person"]) for x in told if x["to"]} == {(date, new[date]) for date in changed}


def test_a_late_booking_and_a_cancellation_move_no_spot(cli):
    cli("schedule", f"{CASES}/log.csv", *shell.split(LOG), "-o", "log.csv")
    spots = [(line["starts"], line["client"]) for line in read("log.csv")]
    for table, kept in (("log", 441), ("log_late", 441), ("log_cancel", 434)):
        ran = cli("schedule", f"{CASES}/{table}.csv", *shell.split(LOG), "--published", "log.csv", "-o", "new.csv")
        assert f"kept {kept} of 441" in ran.out
        assert len(longest_common(spots, [(line["starts"], line["client"]) for line in read("new.csv")])) >= kept


def test_a_long_spot_pushes_a_short_one_into_another_break():
    breaks = [{"slot": slot, "holds": 60} for slot in range(3)]
    table = rows("ABCDE", t=[30, 15, 45, 45, 30])
    published = [{"slot": slot, "k": k} for slot, k in ((0, "A"), (0, "B"), (1, "C"), (2, "D"))]
    found = dm.schedule(table, duration="t", slots=breaks, room="holds", published=published)
    assert [(one.change, one.who) for one in found.changed] == [("moved", "B"), ("came", "E")]
    assert found.kept == found.kept_bound == 3


def test_the_saved_instance_has_the_number_kept_as_its_objective():
    table = songs("AABBC")
    published = [song | {"slot": slot} for slot, song in enumerate(table)]
    found = dm.schedule(
        table,
        "k",
        1,
        slots=slots(5),
        published=published,
        rules={"apart": [{"column": "k", "at_least": 2, "weight": 9}]},
    )
    saved = dm.Instance.from_dict(found.instance.to_dict())
    assert len(saved.colors) == 5
    assert dm.solve(saved, "cpsat").value == dm.value(saved, found.coloring) == found.kept == 3


def test_a_row_that_is_put_in_front_moves_nothing():
    table = [{"k": "Z", "title": "new", "at": 1}, *(song | {"at": ""} for song in songs("ABCAB"))]
    found = dm.schedule(table, "k", 2, pin="at", published=table[1:])
    assert (letters(found), found.kept) == ("ZABCAB", 5)
    assert summary.lines(found)[-1] == "  came: Z - new to position 1"


def test_a_playlist_is_mended_by_the_fewest_moves():
    table = songs("ABCDAAEFGHBBCDEFG")
    found = dm.schedule(table, "k", 2, published=table)
    assert found.kept == found.kept_bound == 15
    assert dm.audit(table, "k", 2, published=found.records).valid


@pytest.mark.slow
def test_the_bound_on_moves_is_no_lower_than_what_a_solver_keeps(monkeypatch):
    rng, bounded = random.Random(1), 0
    for _ in range(12):
        table = songs(rng.choices("ABCDE", k=9))
        for song in table:
            song["t"] = rng.randint(1, 3)
        options = rng.choice(
            [{"by": "k", "gap": 2}, {"by": "k", "gap": "3s"}, {"max_run": {"k": 2}, "by": "k", "gap": 1}]
        )
        options |= {"duration": "t", "published": rng.sample(table, 8) + songs("Z")}
        found = dm.schedule(table, **options)
        with monkeypatch.context() as patch:
            patch.setattr(fewest_moves, "of", lambda *_: fewest_moves.FewestMoves(99))
            assert (found.kept, found.kept_bound) == (dm.schedule(table, **options).kept, found.kept)
        bounded += (found.kept or 8) < 8
    assert bounded > 3


def test_new_rows_part_those_that_a_removal_brought_together():
    published = songs("ABCD" * 500)
    table = [song for song in published if song["title"] % 100 != 50] + [{"k": "E", "title": -x} for x in range(1, 21)]
    found = dm.schedule(table, "k", 3, published=published)
    assert found.kept == found.kept_bound == 1980


@pytest.mark.parametrize("options", [{}, {"slots": slots(14)}])
def test_new_rows_go_where_they_keep_the_order_even(options):
    published = in_slots("A.BC.DE.FG.HI.") if options else songs("ABCDEFGHIJKL")
    table = [{"k": line["k"]} for line in published if line["k"]] + rows("ZZZ")
    found = dm.schedule(table, "k", 0, published=published, key="k", **options)
    first, second, third = (at for at, letter in enumerate(letters(found)) if letter == "Z")
    assert min(second - first, third - second) >= 3


def test_choosing_fills_free_room_and_drops_no_published_row_for_a_better_one():
    table = rows("ABCD", w=[1, 1, 9, 5])
    found = dm.schedule(table, length=3, worth="w", published=table[1::-1])
    assert (letters(found).replace("C", ""), found.worth, found.worth_bound) == ("BA", 11, 11)


def test_a_valid_order_stays_though_a_soft_rule_would_gain():
    soft = {"apart": [{"column": "k", "at_least": 1, "weight": 5}]}
    found = dm.schedule(songs("AABB"), rules=soft, published=songs("AABB"), seed=3)
    assert (letters(found), found.cost, found.changed) == ("AABB", 10, [])


def test_empty_slots_stay_where_they_were_published(tmp_path):
    (tmp_path / "old.csv").write_text("k,title\nA,0\n,\nA,1\nB,2\n")
    assert letters(dm.schedule(songs("AAB"), "k", 1, fillers=1, published=tmp_path / "old.csv")) == "A.AB"


def test_frozen_rows_stay_though_they_clash_and_restrict_what_follows():
    found = dm.schedule(counted(A=3, B=2), "k", 1, count="n", slots=slots(5), published=in_slots("AAABB"), freeze=2)
    assert (letters(found), found.status, found.frozen) == ("AABAB", "feasible", 2)
    (note,) = found.notes
    assert "the frozen rows stay, though they break the rules" in note
    assert "positions 1 and 2" in note


def test_frozen_rows_stay_though_they_clash_in_time():
    table = [song | {"t": 60} for song in songs("AAABB")]
    assert letters(dm.schedule(table, "k", "1m", duration="t", published=table, freeze=2)) == "AABAB"
    with pytest.raises(dm.InputError, match="On a cycle"):
        dm.schedule(table, "k", "1m", duration="t", published=table, freeze=2, cyclic=True)


def test_who_has_left_keeps_the_frozen_days_and_the_others_share_the_rest():
    away = {"apart": [{"column": "k", "at_most": 3}]}
    found = dm.schedule(
        rows("AB"), "k", 1, fill=True, slots=slots(7), published=in_slots("ZABZABZ"), freeze=3, rules=away
    )
    assert letters(found) == "ZABABAB"
    assert found.notes == ["1 frozen row stays, though no longer in the table: Z"]


def test_frozen_uses_beyond_a_count_stay():
    found = dm.schedule(counted(A=1, B=2), "k", 1, count="n", published=rows("ABAB"), freeze=3)
    assert letters(found) == "ABAB"
    assert found.notes == ["the frozen rows stay, though they are more than their counts: A in row 1 has 2, not 1"]


def test_a_share_that_frozen_rows_have_passed_is_taken_from_the_other_blocks():
    found = dm.schedule(counted(A=3, B=3), "k", 0, count="n", blocks=3, published=rows("AABBAB"), freeze=2)
    assert (found.status, letters(found)) == ("feasible", "AABBAB")


def test_a_valid_order_comes_back_whatever_share_its_frozen_rows_have_used():
    table, published = rows("ABC", part=[11, 101, 18]), in_slots("AA" + "B" * 10 + "C")
    assert dm.schedule(table, fill=True, share="part", slots=slots(13), published=published, freeze=2).changed == []


def test_the_reason_names_the_frozen_rows_to_blame():
    table = rows("ABC", n=[2, 2, 2], no=["", "", "4"])
    found = dm.schedule(table, "k", 2, count="n", forbid="no", slots=slots(6), published=in_slots("CABCAB"), freeze=3)
    assert found.status == "infeasible"
    assert set(found.cause.rows) <= {"C in position 1", "A in position 2", "B in position 3"}
    assert "frozen rows" in found.reason
    assert dm.schedule(table, "k", 2, count="n", forbid="no", slots=slots(6), published=in_slots("CABCAB")).table


def test_frozen_rows_are_not_blamed_for_what_is_wrong_anyway():
    found = dm.schedule(counted(A=4, B=1), "k", 1, count="n", published=rows("ABAAA"), freeze=1)
    assert found.status == "infeasible"
    assert "frozen" not in found.reason


def test_a_best_effort_stays_near_the_published_order():
    found = dm.schedule(counted(A=5, B=1, C=1), "k", 1, count="n", published=rows("ABACAA"), best_effort=True)
    assert (found.status, found.kept, found.kept_bound) == ("relaxed", 6, None)


@pytest.mark.parametrize("until", ["2027-01-05", datetime.date(2027, 1, 5), "5 Jan 2027", 1, "1"])
def test_a_date_freezes_the_slots_up_to_it(until):
    published = [{"date": "2027-01-04", "k": "A"}, {"date": "2027-01-06", "k": "B"}]
    options = {"dates": "2027-01-04..2027-01-08", "every": "2d", "published": published}
    assert dm.schedule(rows("AB"), "k", 0, **options, freeze=until).frozen == 1
    later = dm.schedule(rows("ABC"), "k", 0, **options, freeze="2027-03-01")
    assert (letters(later), later.notes) == (
        "ABC",
        ["the published order ends with 2027-01-06, so no later slot is frozen"],
    )


def test_a_row_whose_slot_is_gone_moves():
    found = dm.schedule(rows("AB"), "k", 0, slots=slots(3)[::2], published=in_slots("AB"))
    assert [str(one) for one in found.changed] == ["moved: B from 1 to 2"]
    assert "in no slot that there is now" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"published": rows("XY")}, "none of its rows is a row of the table"),
        ({"published": [{"slot": 7, "k": "A"}], "slots": slots(2)}, "give it as --after"),
        ({"published": rows("AB"), "gap": "max"}, "--gap max does not go with --published"),
        ({"published": rows("AB"), "orders": 2}, "--orders does not go"),
        ({"published": rows("AB"), "freeze": 3}, "3 is past the end"),
        ({"published": rows("AB"), "freeze": "2027-01-01"}, "the slots have no dates"),
        (
            {"published": rows("AB", slot=[0, 0]), "slots": slots(2), "freeze": 1},
            "rows 1 and 2: both are in position 1",
        ),
        ({"freeze": 1}, "--freeze is about a published order"),
        ({"changes": "changes.csv"}, "--changes is about a published order"),
    ],
)
def test_what_has_no_meaning_is_refused(options, message):
    with pytest.raises(dm.InputError, match=message):
        dm.schedule(rows("AB"), **{"by": "k", "gap": 1} | options)


@pytest.mark.parametrize("flag", ["-o", "--changes"])
def test_the_published_file_is_never_written_over(cli, flag):
    shutil.copy(CASES / "mix.csv", "old.csv")
    words = [CASES / "mix.csv", "--by", "artist", "--gap", 0, "--published", "old.csv", flag, "old.csv"]
    ran = cli("schedule", *words)
    assert (ran.code, "refusing to write over" in ran.err) == (2, True)
    with pytest.raises(dm.InputError, match="refusing to write over"):
        dm.schedule(CASES / "mix.csv", "artist", 0, published="old.csv").save("old.csv")


def test_a_row_that_must_move_trades_with_a_neighbor():
    table = [row | {"no": "13" if row["k"] == "A" else ""} for row in counted(A=8, B=8, C=8, D=8)]
    found = dm.schedule(table, "k", 0, count="n", forbid="no", slots=slots(32), published=in_slots("ABCD" * 8))
    assert [(one.who, one.before) for one in found.changed if one.after == "12"] in ([("D", "11")], [("B", "13")])


def test_nobody_starts_late_or_ends_early_because_others_are_away(cli):
    cli("schedule", CASES / "q.csv", "--count", "days", *shell.split(ROTA), "-o", "rota.csv")
    people = [line["person"] for line in read("rota.csv")]
    assert len(set(people[:12])) == 7
    assert len(set(people[-12:])) == 6  # Fay is away by then


@pytest.fixture
def from_a_poor_start(monkeypatch):
    """A bound that is too low shows only where the first order is not already the best."""

    def backwards(statement, instance, rng, clock):
        coloring = near_published.start(statement, instance, rng, clock)[::-1].copy()
        return spreading.quickly_mended(instance, coloring, clock)

    monkeypatch.setattr(near_published, "valid", backwards)
    monkeypatch.setattr(descending, "descend", lambda *_: None)


@pytest.mark.parametrize(
    ("table", "options", "kept"),
    [
        (rows("ABCDE"), {"slots": slots(5), "published": in_slots("ABCD."), "gap": 0}, 4),
        (rows("ABZ", no=["1", "", ""]), {"published": rows("AB"), "forbid": "no", "gap": 0}, 2),
        (songs("AABZ"), {"published": songs("AAB"), "gap": 1}, 3),
        (
            [song | {"t": time} for song, time in zip(songs("AABCZ"), [1, 1, 1, 1, 9], strict=True)],
            {"published": songs("AABC"), "gap": "9s", "duration": "t"},
            4,
        ),
    ],
)
def test_no_bound_cuts_off_the_most_that_can_be_kept(from_a_poor_start, table, options, kept):
    found = dm.schedule(table, "k", **options)
    assert found.kept == found.kept_bound == kept


def test_those_who_stay_share_the_weekends_that_a_leaver_has_left():
    days = [{"slot": slot, "kind": "we" if slot in (0, 1, 6, 7) else "wd"} for slot in range(8)]
    found = dm.schedule(rows("A"), "k", 0, fill=True, fair="kind", slots=days, published=in_slots("ZZAAAAZZ"), freeze=2)
    assert letters(found) == "ZZAAAAAA"


def test_a_shorter_playlist_drops_its_longest_songs():
    table = [{"k": number, "t": 10 + number} for number in range(60)]
    found = dm.schedule(table, duration="t", length="200s", published=table[30:50])
    assert found.kept == found.kept_bound == 4


def test_a_booking_that_must_air_pushes_out_the_cheapest_spot():
    table = rows("ABCD", n=[1, 1, 1, "1..1"], t=[30] * 4, w=[5, 1, 9, 0])
    published = [{"slot": 0, "k": "A"}, {"slot": 0, "k": "B"}, {"slot": 1, "k": "C"}]
    breaks = {"slots": [{"slot": 0, "holds": 60}, {"slot": 1, "holds": 30}], "room": "holds", "duration": "t"}
    assert letters(dm.schedule(table, count="n", choose=True, worth="w", published=published, **breaks)) == "ADC"


@pytest.mark.slow
def test_a_tight_loop_is_mended_by_a_few_moves():
    rng = random.Random(2)
    table = songs([f"a{number % 19}" for number in range(114)] + ["x", "y", "z"])
    published = dm.schedule(table, "k", 16, cyclic=True, seed=2).records
    edited = [*rng.sample(table, 115), {"k": "x", "title": -1}, {"k": "y", "title": -2}]
    assert dm.schedule(edited, "k", 16, cyclic=True, published=published).kept >= 105


@pytest.mark.parametrize("options", [{}, {"slots": slots(4)}])
def test_a_locked_line_stays_and_the_others_give_way(options):
    for locked in (0, 1):
        published = [song | {"keep": "x" * (song["title"] == locked)} for song in songs("AABC")]
        found = dm.schedule(songs("AABC"), "k", 1, published=published, lock="keep", **options)
        assert found.records[locked]["title"] == locked
        assert dm.audit(songs("AABC"), "k", 1, published=found.records, **options).valid


@pytest.mark.parametrize("unmarked", ["", "no", "FALSE", 0, False])
def test_an_unticked_box_locks_nothing(unmarked):
    old = [{"k": k, "keep": "x" if number == 1 else unmarked} for number, k in enumerate("aabc")]
    found = dm.schedule([{"k": k} for k in "aabc"], "k", 1, published=old, lock="keep")
    assert (found.status, found.records[1]["k"]) == ("feasible", "a")
