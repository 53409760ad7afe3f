"""Writes options.md from the descriptions of the options and rules: `python docs/write_options.py`."""

import inspect
import textwrap
from collections.abc import Iterator
from pathlib import Path

import typer

from dpedmodel.cli.app import app
from dpedmodel.cli.table_flags import FORMS
from dpedmodel.scheduling.options import ScheduleOptions, Topic, described
from dpedmodel.scheduling.rules import ENTRIES

PAGE = Path(__file__).with_name("options.md")
OPENING = """\
<!-- docs/write_options.py writes this page. Change the descriptions in the code, and run it. -->
# Options and rules

This page lists everything that `schedule` and `audit` take. The [glossary](glossary.md#tables) has its terms, and
[Files](files.md) says how cells are written.

You can give an option in three ways. The flag `--max-run answer=3` is the keyword `max_run={"answer": 3}` of
[`dm.schedule`](reference.md#tables), and the line `max_run = {answer = 3}` at the top of [a rules file](#rules).
Repeat a flag to give it several values, as in `--by artist --gap 5 --by album --gap 20`.

The priorities are, from the highest: keep the hard rules; change a published order least; choose the greatest worth;
break the soft rules least; and spread evenly, or shuffle.
"""
ON_RULES = """\
## Rules

A *rules file* is TOML, and is given with `--rules`. Options come first, with quotation marks around text and
times. Then come any number of the rules below, each under its name in double brackets.
[A playlist](playlist.md#more-rules) has an example.

- A rule applies to each value of its `column`, or only to the one that `value` names. With
  `column = ["home", "away"]`, a team's home and away games both count.
- A rule with a `weight` is soft, and each *miss* costs that weight. The summary says whether the total cost is proved
  the least.
- A rule also counts the rows of `after`, unless its section says otherwise. Breaches within that file, or that it makes
  unavoidable, do not count.
- With `choose`, `at_least` applies to every value that could be chosen, even one that would otherwise be left out.
"""


def table_row(flag: str, value: str | None, words: str) -> str:
    written = f"{flag} {value}" if value else flag
    return f"| `{written.replace('|', ' or ')}` | {words.strip()} |"


def options_on(topic: Topic) -> Iterator[str]:
    for option in described(ScheduleOptions).values():
        about = option.about
        if about.topic is topic and about.sort in FORMS:
            words = about.opposite[1] if about.opposite else f"{about.help} {about.more}"
            yield table_row(option.flag, FORMS[about.sort][1], words)


def flags_without_a_keyword() -> Iterator[str]:
    commands = vars(typer.main.get_command(app))["commands"]
    keywords = described(ScheduleOptions)
    schedule, audit = ({flag.name: flag for flag in commands[name].params} for name in ("schedule", "audit"))
    for name, flag in (schedule | {name: flag for name, flag in audit.items() if name not in schedule}).items():
        if name not in ("table", *keywords):
            only = "" if name in schedule else "In `audit`: "
            yield table_row(", ".join(flag.opts), flag.metavar, only + flag.help)


def entries() -> Iterator[str]:
    for name, rule in sorted(ENTRIES.items()):
        keys = ", ".join(f"`{key.name}`" for key in rule.keys)
        paragraphs = [" ".join(paragraph.split()) for paragraph in (inspect.getdoc(rule) or "").split("\n\n")]
        wrapped = (textwrap.fill(text, 120, break_on_hyphens=False) for text in [*paragraphs, f"Keys: {keys}."])
        yield "\n\n".join([f"### `[[{name}]]`", *wrapped]) + "\n"


def page() -> str:
    tables = {topic.value: options_on(topic) for topic in Topic} | {"Writing": flags_without_a_keyword()}
    sections = (
        "\n".join([f"## {title}\n", "| option | meaning |", "|---|---|", *rows, ""]) for title, rows in tables.items()
    )
    return "\n".join([OPENING, *sections, ON_RULES, *entries()])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
