"""The page in a real browser, from a file to a download."""

import csv
import re
import shlex
import tomllib
import zipfile
from collections import Counter
from itertools import pairwise

import openpyxl
import pytest
from browsing import Tab, expect, least_step
from served import ENDLESS_TABLE, served
from support import CASES, EXAMPLES, wait_until

PAGE = CASES / "page"
MARKUP = '<img src=x onerror="document.title=1">'
slow = pytest.mark.slow


def repeated(tab, cli):
    """The rows that the page's command gives, among the files that come with it."""
    zipfile.ZipFile(tab.download("Download files and command")).extractall(tab.folder)
    words = shlex.split(tab.page.locator("#command").text_content())
    assert cli(*words[1:]).code == 0
    with open(words[-1], newline="") as file:
        return list(csv.DictReader(file))


def test_three_clicks_give_an_order_that_the_command_repeats(tab, cli):
    tab.look("empty")
    tab.choose(EXAMPLES / "ads.csv")
    tab.shows("#rules", "This is our guess")
    tab.look("offers")
    tab.press("Use the counts")
    tab.make()
    rows = tab.order()
    assert (len(rows), least_step(rows, "Sector")) == (108, 4)
    sheet = openpyxl.load_workbook(tab.download("Download xlsx")).active
    assert [row[1] for row in sheet.values][1:] == [row["Spot"] for row in rows]
    tab.press("beer (")
    assert set(tab.page.locator("#order tr.lit td:first-of-type").all_inner_texts()) == {"beer"}
    assert repeated(tab, cli) == rows
    tab.look("order")


