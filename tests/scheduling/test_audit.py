"""`audit`: what an order breaks, however its file was edited."""

import csv
import datetime
from pathlib import Path

import by_permutations
import openpyxl
import pytest
import random_audits
from support import CASES, EXAMPLES

import dpedmodel as dm
from dpedmodel.runtime import shell

ROTA = f"--by person --count days --forbid away --gap 3d --slots {CASES}/q_days.csv --when date --fair kind"
BREAKS = {"count": "plays", "duration": "seconds", "when": "starts", "room": "holds"}


def rows(letters, **columns):
    return [{"k": x, **{title: cells[k] for title, cells in columns.items()}} for k, x in enumerate(letters)]


def found_in(audit):
    return [(breach.rule, breach.rows) for breach in audit.breaches]


@pytest.mark.parametrize("first", [0, 60])
def test_random_orders_are_judged_as_the_verifier_judges_them(first):
    assert {valid for seed in range(first, first + 60) for valid in random_audits.check(seed)} == {True, False}


@pytest.mark.slow
def test_many_more_random_orders():
    assert sum(valid for seed in range(120, 2000) for valid in random_audits.check(seed)) > 1000


def test_what_schedule_writes_passes(here):
    judged = 0
    for seed in range(30):
        case = by_permutations.case_of(f"written {seed}")
        if (made := case.schedule()).table is not None:
            made.save(name := f"order.{'csv' if seed % 2 else 'xlsx'}")
            found = dm.audit(case.rows, **case.keywords, published=name)
            assert (found.breaches, found.cost, found.achieved) == ([], made.cost, made.achieved), seed
            judged += 1
    assert judged > 10


def test_a_rota_that_was_edited_by_hand(cli):
    ran = cli("audit", CASES / "q.csv", *shell.split(ROTA), "--published", CASES / "q_edited.csv", "--json")
    assert (ran.code, ran.json["valid"]) == (1, False)
    found = [(x["rule"], x["rows"], x["values"], x["dates"]) for x in ran.json["breaches"] if "fair" not in x["rule"]]
    assert found == [
        ("forbid", [18], ["Ada"], ["2027-01-20"]),
        ("gap in person", [42, 43], ["Cy"], ["2027-02-13", "2027-02-14"]),
    ]
    assert cli("audit", CASES / "q.csv", *shell.split(ROTA), "--published", CASES / "q_published.csv").code == 0


def test_a_gap_that_fails_is_one_breach_between_successive_rows():
    assert found_in(dm.audit(rows("AAABA"), "k", 3)) == [("gap in k", pair) for pair in ([1, 2], [2, 3], [3, 5])]
    assert found_in(dm.audit(rows("ABCA"), "k", 1, cyclic=True)) == [("gap in k", [1, 4])]


def test_earlier_rows_are_named_as_such():
    (breach,) = dm.audit(rows("BA"), "k", 2, after=rows("AAA")).breaches
    assert (breach.earlier_rows, breach.rows) == ([3], [2])


def test_rows_that_are_missing_too_many_or_unknown():
    found = dm.audit(rows("ABC", t="123"), "k", 1, published=rows("AAXXB", t="11992"))
    assert [(breach.facts.sort, breach.rows) for breach in found.breaches] == [
        ("too_close", [1, 2]),
        ("wrong_count", [1, 2]),
        ("too_close", [3, 4]),
        ("not_in_the_table", [3, 4]),
        ("wrong_count", []),
    ]
    assert (found.breaches[-1].message, found.breaches[-1].table_rows) == ("the table's row 3 (C) is missing", [3])


def test_a_slot_that_is_unknown_or_taken_twice():
    published = rows("ABC", day=["2027-01-01", "2027-01-01", "2027-02-02"])
    slots = [{"day": f"2027-01-0{day}"} for day in (1, 2, 3)]
    found = dm.audit(rows("ABC"), "k", 0, slots=slots, when="day", published=published)
    assert [(x.facts.sort, x.rows) for x in found.breaches] == [
        ("shared_slot", [1, 2]),
        ("in_no_slot", [3]),
        ("wrong_count", []),
    ]


