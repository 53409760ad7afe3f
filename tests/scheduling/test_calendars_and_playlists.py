"""Orders as `.ics` and `.m3u`, written and read."""

from pathlib import Path

import icalendar
import pytest
from support import CASES
from test_choosing import rows

import dpedmodel as dm
from dpedmodel.formats.tables import read_table

WEEK = {"dates": "2027-01-04..2027-01-07"}
pytestmark = pytest.mark.usefixtures("here")


def calendar(*events, name="in.ics"):
    lines = [line for event in events for line in ("BEGIN:VEVENT", *event.split(), "END:VEVENT")]
    Path(name).write_bytes("\r\n".join(["BEGIN:VCALENDAR", "VERSION:2.0", *lines, "END:VCALENDAR", ""]).encode())
    return name


def events_in(name):
    return icalendar.Calendar.from_ical(Path(name).read_bytes()).walk("VEVENT")


def saved(found, name, **options):
    found.save(name, **options)
    return events_in(name)


def starts(name):
    return [row[0] for row in read_table(name, []).rows]


@pytest.mark.parametrize(
    ("date", "start", "end"),
    [
        ("2027-01-04", "DTSTART;VALUE=DATE:20270104", "DTEND;VALUE=DATE:20270105"),
        ("2027-01-04..2027-01-10", "DTSTART;VALUE=DATE:20270104", "DTEND;VALUE=DATE:20270111"),
        ("2027-01-04 22:00-06:00", "DTSTART:20270104T220000", "DTEND:20270105T060000"),
        ("2027-01-04T09:30+01:00", "DTSTART:20270104T083000Z", "DTSTAMP"),
    ],
)
def test_an_event_is_a_day_or_a_time_as_its_slot_is(date, start, end):
    later = date.replace("2027", "2028")
    dm.schedule(
        rows("A"),
        "k",
        0,
        slots=[{"date": date}, {"date": later.replace("06:00", "23:00")}],
        when="date",
        published=[{"date": date, "k": "A"}],
    ).save("out.ics")
    text = Path("out.ics").read_bytes().decode()
    assert f"\r\n{start}\r\n{end}" in text
    assert text.count("BEGIN:VEVENT") == 1


def test_an_event_keeps_its_uid_when_its_slot_is_revised():
    old = saved(dm.schedule(rows("ABCD"), "k", 0, **WEEK), "old.ics")
    table = rows("ABE", note=["", "", "new"])
    new = saved(dm.schedule(table, "k", 0, dates="2027-01-04..2027-01-07", published="old.ics"), "new.ics")
    assert [event["UID"] for event in new] == [event["UID"] for event in old]
    assert len({event["UID"] for event in new}) == 4
    assert all(later["SEQUENCE"] > event["SEQUENCE"] for event, later in zip(old, new, strict=True))
    assert [event["STATUS"] for event in new].count("CANCELLED") == 1
    from_scratch = saved(dm.schedule(rows("WXYZV"), "k", 0, dates="2027-01-03..2027-01-07"), "again.ics")
    assert [event["UID"] for event in from_scratch[1:]] == [event["UID"] for event in old]
    other = saved(dm.schedule(rows("ABCD"), "k", 0, **WEEK), "other.ics", calendar_name="Kitchen")
    assert {event["UID"] for event in other}.isdisjoint(event["UID"] for event in old)


def test_slots_at_one_time_are_told_apart():
    shifts = [{"date": "2027-01-04", "role": role} for role in ("desk", "ward")]
    found = dm.schedule(rows("AB"), "k", 0, slots=shifts, when="date", published=[shifts[0] | {"k": "B"}])
    assert len({event["UID"] for event in saved(found, "out.ics")}) == 2
    again = dm.schedule(rows("AB"), "k", 0, slots=shifts[::-1], when="date", published="out.ics")
    assert [(x["role"], x["k"]) for x in again.records] == [("ward", "A"), ("desk", "B")]


def test_a_summary_that_was_changed_in_a_calendar_counts():
    table = rows("ABCD", team=["x", "y", "x", "y"], away=["", "", "", "2027-02-01"])
    dm.schedule(table, "k", 0, forbid="away", **WEEK).save("out.ics")
    text = Path("out.ics").read_text()
    assert "2027-02-01" not in text
    Path("edited.ics").write_text(text.replace("SUMMARY:A", "SUMMARY:b").replace("SUMMARY:B", "SUMMARY:A"))
    before, after = (dm.schedule(table, "k", 0, forbid="away", **WEEK, published=x) for x in ("out.ics", "edited.ics"))
    assert (before.kept, after.kept) == (4, 4)
    assert [{"A": "B", "B": "A"}.get(x["k"], x["k"]) for x in before.records] == [x["k"] for x in after.records]


