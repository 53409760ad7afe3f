"""The page in a real browser, from a file to a download. `SCREENSHOTS` names a folder to keep each state in."""

import csv
import os
import re
import shlex
from collections import Counter
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright
from served import ENDLESS_TABLE, served
from support import CASES, ROOT, need, wait_until

EXAMPLES = ROOT / "examples"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
MARKUP = '<img src=x onerror="document.title=1">'
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    chromium = need("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=QUIET) as running:
        yield running


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with served(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """No script may fail, and nothing may be loaded from elsewhere."""
    faults = []
    with browser.new_context(viewport={"width": 1100, "height": 900}) as context:
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        context.on("request", lambda request: request.url.startswith(server.address) or faults.append(request.url))
        tab = context.new_page()
        tab.goto(server.address)
        yield tab
    assert faults == []


def look(page, name):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)


def press(page, name):
    page.get_by_role("button", name=name).click()


def choose(page, content, name="table.csv"):
    if isinstance(content, Path):
        name, content = content.name, content.read_text()
    page.get_by_label("Choose a file").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content.encode()}
    )
    expect(
        page.locator("#read-status:has-text('columns.'), #read-status:has-text('column.'), #read-problem:visible")
    ).to_be_visible()


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def order(page, folder):
    return list(csv.DictReader(download(page, "Download CSV", folder).read_text().splitlines()))


def least_step(rows, column):
    names = [row[column] for row in rows]
    return min(v - u for name in set(names) for u, v in pairwise(k for k, own in enumerate(names) if own == name))


def test_two_clicks_give_an_order_that_the_command_repeats(page, here, cli):
    look(page, "empty")
    choose(page, EXAMPLES / "ads.csv")
    expect(page.locator("#suggestion")).to_have_text("We suggest spacing by Sector. Its widest gap is 3 rows.")
    press(page, "Make the order")
    rows = order(page, here)
    assert (len(rows), least_step(rows, "Sector")) == (108, 4)
    sheet = openpyxl.load_workbook(download(page, "Download xlsx", here)).active
    assert [row[1] for row in sheet.values][1:] == [row["Spot"] for row in rows]
    press(page, "beer (")
    assert set(page.locator("#order tr.lit td:first-of-type").all_inner_texts()) == {"beer"}
    page.get_by_text("Repeat this on the command line").click()
    look(page, "order")
    download(page, "Download the rules file", here)
    (here / "ads.csv").write_text((EXAMPLES / "ads.csv").read_text())
    (here / "order.csv").unlink()
    assert cli(*shlex.split(page.locator("#command").inner_text())[1:]).code == 0
    assert list(csv.DictReader((here / "order.csv").read_text().splitlines())) == rows


def test_rules_in_time_by_keyboard_on_a_narrow_window(page, here):
    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_role("button", name="Take the example").press("Enter")
    page.get_by_label("Gap: how far").press("ArrowDown")
    for key in ("Tab", "1", "2", "Tab", "m"):
        page.keyboard.press(key)
    page.get_by_role("button", name="+ Never follows").press("Enter")
    page.keyboard.press("t")
    page.get_by_label("Never follows: column").select_option("tempo")
    page.get_by_label("the later value").select_option("fast")
    page.get_by_label("the earlier value").select_option("slow")
    page.get_by_role("button", name="Make the order").press("Enter")
    expect(page.locator("#order .headline")).to_contain_text("16 rows (1h 9m 23s in all) at gap 12m")
    expect(page.locator("#order")).to_contain_text("slow then fast occurs 0 times")
    assert ("slow", "fast") not in pairwise(row["tempo"] for row in order(page, here))
    unlabelled = (
        "[...document.querySelectorAll('input, select, textarea')].filter(x => !x.labels.length && !x.ariaLabel)"
    )
    assert page.evaluate(f"{unlabelled}.length") == 0
    look(page, "narrow")


def test_blocks_share_the_column_of_a_run(page, here):
    choose(page, "side,id\n" + "".join(f"{side},{k}\n" for k, side in enumerate("LLLLLLRR")))
    press(page, "Remove the rule: Gap")
    press(page, "+ Runs")
    page.get_by_label("Runs: rows in a run").fill("6")
    press(page, "+ Blocks")
    press(page, "Make the order")
    expect(page.locator("#order")).to_contain_text("the 2 blocks share the values of side")
    assert Counter(row["side"] for row in order(page, here)[:4]) == {"L": 3, "R": 1}


def test_a_rota_on_slots(page, here):
    choose(page, CASES / "oncall.csv")
    page.get_by_label("Gap: column").select_option("person")
    press(page, "+ Slots")
    page.get_by_label("the file of slots").set_input_files(CASES / "oncall_days.csv")
    expect(page.get_by_label("the slots' dates")).to_have_value("date")
    page.get_by_label("classes of slots").select_option("kind")
    page.get_by_label("Gap: how far").select_option("least")
    page.get_by_label("Gap: gap").fill("3")
    page.get_by_label("Gap: unit").select_option("d")
    page.get_by_text("More rules").click()
    press(page, "+ Forbidden places")
    page.get_by_label("Forbidden places: column").select_option("leave")
    press(page, "Make the order")
    assert set(Counter(row["person"] for row in order(page, here) if row["kind"] == "weekend").values()) == {1}
    look(page, "slots")


