"""Each option and each rule as a sentence with blanks, for a form. A filled-in form is a rules file, and the reverse.

An entry's sentence is its rule's `wording`. Whatever has none, as a new option or key, gets a plain one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.option_values import listed
from dpedmodel.scheduling.options import ScheduleOptions, Sort, described
from dpedmodel.scheduling.rules.keys import Blank, Wording
from dpedmodel.scheduling.rules.rule import ENTRIES

READING = ("sheet", "encoding", "delimiter", "header", "header_row")  # settings of a file, and no rules
_NO_SENTENCE = (Sort.TABLE, Sort.OUTPUT, Sort.RULES, Sort.FUNCTION)
_BLANK = re.compile(r"\{(\w+)\}")


class Sentence(NamedTuple):
    """`kind` tells it from the others. It is an `entry` of that name, or else its blanks are options.

    `switch` is an option that it turns on. If it `repeats`, a form may have it more than once.
    """

    kind: str
    name: str
    text: str
    blanks: Mapping[str, Blank]
    entry: str = ""
    switch: str = ""
    repeats: bool = False
    is_common: bool = False

    @property
    def parts(self) -> list[str]:
        """Words and the keys of blanks, by turns."""
        return _BLANK.split(self.text)


class Filled(NamedTuple):
    kind: str
    blanks: Mapping[str, Any]


_COLUMN, _OF_SLOTS = Blank("column", "column"), Blank("column", "column of the slots", of_slots=True)
_OPTIONS = {
    "by": Wording(
        "Gap", "Two rows with the same {by} have {gap}", {"by": _COLUMN, "gap": Blank("gap", "gap", start="max")}, True
    ),
    "count": Wording("Counts", "Use each row as often as {count} says", is_common=True),
    "blocks": Wording(
        "Blocks",
        "Share each value of {blocks_by} equally among {blocks} blocks",
        {
            "blocks_by": Blank("columns", "column", none="the spaced columns", start_ruled=True),
            "blocks": Blank("number", "blocks", start=2),
        },
        is_common=True,
    ),
    "dates": Wording(
        "Days",
        "Make a slot for the dates {dates} with a step of {every}",
        {
            "dates": Blank("text", "first and last date", example="2027-01-04..2027-04-04"),
            "every": Blank("time", "step", start="1d"),
        },
        is_common=True,
    ),
    "duration": Wording("Durations", "Each row lasts as long as {duration} says"),
    "when": Wording("Slots' dates", "Each slot is at the date or time in {when}", {"when": _OF_SLOTS}),
    "fair": Wording("Fair shares", "Share the slots fairly, for each value of {fair}", {"fair": _OF_SLOTS}),
    "room": Wording("Room", "A slot takes any rows that fit into the time in {room}", {"room": _OF_SLOTS}),
    "match": Wording(
        "Matching",
        "A row takes only slots where its {match} is the slot's {match_slots}",
        {"match": _COLUMN, "match_slots": _OF_SLOTS},
    ),
    "fill": Wording("Fill", "Leave no slot empty; without counts, the rows share the slots equally"),
    "share": Wording("Shares", "Fill the slots in proportion to {share}"),
    "carry": Wording("Carry over", "Whoever had more in the earlier rows gets less now"),
    "choose": Wording("Choose", "Leave rows out where they do not fit"),
    "worth": Wording("Worth", "Choose the rows of the greatest {worth}"),
    "length": Wording(
        "Length", "Choose rows for a length of at most {length}", {"length": Blank("span", "length", start=50)}
    ),
    "gaps": Wording("Own gaps", "Give each value the gap in {gaps}, where there is one"),
    "pin": Wording("Fixed places", "Put each row at the positions or dates in {pin}"),
    "forbid": Wording("Forbidden places", "Keep each row out of the positions or dates in {forbid}"),
    "split": Wording(
        "Several values in a cell",
        "A cell of {split} holds several values, parted by {split_at}",
        {"split": _COLUMN, "split_at": Blank("text", "separator", start=";")},
    ),
    "max_run": Wording(
        "Longest run",
        "No value of {max_run} comes more than {max_run_of} times in a row",
        {"max_run": _COLUMN, "max_run_of": Blank("number", "rows in a run", start=2)},
    ),
    "seed": Wording("Shuffle", "Shuffle, and do not spread evenly, with the seed {seed}"),
    "orders": Wording(
        "Several orders", "Make {orders} different random orders", {"orders": Blank("number", "orders", start=5)}
    ),
    "cyclic": Wording("Loop", "The last row is followed by the first"),
    "fillers": Wording("Empty slots", "Add {fillers} empty slots"),
    "time_limit": Wording(
        "Time limit", "Work for at most {time_limit} seconds", {"time_limit": Blank("number", "seconds", start=30)}
    ),
    "best_effort": Wording("Best effort", "If the rules cannot all hold, come as near as can be"),
    "key": Wording("Key", "When an order is checked or mended, know each row by {key}"),
    "freeze": Wording("The past", "When an order is mended, change nothing up to the date or position {freeze}"),
    "lock": Wording("Marked rows", "When an order is mended, lock the rows that have a mark in its column {lock}"),
}
_REPEATING = ("by", "match", "split", "max_run")
_BY_SORT = {
    Sort.COLUMN: _COLUMN,
    Sort.COLUMNS: Blank("columns", "column"),
    Sort.FROM_ZERO: Blank("number", "number", start=1),
    Sort.FROM_ONE: Blank("number", "number", start=1),
    Sort.SECONDS: Blank("number", "seconds", start=1),
    Sort.LENGTH: Blank("span", "length", start=1),
}


@cache
def sentences() -> dict[str, Sentence]:
    found = [*_of_options(), *_of_entries()]
    return {one.kind: one for one in sorted(found, key=lambda one: not one.is_common)}


def _of_options() -> Iterator[Sentence]:
    options = described(ScheduleOptions)
    said = {key for wording in _OPTIONS.values() for key in _BLANK.findall(wording.text)}
    for name in dict.fromkeys([*_OPTIONS, *options]):
        about, is_switch = options[name].about, options[name].about.sort is Sort.SWITCH
        if name in _OPTIONS or not (name in said or about.sort in _NO_SENTENCE or is_a_files_setting(name)):
            plain = Wording(name.replace("_", " ").capitalize(), about.help + ("" if is_switch else f" {{{name}}}"))
            wording, usual = _OPTIONS.get(name, plain), _BY_SORT.get(about.sort, Blank("text", "value"))
            blanks = {key: wording.blanks.get(key, usual) for key in _BLANK.findall(wording.text)}
            switch = name if is_switch else ""
            yield Sentence(name, wording.name, wording.text, blanks, "", switch, name in _REPEATING, wording.is_common)


def is_a_files_setting(name: str) -> bool:
    return name in READING or name.endswith(("_sheet", "_encoding"))


def _of_entries() -> Iterator[Sentence]:
    for entry, rule in ENTRIES.items():
        usual = {key.name: key.blank for key in rule.keys}
        for number, wording in enumerate(rule.wordings or [Wording(entry.replace("_", " ").capitalize(), "")]):
            unsaid = [key for key in usual if f"{{{key}}}" not in wording.text and not number]
            text = wording.text + "".join(f" {{{key}}}" if key == "weight" else f" {key} {{{key}}}" for key in unsaid)
            blanks = {key: wording.blanks.get(key, usual[key]) for key in _BLANK.findall(text)}
            kind = f"{entry} {number + 1}" if number else entry
            yield Sentence(kind, wording.name, text.strip(), blanks, entry, "", True, wording.is_common)


def as_rules(form: Sequence[Filled]) -> dict[str, Any]:
    """The content of a rules file."""
    rules: dict[str, Any] = {}
    for kind, blanks in form:
        sentence, given = sentences()[kind], _given(sentences()[kind], blanks)
        if sentence.entry:
            rules.setdefault(sentence.entry, []).append(given)
        elif kind == "by":
            for key in ("by", "gap"):
                rules.setdefault(key, []).append(given[key])
        elif kind == "match":
            rules.setdefault(kind, []).append(f"{given['match']}={given['match_slots']}")
        elif kind == "split":
            rules.setdefault(kind, {}).setdefault(given["split"], []).append(given["split_at"])
        elif kind == "max_run":
            runs = rules.setdefault(kind, {})
            runs[given["max_run"]] = min(given["max_run_of"], runs.get(given["max_run"], given["max_run_of"]))
        else:
            rules |= {sentence.switch: True} if sentence.switch else given
    return rules | {key: rules[key][0] for key in ("by", "gap") if len(rules.get(key, ())) == 1}


def _given(sentence: Sentence, blanks: Mapping[str, Any]) -> dict[str, Any]:
    checks.keys(blanks, sentence.blanks, (), sentence.name)
    found = {}
    for key, blank in sentence.blanks.items():
        if (value := blanks.get(key)) not in (None, "", []):
            is_a_number = blank.control == "amount" and re.fullmatch(r"[0-9]+(\.[0-9]+)?", str(value))
            value = (float(value) if "." in str(value) else int(value)) if is_a_number else value
            found[key] = (
                value[0] if blank.control == "columns" and isinstance(value, list) and len(value) == 1 else value
            )
        elif not blank.none:
            raise InputError(f"fill in the {blank.label}")
    return found


def as_form(rules: Mapping[str, Any]) -> Iterator[Filled]:
    """For the content of a rules file that is known to be well formed. Files and their settings are left out."""
    titles, gaps = listed(rules.get("by")), listed(rules.get("gap", 0))
    gaps = gaps * len(titles) if len(gaps) == 1 and titles else gaps
    if "gap" in rules and len(gaps) != len(titles):
        raise InputError("it must have one gap, or one for each column of by")
    yield from (Filled("by", {"by": title, "gap": gap}) for title, gap in zip(titles, gaps, strict=False))
    pairs = rules.get("match")
    for text in map("=".join, pairs.items()) if isinstance(pairs, Mapping) else listed(pairs):
        of_rows, _, of_slots = text.partition("=")
        yield Filled("match", {"match": of_rows.strip(), "match_slots": (of_slots or of_rows).strip()})
    for title, separators in rules.get("split", {}).items():
        yield from (Filled("split", {"split": title, "split_at": one}) for one in listed(separators))
    yield from (Filled("max_run", {"max_run": x, "max_run_of": most}) for x, most in rules.get("max_run", {}).items())
    for kind, sentence in sentences().items():
        if kind == sentence.entry:
            yield from (Filled(kind, entry) for entry in listed(rules.get(kind)))
        elif not sentence.repeats and (rules.get(sentence.switch) or rules.keys() & sentence.blanks.keys()):
            starts = {key: blank.start for key, blank in sentence.blanks.items() if key == "every"}
            yield Filled(kind, starts | {key: rules[key] for key in sentence.blanks if key in rules})