def test_a_calendar_from_elsewhere_is_a_published_order_or_what_came_before():
    name = calendar("UID:one DTSTART;VALUE=DATE:20270105 SUMMARY:D", "UID:two DTSTART;VALUE=DATE:20270107 SUMMARY:A")
    found = dm.schedule(rows("ABCD"), "k", 0, **WEEK, published=name)
    assert [(event["SUMMARY"], event["UID"]) for event in saved(found, "out.ics")[1::2]] == [("D", "one"), ("A", "two")]
    following = dm.schedule(rows("AB"), "k", "2d", dates="2027-01-08..2027-01-09", after=name)
    assert [record["k"] for record in following.records] == ["B", "A"]


@pytest.mark.parametrize(
    "cell", ["a\r\nEND:VEVENT\r\nBEGIN:VEVENT", "a\rURL:x", "a\u2028b;c,d\\e: f", "C:\\New - x", "\u00e9" * 99]
)
def test_a_cell_stays_text_in_a_calendar(cell):
    table = [{"k": cell, "more\nX:y": cell}, {"k": "b", "more\nX:y": ""}]
    events = saved(dm.schedule(table, "k", 0, **WEEK), "out.ics")
    assert sorted(event["SUMMARY"] for event in events) == sorted([" ".join(cell.split()), "b"])
    assert all(len(event) == 8 for event in events)
    assert max(map(len, Path("out.ics").read_bytes().split(b"\r\n"))) <= 75
    assert dm.schedule(table, "k", 0, **WEEK, published="out.ics").changed == []


def test_repeating_events_are_slots_in_their_time_zone():
    zone = "TZID=Europe/Prague"
    name = calendar(
        f"UID:a DTSTART;{zone}:20270314T090000 RRULE:FREQ=WEEKLY;COUNT=5 EXDATE;{zone}:20270321T090000",
        f"UID:a RECURRENCE-ID;{zone}:20270404T090000 DTSTART;{zone}:20270403T180000",
        f"UID:a RECURRENCE-ID;{zone}:20270411T090000 DTSTART;{zone}:20270411T090000 STATUS:CANCELLED",
    )
    assert starts(name) == ["2027-03-14 09:00+01:00", "2027-03-28 09:00+02:00", "2027-04-03 18:00+02:00"]
    found = dm.schedule(rows("AAB"), "k", "14d", slots=name)
    assert [record["k"] for record in found.records] == ["A", "B", "A"]
    assert found.notes == ["in.ics: skipped 1 cancelled event"]


def test_events_that_share_a_uid_or_have_none_are_all_read():
    days = [f"DTSTART;VALUE=DATE:1960010{day}" for day in (1, 2, 3, 5)]
    series = "RRULE:FREQ=DAILY;COUNT=2"
    assert (
        len(starts(calendar(f"UID:a {days[0]}", f"UID:a {days[1]}", f"{days[2]} {series}", f"{days[3]} {series}"))) == 6
    )


def test_a_line_may_be_folded_within_a_character_and_end_in_spaces():
    path = Path(calendar("DTSTART:20270104T090000 SUMMARY:Zo\u00eb"))
    path.write_bytes(path.read_bytes().replace(b"\r\n", b" \r\n").replace(b"\xc3", b"\xc3\r\n "))
    assert read_table(path, []).rows[0][2] == "Zo\u00eb"


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("DTSTART:20270104T090000 RRULE:FREQ=DAILY SUMMARY:Duty", r"event 1 \('Duty'\): it repeats with no end"),
        ("DTSTART:20270104T090000 RRULE:FREQ=SECONDLY;COUNT=1000001", "past the limit of 1,000,000"),
        ("DTSTART:20270104T090000 RRULE:FREQ=MINUTELY;UNTIL=20991231T000000Z", "past the limit of 1,000,000"),
        ("DTSTART;TZID=Nowhere:20270104T090000", "the time zone 'Nowhere' is not known"),
        ("DTSTART:soon", "cannot read DTSTART"),
        ("SUMMARY:Duty", "it must have one start"),
    ],
)
def test_a_calendar_that_gives_no_slots_is_refused(event, message):
    with pytest.raises(dm.InputError, match=message):
        dm.schedule(rows("A"), "k", 0, slots=calendar(event))


@pytest.mark.parametrize(
    ("name", "message"), [("out.ics", "needs slots with dates"), ("out.m3u", "needs a column 'path'")]
)
def test_an_order_that_lacks_what_a_format_needs_is_refused(name, message):
    with pytest.raises(dm.InputError, match=message):
        dm.schedule(rows("AB"), "k", 1).save(name)
    assert not Path(name).exists()


def test_an_unknown_suffix_gets_csv_and_a_note():
    (note,) = dm.schedule(rows("A"), "k", 1).save("out.pls")
    assert "written as CSV" in note
    assert Path("out.pls").read_text() == "k\nA\n"


def tracks(text):
    return sorted(text.replace("\r", "").partition("#EXTINF")[2].split("#EXTINF"))