@pytest.mark.parametrize(("offer", "says"), [("Use a gap of 3 rows", "at gap 3"), ("come as near", "violations")])
def test_rules_that_cannot_hold_are_explained_and_the_nearest_are_offered(page, offer, says):
    choose(page, EXAMPLES / "spots.csv")
    page.get_by_label("Gap: how far").select_option("least")
    page.get_by_label("Gap: gap").fill("4")
    press(page, "Make the order")
    expect(page.locator("#order .problem")).to_have_text("cars has 5 rows, but at gap 4 at most 4 fit in 18 slots")
    look(page, "infeasible")
    press(page, offer)
    expect(page.locator("#order .headline")).to_contain_text(says)


def test_a_bad_file_gets_the_command_s_message_and_the_rules_stay(page, here, cli):
    choose(page, EXAMPLES / "spots.csv")
    press(page, "+ Runs")
    (here / "bad.csv").write_text("a,b\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2\n1,2,3\n")
    choose(page, here / "bad.csv")
    assert (
        cli("schedule", "bad.csv", "--by", "a", "--gap", 1).err
        == f"error: {page.locator('#read-problem').inner_text()}\n"
    )
    look(page, "bad-file")
    choose(page, EXAMPLES / "ads.csv")
    expect(page.get_by_label("Runs: rows in a run")).to_have_value("2")


def start_endless_work(page, stage):
    choose(page, ENDLESS_TABLE)
    page.get_by_text("More rules").click()
    press(page, "+ Several values in a cell")
    press(page, "Make the order")
    expect(page.locator("#table-progress")).to_contain_text(stage)


def test_stopping_frees_the_processor_and_keeps_the_best_so_far(page, server, here):
    start_endless_work(page, re.compile("trying gap [5-8]"))  # gap 4 is found by then
    look(page, "working")
    press(page, "Stop")
    expect(page.locator("#order")).to_contain_text("You stopped the work")
    assert len(order(page, here)) == 380
    wait_until(server.is_idle)
    look(page, "stopped")


@pytest.mark.slow
def test_two_tabs_work_at_once_and_apart(page, server, here):
    start_endless_work(page, "trying gap")
    other = page.context.new_page()
    other.goto(server.address)
    other.get_by_text("Type or paste cells").click()
    other.get_by_label("Cells, with the header").fill("name\tside\nx\tleft\ny\tleft\nz\tright")
    press(other, "Use these cells")
    press(other, "Make the order")
    assert [row["name"] for row in order(other, here)] == ["x", "z", "y"]
    press(page, "Stop")
    expect(page.locator("#order")).to_contain_text("You stopped the work")


def test_markup_and_shell_words_stay_text(page, here):
    quoted, name = '"' + MARKUP.replace('"', '""') + '"', "$(x) 'y';.csv"
    choose(page, f"{quoted}\n{quoted}\n{quoted}\n=1+1\n", name)
    press(page, "Make the order")
    press(page, "<img src")
    assert page.locator("#order tr.lit td").all_inner_texts() == [MARKUP, MARKUP]
    assert (page.locator("img").count(), page.title()) == (0, "dpedmodel: space out a table")
    assert shlex.split(page.locator("#command").text_content())[2] == name
    assert [row[MARKUP] for row in order(page, here)] == [MARKUP, "'=1+1", MARKUP]


@pytest.mark.slow
def test_a_long_order_has_only_the_rows_in_view(page):
    choose(page, "artist,title\n" + "".join(f"artist {k * k % 701},song {k}\n" for k in range(10_000)))
    press(page, "Make the order")
    page.get_by_role("region", name="The new order").press("End")
    expect(page.get_by_role("rowheader", name="10000", exact=True)).to_be_in_viewport()
    assert page.locator("#order tr").count() < 100
    look(page, "long")


@pytest.mark.parametrize(
    ("name", "engine", "says"),
    [("rota.json", "cpsat", "value 4, proved optimal"), ("overbooked.json", "auto", "These rules cannot all hold")],
)
def test_an_instance_is_solved(page, name, engine, says):
    page.get_by_role("link", name="Solve an instance").click()
    page.get_by_label("Choose an instance").set_input_files(EXAMPLES / name)
    expect(page.locator("#instance-name")).to_have_text(name)
    page.get_by_label("Engine").select_option(engine)
    press(page, "Solve")
    expect(page.locator("#solution")).to_contain_text(says)
    assert page.get_by_role("img", name="The value and its bound").count() == (engine == "cpsat")
    look(page, Path(name).stem)