@slow
def test_rules_in_time_by_keyboard_on_a_narrow_window(tab):
    page = tab.page
    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_role("button", name="A playlist").press("Enter")
    tab.shows("#main-file", "16 rows")
    tab.field("Gap: gap").press("Control+a")
    page.keyboard.type("11")
    page.get_by_role("button", name="+ Never follows").press("Enter")
    page.keyboard.type("te")
    tab.set("Never follows: value", "slow")
    tab.set("Never follows: value 2", "fast")
    page.get_by_role("button", name="Make the order").press("Enter")
    tab.shows("#order-head", "16 rows (1h 9m 23s in all) at gap 11m")
    titles = [row["title"] for row in tab.order()]
    assert ("slow", "fast") not in pairwise(row["tempo"] for row in tab.order())
    tab.row(1).focus()
    for key in ("Alt+ArrowDown", "Alt+ArrowDown", "ArrowDown", "Enter", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert [titles.index(row["title"]) for row in tab.order()[:6]] == [1, 2, 0, 4, 3, 5]
    unlabelled = (
        "[...document.querySelectorAll('input, select, textarea')].filter(x => !x.labels.length && !x.ariaLabel)"
    )
    assert page.evaluate(f"{unlabelled}.length") == 0
    tab.look("narrow")


@slow
def test_a_bad_date_is_named_and_the_rules_on_the_slots_stay(tab):
    tab.choose(PAGE / "people.csv")
    tab.press("Use the counts")
    tab.choose(PAGE / "slots56.csv", role="slots")
    tab.gap(3, "d")
    tab.add("Fair shares", {"column of the slots": "Type"})
    tab.choose(PAGE / "slots56_bad.csv", role="slots")
    tab.shows("#rules", "slots56_bad.csv, row 11, column 'Date'")
    expect(tab.page.locator("#slots-file td.named")).to_have_text("2027-03-32")
    tab.look("bad-date")
    tab.choose(PAGE / "slots56.csv", role="slots")
    tab.make()
    assert set(Counter(row["Person"] for row in tab.order() if row["Type"] == "weekend").values()) == {2, 3}


@slow
@pytest.mark.parametrize("rule", [("Runs", {"at most": 6}), ("Never follows", {"value": "R", "value 2": "R"})])
def test_blocks_share_the_columns_that_their_sentence_names(tab, rule):
    tab.choose("side,id\n" + "".join(f"{side},{k}\n" for k, side in enumerate("LLLLLLRR")))
    tab.press("Remove the rule: Gap")
    tab.add(*rule)
    tab.add("Blocks")
    expect(tab.field("Blocks: column")).to_have_value("side")
    tab.make()
    assert Counter(row["side"] for row in tab.order()[:4]) == {"L": 3, "R": 1}


@slow
@pytest.mark.parametrize(
    ("name", "dated_by"), [("br_time", "Time"), ("br_time_len", "Time"), ("br_night", "Start"), ("br_named", None)]
)
def test_no_break_has_two_spots_of_a_sector(tab, name, dated_by):
    tab.choose(PAGE / "ads2.csv")
    tab.choose(PAGE / f"{name}.csv", role="slots")
    tab.press("Use the counts")
    tab.press("Fill the slots by time")
    if dated_by:
        expect(tab.field("Slots' dates: column of the slots")).to_have_value(dated_by)
        tab.gap(1, "m")
    else:
        tab.gap(0)
        tab.add("So many in a slot")
    tab.add("Choose")
    tab.make()
    aired = Counter((row[dated_by or "Break"], row["Sector"]) for row in tab.order())
    assert (len(aired) > 10, max(aired.values())) == (True, 1)


@slow
def test_counts_stay_through_edits_and_a_blank_one_is_named(tab):
    tab.choose("Name,Count\nA,2\nB,2\nC,2\n")
    tab.gap(1)
    tab.press("Use the counts")
    tab.gap(2)
    tab.make()
    assert len(tab.order()) == 6
    tab.choose("Name,Count\nA,2\nB,\nC,2\n", "blank.csv")
    tab.shows("#rules li:has-text('as often as')", "blank.csv, row 3, column 'Count'")


@slow
@pytest.mark.parametrize(
    ("name", "artist"),
    [("pl_plays", "Artist"), ("pl_title2", "Artist"), ("pl_albumartist", "Artist"), ("pl_de", "Interpret")],
)
def test_a_library_keeps_its_songs_and_is_spaced_by_its_artists(tab, name, artist):
    tab.choose(PAGE / f"{name}.csv")
    expect(tab.field("Gap: column")).to_have_value(artist)
    expect(tab.field("Header of the table")).to_have_value("2")
    tab.shows("#main-file", "We took row 2 for the header")
    assert tab.page.get_by_role("button", name="Use the counts").count() == (name == "pl_plays")
    tab.make()
    assert len(tab.order()) == 300
    tab.set("Header of the table", 1)
    tab.shows("#order-head", "This is old")
    tab.lacks("#main-file", "300 rows")


@slow
def test_a_download_says_what_it_had_to_change(tab):
    tab.choose(PAGE / "pl_formula.csv")
    tab.make()
    tab.download()
    tab.shows("#downloads", "an apostrophe before")


@slow
def test_each_file_has_its_own_sheet(tab):
    tab.choose(PAGE / "two.xlsx")
    expect(tab.field("Sheet of the table")).to_have_value("Songs")
    tab.choose(PAGE / "rota.xlsx")
    tab.choose(PAGE / "rota.xlsx", role="slots")
    expect(tab.field("Sheet of the table")).to_have_value("People")
    expect(tab.field("Sheet of the slots")).to_have_value("Days")
    tab.press("Use the counts")
    tab.gap(3, "d")
    tab.make()
    assert set(Counter(row["Person"] for row in tab.order()).values()) == {8}


@slow
def test_a_files_settings_do_not_pass_to_the_next(tab):
    tab.choose("a\nx\ny\n")
    tab.set("Encoding of the table", "cp1251")
    tab.set("Header of the table", "none")
    tab.shows("#main-file", "3 rows")
    tab.choose("name\nZo\u00eb\nZo\u00eb\nAl\n", "next.csv")
    tab.make()
    assert [row["name"] for row in tab.order()] == ["Zo\u00eb", "Al", "Zo\u00eb"]


def start_endless_work(tab, stage):
    tab.choose(ENDLESS_TABLE)
    tab.add("Several values in a cell")
    tab.press("Make the order")
    tab.shows("#progress", stage)


@slow
def test_stopping_frees_the_processor_and_keeps_the_best_so_far(tab, server):
    start_endless_work(tab, re.compile("trying gap [5-8]"))  # gap 4 is found by then
    tab.look("working")
    tab.press("Stop")
    tab.shows("#order-head", "You stopped the work")
    assert len(tab.order()) == 380
    wait_until(server.is_idle)


@slow
def test_stopping_a_very_long_table_gives_its_order(tab):
    tab.choose("artist\n" + "".join(f"a{k * k % 7001}\n" for k in range(250_000)))
    tab.gap(20)
    tab.press("Make the order")
    tab.shows("#progress", "spreading")
    tab.press("Stop")
    tab.shows("#order-head", "250,000 rows")
    artists = [row["artist"] for row in tab.order()]
    assert len(artists) == 250_000
    assert all(len(set(artists[first : first + 21])) == 21 for first in range(0, 249_000, 7))


@slow
def test_stopping_among_many_orders_gives_those_that_were_made(tab):
    tab.choose("artist\n" + "".join(f"a{k * k % 101}\n" for k in range(300)))
    tab.gap(8)
    tab.add("Several orders", {"orders": 3000})
    tab.press("Make the order")
    tab.shows("#progress", re.compile(r"shuffling, ([3-9]|\d\d) s"))
    tab.press("Stop")
    tab.shows("#order-head", "of the 3,000 orders")
    assert len(rows := tab.order()) == 300 * int(rows[-1]["order"])


@slow
def test_nothing_is_lost_to_a_reload_a_paste_a_closed_tab_or_a_restart(browser, here, tmp_path_factory):
    with browser.new_context() as context:
        with served(tmp_path_factory.mktemp("first")) as first:
            tab = Tab(context, first.address, here)
            tab.choose(EXAMPLES / "songs.csv")
            tab.add("Runs")
            tab.make()
            tab.row(1).drag_to(tab.row(3))
            rows = tab.order()
            tab.paste("a stray word")
            tab.kept()
            tab.page.reload()
            assert tab.order() == rows
        tab.press("Download CSV")
        tab.shows("#downloads", "The server does not answer")
        with served(tmp_path_factory.mktemp("second"), first.port):
            assert tab.order() == rows
            tab.page.close()
            tab = tab.another()
            expect(tab.field("Runs: at most")).to_have_value("2")
            assert tab.order() == rows
            tab.page.on("dialog", lambda dialog: dialog.accept())
            tab.press("Forget everything")
            expect(tab.page.locator("#rules-section")).to_be_hidden()
            tab.page.reload()
            tab.shows("#history", "keeps your work")
            expect(tab.page.locator("#rules-section")).to_be_hidden()


@slow
def test_a_result_is_old_once_its_inputs_change(tab):
    tab.choose(EXAMPLES / "spots.csv")
    tab.press("Use the counts")
    tab.gap(4)
    tab.make()
    tab.shows("#order-head .problem", "cars has 5 rows, but at gap 4 at most 4 fit in 18 slots")
    tab.look("infeasible")
    tab.choose(EXAMPLES / "songs.csv")
    tab.shows("#order-head", "This is old: it was made from spots.csv")
    tab.lacks("#order-head", "Use a gap")
    tab.press("Undo replacing the table")
    tab.lacks("#order-head", "This is old")
    tab.done("Use a gap of 3 rows")
    tab.shows("#order-head", "at gap 3")
    tab.set("Gap: gap", 4)
    tab.shows("#order-head", "This is old")
    tab.make()
    tab.done("come as near")
    tab.shows("#order-head", "violations")


@slow
def test_a_refused_file_and_a_file_of_slots_are_not_taken_for_the_table(tab):
    tab.choose(PAGE / "people.csv")
    tab.drop(tab.page.get_by_text("Choose slots to fill"), "days.csv", (PAGE / "slots56.csv").read_text())
    tab.shows("#slots-file", "days.csv has 56 rows")
    tab.shows("#main-file", "people.csv")
    (large := tab.folder / "large.csv").write_bytes(b"a\n" * (25 * 2**20 + 1))
    tab.page.get_by_label("Choose a file").set_input_files(large)
    tab.shows("#main-file", "at most 50 MB")
    tab.make()
    tab.shows("#actions", "at most 50 MB")
    expect(tab.page.locator("#order")).to_be_hidden()


@slow
@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ('item\tnote\r\n12" tyres\t"two\nlines"\r\n"a" b\tx\r\n', {('12" tyres', "two\nlines"), ('"a" b', "x")}),
        ("name\nLee, Ann\nKim, Bo\n", {("Lee, Ann",), ("Kim, Bo",)}),
    ],
)
def test_pasted_cells_are_as_they_were_copied_and_can_be_repeated(tab, cli, text, cells):
    tab.paste(text)
    tab.shows("#rules", "our guess")
    tab.make()
    assert {tuple(row.values()) for row in tab.order()} == cells
    assert repeated(tab, cli) == tab.order()


