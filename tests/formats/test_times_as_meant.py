"""Values that are formatted here in many ways. Each is read as it was meant, or refused."""

import datetime
import random
from collections import Counter

import pytest

import dpedmodel as dm
from dpedmodel.formats import date_grammar, dates, durations
from dpedmodel.formats.table import from_records

DATE_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%b. %d %Y", "%a %Y-%m-%d"]
DATE_FORMS += ["%A, %d %B %Y", "%Y-%m-%d (%a)", "%d/%m/%Y", "%m/%d/%Y", "%a %m/%d/%y", "%Y %b %d", "%d. %B %Y"]
ODD_DATE_FORMS = ["%Y%m%d", "%d/%m", "%Y-%j", "%G-W%V-%u", "%d%b%y", "week %V, %Y-%m-%d", "%Y-%m-%d?", "c. %d %B %Y"]
TIME_FORMS = [" %H:%M", " %H:%M:%S", ", %I:%M %p", " at %I:%M%p", " %Hh%M", " %H:%M:%S.000", " %I.%M %p"]
TIME_FORMS += ["-%H:%M", "/%H:%M"]
ODD_TIME_FORMS = [" %H%M", " %H.%M", "T%H%M%S", " %H:%M or so", " %H-%M", " %H:%M Uhr", "_%H:%M"]
ZONE_FORMS = ["{sign}{hours:02}:{minutes:02}", " {sign}{hours:02}{minutes:02}", " UTC{sign}{hours:02}:{minutes:02}"]
ZONE_FORMS += [" GMT{sign}{hours}:{minutes:02}", " {sign}{hours:02}:{minutes:02}", " {sign}{hours:02}{minutes:02} XST"]
OFFSETS = [-600, -480, -210, -60, 0, 60, 330, 345, 780]
EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def instants(texts):
    return [moment.instant for moment in dates.read_moments(texts, str).moments]


