"""The library's messages in the page's words, which has rules with names where the command line has flags."""

from __future__ import annotations

import re
from functools import cache

from dpedmodel.scheduling.sentences import sentences

_QUOTED = r"""(?<!\w)'(?:[^'\\\n]|\\.)*'|"[^"\n]*\""""
_FLAG = r"--(?P<flag>[a-z][a-z-]*)(?: (?:COLUMN(?:=N)?|FILE|N)\b)?"
_OURS = re.compile(
    rf"(?P<quoted>{_QUOTED})|(?P<verb>\bgive (?:it |a )?)?{_FLAG}|\[\[(?P<entry>\w+)\]\](?: \d+)?(?: of a rules file)?"
    r"|(?P<key>\bat_(?:least|most)\b)"
)
_PLACE_IN_THE_RULES = re.compile(r"^rules(?:, (?:\[\[\w+\]\] \d+|\w+))*(?:\[[^]]*\])?: |^gap: ")
_CELL = re.compile(r"(?P<file>.*?)(?:, sheet '.*?')?, row (?P<row>\d+), column '(?P<column>.*?)': ")
_OTHER_NAMES = {
    "slots": "a file of slots",
    "after": "a file of earlier rows",
    "published": "an order to revise",
    "changes": "the list of changes",
    "left-out": "the list of what is left out",
    "colors": "the number of colors",
    "no-header": "no header",
    "header-row": "the header's row",
    **{
        f"{role}{name}": f"the {name}"
        for role in ("", "slots-", "after-", "published-")
        for name in ("sheet", "encoding")
    },
}


@cache
def _rule_names() -> dict[str, str]:
    """By each option and entry."""
    keys = ((one, [one.kind, *([] if one.entry else one.blanks)]) for one in sentences().values())
    return {key.replace("_", "-"): f"\u201c{one.name}\u201d" for one, own in keys for key in own}


def for_the_page(message: str) -> str:
    """What a user typed is quoted in messages, and stays as it is."""

    def ours(found: re.Match[str]) -> str:
        if found["quoted"] or found["key"]:
            return found["quoted"] or found["key"].replace("_", " ")
        name = (found["flag"] or found["entry"]).replace("_", "-")
        if name in _rule_names():
            return f"add the rule {_rule_names()[name]}" if found["verb"] else _rule_names()[name]
        return ("choose " if found["verb"] else "") + _OTHER_NAMES[name] if name in _OTHER_NAMES else found[0]

    return _OURS.sub(ours, _PLACE_IN_THE_RULES.sub("", message))


def cell_named_in(message: str) -> dict[str, object] | None:
    """So that the page can point at it."""
    found = _CELL.match(_PLACE_IN_THE_RULES.sub("", message))
    return found and {"file": found["file"], "row": int(found["row"]), "column": found["column"]}