@slow
def test_markup_shell_words_and_a_long_name_stay_text(tab, cli):
    quoted = '"' + MARKUP.replace('"', '""') + '"'
    tab.choose(f"{quoted}\n{quoted}\n{quoted}\n=1+1\n", "long " * 30 + "$(x) 'y';.csv")
    tab.add("Days", {"first and last date": "2027-01-04..2027-01-06"})
    tab.make()
    tab.row(1).click()
    tab.row(2).click()
    tab.shows("#verdict", MARKUP[:10])
    tab.kept()
    tab.page.reload()
    tab.shows(".calendar", MARKUP)
    assert (tab.page.locator("img").count(), tab.page.title()) == (0, "dpedmodel: space out a table")
    assert [row[MARKUP] for row in tab.order()] == ["'=1+1", MARKUP, MARKUP]
    tab.make()
    assert repeated(tab, cli) == tab.order()


@slow
def test_an_error_is_in_the_pages_words_at_its_rule(tab):
    tab.choose(EXAMPLES / "songs.csv")
    tab.add("Runs")
    tab.gap(10, "m")
    tab.shows("#rules li >> nth=0", "10m is a time, so add the rule \u201cDurations\u201d")
    tab.look("error")
    tab.press("Use the durations")
    tab.set("Runs: at least", 3)
    tab.shows("#rules li >> nth=1", "at least is 3, which is above at most, 2")
    assert not re.search(r"--|\[\[|at_", tab.page.locator("#rules-section").inner_text())