@pytest.mark.parametrize(
    ("cells", "option", "expected"),
    [
        (["2", ""], "pin", [("pin", [1, 2])]),
        (["7", ""], "pin", [("pin", [1])]),
        (["1", "1"], "pin", [("pin", [1, 2])]),
        (["1, 9", "5-"], "forbid", [("forbid", [1])]),
    ],
)
def test_a_broken_pin_or_forbidden_slot_is_no_input_error(cells, option, expected):
    assert found_in(dm.audit(rows("AB", x=cells), "k", 0, **{option: "x"})) == expected


def test_a_pin_to_a_day_that_the_order_lacks():
    table = rows("AB", day=["2027-01-01", "2027-01-02"], on=["2027-03-01", ""])
    assert found_in(dm.audit(table, "k", "1d", when="day", pin="on")) == [("pin", [1])]


def test_rows_that_the_file_cannot_tell_apart_get_the_benefit_of_the_doubt():
    table = rows("AAA", no=["1", "1-2", ""], at=["", "", ""])
    assert dm.audit(table, "k", 0, forbid="no", published=rows("AAA")).valid
    table[0]["at"] = table[1]["no"] = "3"
    assert dm.audit(table, "k", 0, forbid="no", pin="at", published=rows("AAA")).valid


def test_rows_that_the_rules_tell_apart_are_not_guessed_at():
    with pytest.raises(dm.InputError, match="row 1: by 'k', it may be any of the table's rows 1 and 2, which differ"):
        dm.audit(rows("AA", t=[1, 2]), "k", "1s", duration="t", published=rows("AA"))


def test_a_key_ties_a_row_that_was_edited():
    table, published = rows("AB", id="12", note="xy"), rows("BA", id="21", note=["y", "changed"])
    assert [dm.audit(table, "k", 0, published=published, key=key).valid for key in (None, "ID")] == [False, True]


def test_a_file_that_has_been_through_a_spreadsheet(here):
    table = rows(["=A1", "b"], code=["007", "1.50"], length=["3:25", "0:45"], made=["2020-03-04", "2020-12-25"])
    slots = [{"day": "2027-01-02"}, {"day": "2027-01-03"}]
    lines = [
        "MADE;Length; K ;Day;code;extra",
        "25.12.2020;00:45:00;B;1/2/27;1,5;x",
        "",
        "3/4/2020;03:25:00;'=A1;1/3/27;7;",
    ]
    Path("p.csv").write_text("\n".join(["My order", "", *lines]), "utf-16")
    table[1]["at"], table[0]["at"] = "2027-01-03", ""
    found = dm.audit(table, "k", 0, slots=slots, when="day", pin="at", published="p.csv")
    assert found_in(found) == [("pin", [4, 6])]


def test_a_workbook_in_another_order_and_on_its_own_sheet(here):
    book = openpyxl.Workbook()
    book.active.append(["person"])
    sheet = book.create_sheet("Rota")
    sheet.append(["Person", "Date"])
    with open(CASES / "q_published.csv") as file:
        for row in sorted(csv.DictReader(file), key=lambda row: row["person"]):
            sheet.append([row["person"].upper(), datetime.date.fromisoformat(row["date"])])
    book.save("p.xlsx")
    keywords = {"count": "days", "slots": CASES / "q_days.csv", "when": "date", "published_sheet": "rota"}
    assert [dm.audit(CASES / "q.csv", "person", x, published="p.xlsx", **keywords).valid for x in ("3d", "4d")] == [
        True,
        False,
    ]


def test_blank_rows_are_the_fillers(here):
    Path("p.csv").write_text("k,n\n,\nA,2\n,\nA,2\n")
    for table, published in (([{"k": "A", "n": 2}], "p.csv"), ("p.csv", None)):
        keywords = {"count": "n", "published": published, "cyclic": True}
        assert dm.audit(table, "k", 1, fillers=3, **keywords).valid
        assert not dm.audit(table, "k", 1, **keywords).valid
        with pytest.raises(dm.InputError, match="2 blank rows among its rows, and only 1 can be"):
            dm.audit(table, "k", 1, fillers=1, **keywords)