def a_column_of_dates(rng, date_form, time_form):
    """Its cells, and the instants that they mean."""
    zone_form = rng.choice(ZONE_FORMS) if time_form and rng.random() < 0.4 else ""
    offset = rng.choice(OFFSETS) if zone_form else 0
    zone = zone_form.format(sign="-" if offset < 0 else "+", hours=abs(offset) // 60, minutes=abs(offset) % 60)
    when = datetime.datetime(
        rng.randint(1990, 2060), 1, 1, tzinfo=datetime.timezone(datetime.timedelta(minutes=offset))
    )
    texts, meant = [], []
    for _ in range(rng.randint(1, 4)):
        when += datetime.timedelta(days=rng.randint(1, 90), minutes=rng.randrange(1440) if time_form else 0)
        texts.append(rng.choice([str, str.upper, str.lower])(when.strftime(date_form + time_form)) + zone)
        meant.append((when - EPOCH) // datetime.timedelta(milliseconds=1))
    return texts, meant


def test_dates_are_read_as_meant_or_refused():
    rng, read = random.Random(0), Counter()
    for _ in range(4000):
        date_form = rng.choice(DATE_FORMS + ODD_DATE_FORMS)
        time_form = rng.choice(["", *TIME_FORMS, *ODD_TIME_FORMS])
        texts, meant = a_column_of_dates(rng, date_form, time_form)
        try:
            column = dates.read_moments(texts, str)
        except dm.InputError:
            continue
        assert [moment.instant for moment in column.moments] == meant or column.notes, texts
        read.update([date_form, time_form])
    assert [form for form in DATE_FORMS + TIME_FORMS if read[form] < 20] == []


def test_a_day_and_a_time_are_read_apart_as_they_are_together():
    rng = random.Random(4)
    for _ in range(1500):
        text = a_column_of_dates(rng, rng.choice(DATE_FORMS + ODD_DATE_FORMS), rng.choice([*TIME_FORMS, "T%H:%M"]))[0][
            0
        ]
        assert date_grammar.one_moment(text) == date_grammar._part_by_part(text)


def test_a_stray_character_is_never_skipped():
    rng = random.Random(1)
    for _ in range(1500):
        text = a_column_of_dates(rng, rng.choice(DATE_FORMS), rng.choice(["", *TIME_FORMS]))[0][0]
        at = rng.randint(0, len(text))
        with pytest.raises(dm.InputError):
            instants([text[:at] + rng.choice("?*#=q~\u0663") + text[at:]])


def test_any_text_gets_an_answer():
    rng = random.Random(2)
    pieces = [".", "..", ",", " ", "-", ":", "/", "T", "Z", "h", "pm", "Mon", "Mar", "2027", "03", "1", "24", "(", "+"]
    answers = Counter()
    for _ in range(6000):
        try:
            instants([dates.as_text("".join(rng.choices(pieces, k=rng.randint(1, 7))))])
            answers["read"] += 1
        except dm.InputError:
            answers["refused"] += 1
    assert min(answers["read"], answers["refused"]) > 20


@pytest.mark.parametrize(("text", "is_read"), [("1 March 2027.", True), ("Acme Inc.", False), (".", False)])
def test_a_full_stop_may_end_a_date(text, is_read):
    assert (date_grammar.one_moment(text) is not None) == is_read


@pytest.mark.parametrize("text", ["2027-03-15-18:10", "15.03.2027.T18:10", "2027-03-15 18h10Z"])
def test_a_day_and_its_time_are_no_span(text):
    assert instants([text]) == instants(["2027-03-15 18:10"])


@pytest.mark.parametrize("text", ["2027-03-15..18:10", "18:10 to 2027-03-15", "18:10-15.03.2027", "Mon..18:10"])
def test_no_span_runs_between_a_day_and_a_time(text):
    with pytest.raises(dm.InputError, match="expected a date"):
        instants([text])


UNIT_WORDS = {
    1: ["ms", "milliseconds", "msec"],
    1000: ["s", "sec", "seconds", "Sekunden"],
    60_000: ["min", "mins", "minutes", "Minuten"],
    3_600_000: ["h", "hrs", "hours", "Stunden", "heures"],
    86_400_000: ["d", "days", "Tage", "jours"],
    604_800_000: ["wks", "weeks", "Wochen"],
    None: ["months", "years", "frames", "quarter hours"],
}
HEADER_FORMS = ["Duration ({})", "Length [{}]", "length_{}", "Duration in {}", "{}", "Time, {}", "Duration/{}"]


def test_a_unit_in_the_header_is_honored_or_questioned():
    for size, words in UNIT_WORDS.items():
        for header in (form.format(word) for form in HEADER_FORMS for word in words):
            notes = []
            try:
                found = durations.read_column(from_records([{header: "2"}]), header, notes)
            except dm.InputError:
                assert size is None, header
            else:
                is_questioned = any("is read as seconds" in note for note in notes)
                assert found == [2 * (size or 0)] or (is_questioned and "(" not in header), header


@pytest.mark.parametrize("header", ["Length (15 min)", "Length in 15 min"])
def test_a_multiple_of_a_unit_is_not_that_unit(header):
    with pytest.raises(dm.InputError, match="not known how long 2 is"):
        durations.read_column(from_records([{header: "2"}]), header, [])


def test_durations_are_read_as_meant_or_refused():
    forms = {
        "{h}:{m:02}:{s:02}": "length",
        "{minutes}:{s:02}": "length (m:ss)",
        "{h}h {m}m {s}s": "Duration (days)",
        "{h} hours {m} min {s} sec": "length",
        "PT{h}H{m}M{s}S": "length",
        "{seconds}": "length",
        "{seconds}000": "duration_ms",
        "{seconds},0": "Length (s)",
    }
    odd_forms = ["{seconds:,}", "{h}h{m}", "{minutes}'{s:02}", "about {seconds}", "{h}.{m:02}.{s:02}", "{seconds}s+"]
    rng, read = random.Random(3), Counter()
    for _ in range(1500):
        form, seconds = rng.choice([*forms, *odd_forms]), rng.randrange(10 ** rng.randint(1, 5))
        parts = {"h": seconds // 3600, "m": seconds // 60 % 60, "s": seconds % 60, "minutes": seconds // 60}
        text, header = form.format(seconds=seconds, **parts), forms.get(form, "length")
        try:
            found = durations.read_column(from_records([{header: text}]), header, [])
        except dm.InputError:
            continue
        assert found == [1000 * seconds], (header, text)
        read[form] += 1
    assert [form for form in forms if read[form] < 50] == []