@slow
def test_a_conflict_numbers_rows_as_the_preview_does(tab):
    tab.choose("k,at\nA,1\nB,\nA,2\n")
    tab.gap(1)
    tab.add("Fixed places", {"column": "at"})
    tab.make()
    tab.shows("#order-head", "row 4 is pinned to position 2")
    expect(tab.page.locator("#main-file tr:has(th:text-is('4')) td")).to_have_text(["A", "2"])


@slow
def test_a_gap_in_days_says_what_it_measures_and_when_it_does_nothing(tab):
    tab.press("A rota")
    tab.shows("#main-file", "7 rows")
    tab.set("Gap: gap", 1)
    expect(tab.field("Gap: gap: unit").locator(":checked")).to_have_text("days from one's date to the next's")
    tab.shows("#rules li >> nth=0", "This rule does nothing here")
    tab.set("Gap: gap", 2)
    expect(tab.page.locator("#rules[aria-busy=false]")).not_to_contain_text("does nothing")


@slow
def test_a_rota_is_edited_mended_and_revised(tab, cli):
    tab.press("A rota")
    tab.make()
    made = [row["person"] for row in tab.order()]
    clashing = made.index(made[40], 41)
    tab.row(42, "picture").drag_to(tab.row(clashing + 1, "picture"))
    tab.shows("#verdict", "of the rules")
    expect(tab.row(41, "picture")).to_have_class(re.compile("broken"))
    tab.page.keyboard.press("Control+z")
    tab.shows("#verdict", "It keeps every rule")
    tab.press("Redo")
    tab.row(30, "picture").click()
    tab.look("edited")
    tab.press("Lock all up to here")
    tab.done("Mend the rest")
    tab.shows(".proposal", "proved the most possible")
    tab.look("proposal")
    assert [row["person"] for row in tab.order()][40:42] == [made[40]] * 2
    tab.press("Accept the changes")
    tab.shows("#verdict", "It keeps every rule")
    mended = [row["person"] for row in tab.order()]
    assert (mended[:30], mended[41], mended[clashing]) == (made[:30], made[40], made[41])
    assert tab.download("Download the calendar").read_text().count("BEGIN:VEVENT") == 91
    joined = (EXAMPLES / "quarter" / "team.csv").read_text() + "Hal,0.35,..2027-02-28\n"
    tab.drop(tab.page.locator("#order-head"), "joined.csv", joined)
    tab.shows("#order-head", "This is old")
    tab.look("old")
    tab.done("Revise it with the fewest changes")
    tab.shows(".proposal", "came: Hal")
    tab.press("Accept the changes")
    revised = [row["person"] for row in tab.order()]
    assert {new for old, new in zip(mended, revised, strict=True) if old != new} == {"Hal"}
    tab.shows("#verdict", "It keeps every rule")
    assert repeated(tab, cli) == tab.order()


