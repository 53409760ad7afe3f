"""What a person does on the page, for its tests and its benchmark."""

import contextlib
import csv
import io
import os
from itertools import pairwise
from pathlib import Path

from playwright.sync_api import expect, sync_playwright
from support import need

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE = int(os.environ.get("PAGE_PATIENCE", 90_000))
expect.set_options(timeout=PATIENCE)
_DROP = """(node, [name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    node.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
_PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


@contextlib.contextmanager
def launched():
    chromium = need("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=QUIET) as running:
        yield running


class Tab:
    def __init__(self, context, address, folder):
        self.page, self.address, self.folder = context.new_page(), address, folder
        self.page.set_default_timeout(PATIENCE)
        self.page.goto(address)

    def another(self):
        return Tab(self.page.context, self.address, self.folder)

    def look(self, name):
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.evaluate("scrollTo(0, 0)")
            self.page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)

    def shows(self, part, words):
        expect(self.page.locator(part)).to_contain_text(words)

    def lacks(self, part, words):
        expect(self.page.locator(part)).not_to_contain_text(words)

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).last

    def set(self, label, value):
        field = self.field(label)
        (field.select_option if field.evaluate("node => node.tagName") == "SELECT" else field.fill)(str(value))

    def add(self, name, blanks=()):
        adding = self.page.get_by_role("button", name=f"+ {name}", exact=True, include_hidden=True)
        if not adding.is_visible():
            self.page.get_by_text("More rules").click()
        adding.click()
        for label, value in dict(blanks).items():
            self.set(f"{name}: {label}", value)

    def gap(self, amount, unit=""):
        self.set("Gap: gap: how far", "least")
        self.set("Gap: gap", amount)
        self.set("Gap: gap: unit", unit)

    def give(self, label, content, name="table.csv"):
        name, data = (content.name, content.read_bytes()) if isinstance(content, Path) else (name, content.encode())
        self.page.get_by_label(label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})
        return name

    def choose(self, content, name="table.csv", role="main"):
        label = {"main": "Choose a file", "slots": "Choose slots to fill", "after": "Choose rows that came before"}[
            role
        ]
        name = self.give(label, content, name)
        self.shows(f"#{role}-file", name)
        self.lacks(f"#{role}-file", "is being read")

    def drop(self, on, name, text):
        on.evaluate(_DROP, [name, text])

    def paste(self, text):
        expect(self.page.get_by_label("Choose a file")).to_be_attached()
        self.page.evaluate(_PASTE, text)

    def done(self, action):
        """Press a button that starts work, and wait for its end."""
        self.press(action)
        expect(self.page.locator("#work")).to_be_hidden()

    def make(self):
        self.done("Make the order")

    def download(self, name="Download CSV"):
        with self.page.expect_download() as started:
            self.press(name)
        started.value.save_as(path := self.folder / started.value.suggested_filename)
        return path

    def order(self):
        return list(csv.DictReader(io.StringIO(self.download().read_bytes().decode(), newline="")))

    def row(self, number, view="list"):
        return self.page.locator(f'[data-focus="{view} {number - 1}"]')

    def kept(self):
        expect(self.page.locator("body[data-keeping]")).to_have_count(0)


def least_step(rows, column):
    names = [row[column] for row in rows]
    return min(v - u for name in set(names) for u, v in pairwise(k for k, own in enumerate(names) if own == name))