def test_a_log_with_its_own_breaks(here):
    made = dm.schedule(EXAMPLES / "bookings.csv", "sector", "1m", slots=EXAMPLES / "breaks.csv", **BREAKS)
    assert dm.audit(made.records, "sector", "1m", **BREAKS).valid
    aired = [row | {"holds": "1:00"} if row["starts"] == "19:05" else row for row in made.records]
    (breach,) = dm.audit(aired, "sector", "1m", **BREAKS).breaches
    assert (breach.rule, breach.dates) == ("room", ["19:05"])


def test_counts_are_checked_against_the_lines():
    found = dm.audit(CASES / "q_published.csv", "person", "3d", count="days", when="date")
    assert (found.valid, "'kind' describes the slots" in found.notes[0]) == (True, True)
    assert found_in(dm.audit(rows("ABAB", n=[2, 3, 2, 3]), "k", 1, count="n")) == [("count", [2, 4])]


def test_several_orders_and_the_keywords_that_made_them():
    keywords = {"by": "k", "gap": 1, "orders": 3, "seed": 5, "fillers": 1}
    made = dm.schedule(rows("AABC"), **keywords).records
    assert dm.audit(rows("AABC"), **keywords, published=made).valid
    assert {breach.order for breach in dm.audit(rows("AABC"), **keywords, published=made[:10]).breaches} == {3}


def test_soft_rules_cost_and_break_nothing(cli):
    Path("t.csv").write_text("k\nA\nA\nB\n")
    Path("r.toml").write_text('best_effort = true\n[[apart]]\ncolumn = "k"\nat_least = 1\nweight = 4')
    ran = cli("audit", "t.csv", "--rules", "r.toml", "--json")
    assert (ran.code, ran.json["breaches"], ran.json["cost"]) == (0, [], 4)
    assert [(x["rows"], x["cost"]) for x in ran.json["soft_breaches"]] == [([2, 3], 4)]


def test_a_long_list_is_cut_only_on_the_terminal(cli):
    Path("t.csv").write_text("k,findings\n" + "=A,\n" * 31 + "B,\n")
    Path("p.csv").write_text("k,findings\n" + "=A,\n" * 31)
    ran = cli("audit", "t.csv", "--by", "k", "--gap", 1, "--published", "p.csv", "-o", "f.csv", "--plot", "f.svg")
    assert ("not valid: 31 breaches" in ran.out, "and 11 more" in ran.out) == (True, True)
    with open("f.csv") as file:
        written = list(csv.DictReader(file))
    assert (len(written), all(row["findings 2"] for row in written), written[0]["k"]) == (32, True, "'=A")
    assert written[-1]["findings 2"] == "count: the table's row 33 (B) is missing"
    assert "#d55e00" in Path("f.svg").read_text()


@pytest.mark.parametrize("name", ["t.csv", "p.csv"])
def test_no_input_is_overwritten(cli, name):
    for own in ("t.csv", "p.csv"):
        Path(own).write_text("k\nA\n")
    assert cli("audit", "t.csv", "--by", "k", "--gap", 1, "--published", "p.csv", "-o", name).code == 2
    with pytest.raises(dm.InputError, match="refusing to write over"):
        dm.audit("t.csv", "k", 1, published="p.csv").save(name)
    assert Path(name).read_text() == "k\nA\n"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"published": [{"other": 1}]}, "none of the table's columns"),
        ({"published": rows("A"), "key": "n"}, "it has no column 'n', which --key names"),
        ({"published": rows("A"), "when": "day"}, "give --slots FILE too"),
        ({"published_sheet": "x"}, "give --published FILE too"),
        ({"by": None, "gap": None}, "give a rule to judge the order by"),
        ({"duration": "n", "room": "r"}, "nothing tells where one slot ends"),
    ],
)
def test_what_cannot_be_judged_says_why(keywords, message):
    with pytest.raises(dm.InputError, match=message):
        dm.audit(rows("A", n=[1], r=[5]), **{"by": "k", "gap": 1} | keywords)