@slow
def test_a_week_has_bars_and_a_list_of_what_is_left_out(tab):
    tab.press("A week of ads")
    tab.make()
    tab.shows("#left-out", "Daily Lottery")
    before = tab.order()
    tab.row(1, "picture").drag_to(tab.row(9, "picture"))
    tab.shows(".bars", "too long")
    tab.shows("#verdict", "of the rules")
    after = tab.order()
    assert (after[8]["client"], after[8]["starts"]) == (before[0]["client"], before[8]["starts"])
    tab.look("week")


@slow
def test_an_order_from_elsewhere_is_audited_and_a_playlist_mended(tab):
    tab.press("An experiment")
    tab.make()
    assert len(tab.order()) == 72
    tab.page.get_by_role("button", name="A playlist").click()
    tab.choose(EXAMPLES / "evening.m3u")
    tab.press("Remove the rule: Durations")
    tab.gap(1)
    tab.drop(tab.page.get_by_text("Check an order made elsewhere"), "old.m3u", (EXAMPLES / "evening.m3u").read_text())
    tab.shows("#verdict", "1 breach of the rules")
    tab.done("Check the table as it stands")
    tab.done("Mend the rest")
    tab.press("Accept the changes")
    assert tab.download("Download the playlist").read_text().splitlines()[4] == "low-tide/salt.mp3"


@slow
def test_a_rules_file_is_opened_and_saved(tab, cli):
    tab.choose(EXAMPLES / "songs.csv")
    tab.give("Open a rules file", EXAMPLES / "radio.toml")
    tab.shows("#after-file", "played.csv")
    tab.make()
    tab.shows("#actions", "needs played.csv")
    tab.choose(EXAMPLES / "played.csv", role="after")
    tab.make()
    tab.look("rules-file")
    saved = tomllib.loads(tab.download("Save the rules").read_text())
    assert saved == tomllib.loads((EXAMPLES / "radio.toml").read_text())


@slow
def test_two_tabs_work_at_once_and_apart(tab):
    other = tab.another()
    other.page.get_by_text("Type or paste cells").click()
    start_endless_work(tab, "trying gap")
    other.page.get_by_label("Cells, with the header").fill("name\tside\nx\tleft\ny\tleft\nz\tright")
    other.press("Use these cells")
    other.shows("#rules", "our guess")
    other.make()
    assert [row["name"] for row in other.order()] == ["x", "z", "y"]
    tab.done("Stop")
    tab.kept()
    other.page.reload()
    other.shows("#main-file", "cells.csv")


@slow
def test_a_long_order_has_only_the_rows_in_view(tab):
    tab.choose("artist,title\n" + "".join(f"artist {k * k % 701},song {k}\n" for k in range(10_000)))
    tab.make()
    tab.page.get_by_role("region", name="The order's rows").press("End")
    expect(tab.row(10_000)).to_be_visible()
    assert tab.page.locator("#order tr").count() < 100


def open_instance(tab, name):
    tab.page.get_by_role("link", name="Solve an instance").click()
    tab.give("Choose an instance", EXAMPLES / name)
    tab.shows("#instance-name", name)


@pytest.mark.parametrize(
    ("name", "engine", "says"),
    [("rota.json", "cpsat", "value 4, proved optimal"), ("overbooked.json", "auto", "These rules cannot all hold")],
)
def test_an_instance_is_solved(tab, name, engine, says):
    open_instance(tab, name)
    tab.page.get_by_label("Engine").select_option(engine)
    tab.press("Solve")
    tab.shows("#solution", says)
    assert tab.page.get_by_role("img", name="The value and its bound").count() == (engine == "cpsat")
    tab.look(name)


@slow
def test_a_graph_with_too_few_colors_gets_a_reason_and_the_next_file_solves(tab):
    open_instance(tab, "petersen.col")
    tab.page.get_by_label("Colors, for a DIMACS graph").fill("2")
    tab.press("Solve")
    tab.shows("#solution", "cannot be kept with 2 colors")
    open_instance(tab, "commercials.json")
    expect(tab.page.locator("#solution")).to_be_hidden()
    tab.press("Solve")
    tab.shows("#solution", "Feasible")


@slow
def test_a_solution_does_not_show_under_another_instances_name(tab):
    open_instance(tab, "rota.json")
    tab.page.route("**/api/jobs", lambda route: (open_instance(tab, "overbooked.json"), route.continue_()))
    tab.done("Solve")
    tab.shows("#instance-name", "overbooked.json")
    expect(tab.page.locator("#solution")).to_be_hidden()
