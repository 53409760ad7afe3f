"""iCalendar files (RFC 5545) as lists of events. Its libraries are imported only when one is read or written."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from dpedmodel.formats.cells import one_line
from dpedmodel.model.checks import plural, show
from dpedmodel.model.errors import InputError, LimitError
from dpedmodel.model.limits import MAX_SLOTS, require_at_most

SUFFIX = ".ics"
MARK = "BEGIN:VCALENDAR"

_FOLD = re.compile(rb"(?:\r\n|\n|\r)[ \t]")
_OF_A_SERIES = ("RRULE", "RDATE", "RECURRENCE-ID")
_OF_TIME = ("DTSTART", "DTEND", "DURATION", "EXDATE", *_OF_A_SERIES)
_SAMPLED = 20_000  # occurrences, from which those of a long series are estimated
_ALL_TIME = datetime.date(2, 1, 1), datetime.date(9998, 1, 1)
_SEQUENCES_START = datetime.datetime(2025, 1, 1, tzinfo=datetime.UTC)


class Event(NamedTuple):
    """`start` is a day, or a time with or without a zone. `end` is the same, and is no part of it.

    An event that was read has a `uid` only if that is its own, and not its series'.
    """

    start: datetime.date
    end: datetime.date | None
    summary: str
    description: str = ""
    location: str = ""
    uid: str = ""
    sequence: int = 0
    is_cancelled: bool = False


def unfolded(data: bytes) -> bytes:
    """A long line may be broken in the middle of a character, so this comes before decoding."""
    return _FOLD.sub(b"", data)


def parse(text: str, name: str) -> tuple[list[Event], list[str]]:
    """Every occurrence of every event, by its start; and notes."""
    import icalendar
    import x_wr_timezone

    if not text.rstrip().upper().endswith("END:VCALENDAR"):
        raise InputError(f"{name}: it does not end with END:VCALENDAR; is the file cut short?")
    events, others = list[Event](), 0
    lines = (line.rstrip() for line in re.split(rb"[\r\n]+", unfolded(text.encode())))
    try:
        for calendar in icalendar.Calendar.from_ical(b"\r\n".join(lines) + b"\r\n", multiple=True):
            _check(calendar.walk("VEVENT"), name)
            events += _occurrences(x_wr_timezone.to_standard(calendar), name)
            others += sum(part.name in ("VTODO", "VJOURNAL", "VFREEBUSY") for part in calendar.subcomponents)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, OSError) as error:
        raise InputError(f"{name}: this calendar is damaged: {one_line(str(error))[:200]}") from error
    held = sorted((event for event in events if not event.is_cancelled), key=lambda event: _instant(event.start))
    if not held:
        raise InputError(f"{name}: it has no events")
    skipped = {"cancelled event": len(events) - len(held), "task or note": others}
    return held, [
        f"skipped {plural(times, noun, noun.replace(' or', 's or') + 's')}" for noun, times in skipped.items() if times
    ]


def _check(events: Sequence[Any], name: str) -> None:
    """Refuse what the libraries would pass over, or would never finish."""
    occurrences = 0
    for number, event in enumerate(events, 1):
        place = f"{name}, event {number} ({show(_text(event, 'SUMMARY'))})"
        for key, why in event.errors:
            if (key or "").upper() in _OF_TIME or (key is None and "'X-" not in why):
                raise InputError(f"{place}: cannot read {key or 'a line'}: {one_line(why)[:200]}")
        if len(_each(event, "DTSTART")) != 1:
            raise InputError(f"{place}: it must have one start, as DTSTART")
        if "EXRULE" in event:
            raise InputError(f"{place}: EXRULE is no longer part of the format; list the dates in EXDATE")
        start, zone = event["DTSTART"].dt, event["DTSTART"].params.get("TZID")
        if zone and isinstance(start, datetime.datetime) and start.tzinfo is None:
            raise InputError(f"{place}: the time zone {show(str(zone))} is not known, and the file does not define it")
        occurrences += max(1, sum(_occurrences_of(rule, start, place) for rule in _each(event, "RRULE")))
        require_at_most(occurrences, MAX_SLOTS, f"{place}: slots")


def _occurrences_of(rule: Any, start: datetime.date, place: str) -> int:
    """About how many."""
    from dateutil.rrule import rrulestr

    if "COUNT" in rule and "UNTIL" not in rule and rule["COUNT"][0] >= 0:
        return int(rule["COUNT"][0])
    if "UNTIL" not in rule:
        raise LimitError(f"{place}: it repeats with no end; give it a last date, or a number of times")
    first, last = _wall_clock(start), _wall_clock(rule["UNTIL"][0])
    endless = re.sub(";?UNTIL=[^;]*", "", rule.to_ical().decode()).lstrip(";")
    sample = list(islice(rrulestr(endless, dtstart=first).replace(until=last), _SAMPLED))
    return len(sample) if len(sample) < _SAMPLED else int(_SAMPLED * ((last - first) / (sample[-1] - first)))


def _occurrences(calendar: Any, name: str) -> Iterator[Event]:
    import icalendar
    import recurring_ical_events

    events = calendar.walk("VEVENT")
    repeating = {_text(event, "UID") for event in events if any(key in event for key in _OF_A_SERIES)}
    series = icalendar.Calendar()
    for number, event in enumerate(events):
        if (uid := _text(event, "UID")) in repeating and (uid or any(key in event for key in _OF_A_SERIES)):
            event["UID"] = uid or f"event {number}"
            series.add_component(event)
        else:
            yield _event(event, uid)
    found = recurring_ical_events.of(series).between(*_ALL_TIME) if series.subcomponents else []
    require_at_most(len(found), MAX_SLOTS, f"{name}: slots")
    yield from (_event(event, uid="") for event in found)


def _event(event: Any, uid: str) -> Event:
    start = event["DTSTART"].dt
    end = event["DTEND"].dt if "DTEND" in event else start + event["DURATION"].dt if "DURATION" in event else None
    return Event(
        start=start,
        end=end if end is not None and _instant(end) > _instant(start) else None,
        summary=_text(event, "SUMMARY"),
        description=_text(event, "DESCRIPTION"),
        location=_text(event, "LOCATION"),
        uid=uid,
        sequence=int(number) if (number := _text(event, "SEQUENCE")).isdecimal() else 0,
        is_cancelled=_text(event, "STATUS").upper() == "CANCELLED",
    )


def _each(event: Any, key: str) -> list[Any]:
    found = event.get(key, [])
    return found if isinstance(found, list) else [found]


def _text(event: Any, key: str) -> str:
    return " ".join(map(str, _each(event, key))).strip()


def _wall_clock(moment: datetime.date) -> datetime.datetime:
    if isinstance(moment, datetime.datetime):
        return moment.replace(tzinfo=None)
    return datetime.datetime.combine(moment, datetime.time())


def _instant(moment: datetime.date) -> datetime.datetime:
    offset = moment.utcoffset() if isinstance(moment, datetime.datetime) else None
    return _wall_clock(moment) - (offset or datetime.timedelta())


def written(events: Sequence[Event], name: str | None) -> bytes:
    """A calendar takes an event for an update if its sequence number is higher. So those count seconds."""
    import icalendar

    calendar, now = icalendar.Calendar(), datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    calendar.add("PRODID", "-//dpedmodel//schedule//EN")
    calendar.add("VERSION", "2.0")
    for key in ("NAME", "X-WR-CALNAME") if one_line(name or "") else ():
        calendar[key] = _Text(one_line(name or ""))
    for event in events:
        calendar.add_component(component := icalendar.Event())
        component.add("DTSTAMP", now)
        component.add("SEQUENCE", max(event.sequence, int((now - _SEQUENCES_START).total_seconds())))
        component.add("DTSTART", event.start)
        if event.end is not None:
            component.add("DTEND", event.end)
        texts = {
            "UID": one_line(event.uid),
            "SUMMARY": one_line(event.summary),
            "LOCATION": one_line(event.location),
            "DESCRIPTION": "\n".join(map(one_line, event.description.split("\n"))),
            "STATUS": "CANCELLED" if event.is_cancelled else "CONFIRMED",
        }
        component.update({key: _Text(text) for key, text in texts.items() if text})
    return bytes(calendar.to_ical())


@dataclass
class _Text:
    """A value that escapes itself. The library would take the backslash and N of a Windows path for a line break."""

    text: str

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", self.text).replace("\n", "\\n").encode("utf-8", "backslashreplace")
