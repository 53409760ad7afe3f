"""The unit of time that a column's header names, as in `Duration (days)`, `length_ms` or `Length (h:mm)`."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
_SPELLINGS = {
    1: "ms msec msecs millis millisec millisecond milliseconds",
    SECOND: "s sec secs second seconds",
    MINUTE: "m min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    WEEK: "w wk wks week weeks",
}
_ONLY_IN_HEADERS = {
    1: "millisekunden millisecondes milisegundos",
    SECOND: "ss sek sekunde sekunden seconde secondes seconden secondi segundos",
    MINUTE: "mm mn minuten minuti minutos minuter",
    HOUR: "hh std stunde stunden heure heures ore horas uur uren timmar",
    DAY: "dd tage tagen jour jours giorni dias dagen dagar",
    WEEK: "wochen semaine semaines settimane semanas weken veckor",
}
UNITS = {word: size for size, words in _SPELLINGS.items() for word in words.split()}
_HEADER_UNITS = UNITS | {word: size for size, words in _ONLY_IN_HEADERS.items() for word in words.split()}
_CLOCKS = ((HOUR, MINUTE), (MINUTE, SECOND), (HOUR, MINUTE, SECOND))
_OF_NO_KNOWN_LENGTH = re.compile(
    r"\b(?:months?|mos|years?|yrs?|quarters|fortnights?|nights|frames|samples|ticks|beats|bars|tenths|hundredths"
    r"|(?:micro|nano|centi|deci)sec\w*|[\u03bcn]s|usecs?|us(?=\W*$)|(?:half|quarter)[ -](?:hour|day)s?"
    r"|monate|jahre|mois|meses|mesi)\b"
    r"|(?:(?<=[(\[])|(?<=\bin ))[x*]? ?\d[\d./,]* ?(?:ms|s|sec|m|mins?|minutes?|h|hours?)\b"
)
_RUN_TOGETHER = re.compile(
    r"\b((?:duration|length|time|runtime|dur|len|total|work|man|gap)(?:in)?)"
    r"(ms|millis|milliseconds|secs?|seconds|mins?|minutes|hrs|hours|days|weeks)\b"
)
_ALSO_PLAIN_WORDS = ("day", "week", "jour", "semaine")  # as in `Day part length`
_RATE = re.compile(r"(?:\b(?:per|pro|par|por|a|an|each|every|this)\s+|/\s*)(?:hour|day|week|month|year|d|wk)\b")


class HeaderUnit(NamedTuple):
    """`sizes` has the unit of a plain number, or the units of a clock's parts, or nothing.

    `unusable` quotes a unit that plain numbers cannot be read in. `doubtful` quotes what may or may not be a unit.
    """

    sizes: tuple[int, ...] = ()
    in_brackets: bool = False
    unusable: str = ""
    doubtful: str = ""


def unit_name(size: int) -> str:
    return _SPELLINGS[size].split()[-1]


def named_by(header: str) -> HeaderUnit:
    """A unit in brackets counts before any other."""
    whole = _in_words(header)
    text = _RATE.sub(" ", whole)
    brackets = " ".join(re.findall(r"[(\[][^()\[\]]*[)\]]", text))
    for part in (brackets, text):
        unknown = _OF_NO_KNOWN_LENGTH.search(part)
        if unknown and not (part is text and unknown[0] in ("month", "year") and _units_in(part, in_brackets=False)):
            return HeaderUnit(unusable=unknown[0])
        if words := _units_in(part, in_brackets=part is brackets):
            sizes = tuple(dict.fromkeys(_HEADER_UNITS[word] for word in words))
            if len(sizes) > 1 and sizes not in _CLOCKS:
                return HeaderUnit(unusable=" and ".join(words))
            return HeaderUnit(sizes, in_brackets=part is brackets)
    maybe = (word for word in re.findall(r"[^\W\d]+", whole) if _HEADER_UNITS.get(word, SECOND) != SECOND)
    foreign = " ".join(re.findall(r"[^\W\da-z]+", text))
    return HeaderUnit(doubtful=next(maybe, brackets or foreign))


def _in_words(header: str) -> str:
    """In lower case, without accents, and with the words apart."""
    text = "".join(x for x in unicodedata.normalize("NFKD", header) if not unicodedata.combining(x))
    text = re.sub(r"(?<=[a-z])(?=[A-Z](?:[a-z]|\b))(?<!\bm)|(?<=[a-z]{2})(?=[A-Z])|_", " ", text).lower()
    text = re.sub(r"\b(hh?)?(mm)(ss)?\b", lambda clock: ":".join(filter(None, clock.groups())), text)
    return _RUN_TOGETHER.sub(r"\1 \2", text)


def _units_in(text: str, in_brackets: bool) -> list[str]:
    """A single letter, `day` or `week` is a unit only in brackets, in a clock's form, or as the last of the words."""
    words, found = list(re.finditer(r"[^\W\d]+", text)), []
    for word in words:
        in_a_clock = ":" in text[max(0, word.start() - 1) : word.end() + 1]
        is_last = word is words[-1] and (len(words) > 1 or word[0] not in ("d", "w"))
        needs_a_sign = len(word[0]) == 1 or word[0] in _ALSO_PLAIN_WORDS
        if word[0] in _HEADER_UNITS and (not needs_a_sign or in_brackets or in_a_clock or is_last):
            found.append(word[0])
    return found