def test_a_playlist_is_spaced_and_stays_a_playlist(cli):
    assert cli("schedule", CASES / "mix.m3u", "--by", "artist", "--gap", 2, "-o", "out.m3u").code == 0
    assert tracks(Path("out.m3u").read_text()) == tracks((CASES / "mix.m3u").read_text())
    assert dm.audit("out.m3u", "artist", 2).valid


PLAYLIST = [
    "#EXTM3U",
    "#PLAYLIST:Caf\u00e9",
    '#EXTINF:12.5 logo="a,b.png",Bj\u00f6rk - One - Live',
    "#EXTVLCOPT:start-time=3",
    "C:\\Music\\Bj\u00f6rk\\1.mp3 ",
    "#EXTGRP:Radio",
    "#EXTINF:-1,Bj\u00f6rk - Two",
    "http://example.invalid/2?x=1",
    "#EXTINF:7,Three",
    "3.ogg",
    "# the end",
]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_tracks_lines_travel_with_it_and_no_byte_of_them_changes(encoding, line_end):
    def as_saved(lines):
        return "".join(line + line_end for line in lines)

    Path("in.m3u").write_bytes(as_saved(PLAYLIST).encode(encoding))
    found = dm.schedule("in.m3u", "artist", 1)
    assert [list(record.values())[:3] for record in found.records] == [
        ["Bj\u00f6rk", "One - Live", "12.5"],
        ["", "Three", "7"],
        ["Bj\u00f6rk", "Two", ""],
    ]
    found.save("out.m3u"), found.save("out.m3u8")
    spaced = as_saved([*PLAYLIST[:5], *PLAYLIST[8:10], *PLAYLIST[5:8], PLAYLIST[10]])
    assert Path("out.m3u").read_bytes() == spaced.encode(encoding)
    assert Path("out.m3u8").read_bytes().decode("utf-8-sig") == spaced


def test_without_extinf_the_names_are_guessed_and_a_note_says_so():
    Path("in.m3u").write_text("a/01 - Ada - One.mp3\n\nfile:///b/Ada%20-%20Two.flac\nc\\Three.mp3\n")
    found = dm.schedule("in.m3u", "artist", 1)
    assert [(x["artist"], x["title"]) for x in found.records] == [("Ada", "One"), ("", "Three"), ("Ada", "Two")]
    assert "guessed from the files' names" in found.notes[0]
    found.save("out.m3u")
    assert "#" not in Path("out.m3u").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#EXTM3U\n#EXTINF:1,a\n", "line 2: no path follows the last"),
        ("#EXTINF:1,a\n#EXTINF:2,b\nb.mp3\n", "line 1: no path follows this"),
        ("#EXTINF:3:25,a\na.mp3\n", "line 1: expected #EXTINF:SECONDS"),
        ("#EXTM3U\n#EXT-X-TARGETDURATION:10\n#EXTINF:9,\n1.ts\n", "the pieces of a stream"),
        ("#EXTM3U\n", "it has no tracks"),
    ],
)
def test_a_damaged_playlist_is_refused(text, message):
    Path("in.m3u").write_text(text)
    with pytest.raises(dm.InputError, match=message):
        dm.schedule("in.m3u", "artist", 1)


def test_a_cell_stays_text_in_a_playlist():
    table = [{"artist": "Ada\n/etc/passwd", "title": "x\r#EXTINF:1,y\u2028z", "length": "3:25", "path": "#1.mp3"}]
    (note,) = dm.schedule(table, "artist", 1, duration="length").save("out.m3u")
    assert Path("out.m3u").read_text() == "#EXTM3U\n#EXTINF:205,Ada /etc/passwd - x #EXTINF:1,y z\n./#1.mp3\n"
    assert "would be a comment" in note
    with pytest.raises(dm.InputError, match="row 1, column 'path': a playlist cannot hold a path of several lines"):
        dm.schedule([{"artist": "Ada", "path": "a.mp3\nb.mp3"}], "artist", 1).save("out.m3u")


@pytest.mark.parametrize(
    ("zone", "start"), [("America/New_York", "20270311T010000Z"), ("Asia/Tokyo", "20270310T110000Z")]
)
def test_a_slot_keeps_its_time_on_either_side_of_greenwich(zone, start):
    name = calendar(f"DTSTART;TZID={zone}:20270310T200000 DURATION:PT2H")
    found = dm.schedule(rows("A"), "k", 0, slots=name)
    (event,) = saved(found, "out.ics")
    assert (event["DTSTART"].to_ical().decode(), event.duration.seconds, found.notes) == (start, 7200, [])


def test_notes_say_what_becomes_of_events_from_elsewhere():
    name = calendar("UID:one DTSTART;VALUE=DATE:20270104 DTEND;VALUE=DATE:20270106 SUMMARY:A")
    found = dm.schedule(rows("AB"), "k", 0, **WEEK, published=name)
    assert "counts for its first day alone" in found.notes[0]
    assert "will be replaced" in found.save("out.ics")[0]
