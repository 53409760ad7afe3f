"""How long the page takes to judge an edit, from the second click of a swap to the verdict on the screen.

The peer is `dm.audit` on the same rows, in this process. It needs Chromium.
"""

import sys
from pathlib import Path
from statistics import median

from measuring import ROOT, header, in_scratch_folder, machine_line, row, timed
from orders import read
from weeks import library

import dpedmodel as dm

sys.path += [str(ROOT / "tests"), str(ROOT / "tests" / "web")]

from browsing import Tab, launched
from served import served

SWAPS = 12
SECONDS_TO_THE_VERDICT = """(node) => new Promise((resolve) => {
    const [began, verdict] = [performance.now(), document.getElementById("verdict")];
    node.click();
    const end = () => resolve((performance.now() - began) / 1000);
    const look = () => (verdict.querySelector(".headline") ? end() : requestAnimationFrame(look));
    requestAnimationFrame(look);
})"""


def swap(tab, number):
    tab.row(number).click()
    return tab.row(number + 1).evaluate(SECONDS_TO_THE_VERDICT)


if __name__ == "__main__":
    machine_line()
    header("rows", "median seconds", "slowest", "median / dm.audit")
    with in_scratch_folder(), served(Path.cwd()) as server, launched() as browser:
        for songs in (1000, 10_000):
            tab, table = Tab(browser.new_context(), server.address, Path.cwd()), Path(library(0, songs))
            tab.choose(table)
            tab.gap(5)
            tab.make()
            tab.shows("#verdict", "It keeps every rule")
            seconds, order = [swap(tab, number) for number in range(1, SWAPS + 1)], read(tab.download())
            peer = median(timed(dm.audit, table, "artist", 5, published=order)[1] for _ in range(5))
            row(f"{songs:,}", median(seconds), max(seconds), median(seconds) / peer)
