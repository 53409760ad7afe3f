"""M3U playlists as tables. A path is only ever text here: nothing that a playlist names is opened."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from dpedmodel.formats.cells import one_line, text_of
from dpedmodel.formats.table import Table
from dpedmodel.formats.text import decode_text, encoding_of
from dpedmodel.model.checks import plural, show
from dpedmodel.model.errors import InputError

SUFFIXES = (".m3u", ".m3u8")
MARK = "#EXTM3U"
COLUMNS = ARTIST, TITLE, SECONDS, PATH = "artist", "title", "seconds", "path"

_LINE_END = re.compile(r"\r\n|\r|\n")
_INFO = re.compile(
    r'#EXTINF:\s*(?P<seconds>-?[0-9]+(?:\.[0-9]*)?)?(?P<rest>(?:[^,"]|"[^"]*")*)(?:,(?P<name>.*))?', re.I
)
_OF_THE_LIST = re.compile(r"#(?:EXTM3U|PLAYLIST:|EXTENC:)", re.I)
_OF_A_STREAM = re.compile(r"#EXT-X-(?:TARGETDURATION|STREAM-INF|MEDIA-SEQUENCE)", re.I)
_DASH = re.compile(r"\s[-\u2013\u2014]\s")
_TRACK_NUMBER = re.compile(r"[0-9]{1,3}(?: - |\. ?)|0[0-9] ")


class Wrapping(NamedTuple):
    """How a playlist was saved, and its lines before the first track and after the last."""

    encoding: str = "utf-8"
    line_end: str = "\n"
    head: Sequence[str] = (MARK,)
    tail: Sequence[str] = ()


class Track(str):
    """A path from a playlist. As a cell, it takes the `lines` that stood before it wherever its row goes."""

    lines: Sequence[str]
    wrapping: Wrapping


def read(data: bytes, name: str, encoding: str | None) -> Table:
    """A row has the number of its path's line."""
    text = decode_text(data, name, encoding, "give --encoding, or save it as .m3u8")
    found, tracks = Table(name, list(COLUMNS), [], []), list[Track]()
    head, waiting = list[str](), list[tuple[int, str]]()
    for number, line in enumerate(_LINE_END.split(text), 1):
        start = line.lstrip("\ufeff \t")
        if _OF_A_STREAM.match(start):
            raise InputError(f"{name}, line {number}: this lists the pieces of a stream, which have one order")
        is_a_first_comment = start.startswith("#") and not (tracks or waiting or start.upper().startswith("#EXT"))
        if _OF_THE_LIST.match(start) or is_a_first_comment:
            head += [start] if start not in head else []
        elif start.startswith("#"):
            waiting.append((number, start))
        elif start.strip():
            tracks.append(track := Track(line))
            track.lines = tuple(own for _, own in waiting)
            found.rows.append([*_described(track, _info(waiting, name)), track])
            found.numbers.append(number)
            waiting = []
    if _info(waiting, name) is not None:
        raise InputError(f"{name}, line {waiting[-1][0]}: no path follows the last #EXTINF; is the file cut short?")
    if not tracks:
        raise InputError(f"{name}: it has no tracks")
    line_end = _LINE_END.search(text)
    wrapping = Wrapping(
        encoding_of(data, encoding), line_end[0] if line_end else "\n", tuple(head), tuple(line for _, line in waiting)
    )
    for track in tracks:
        track.wrapping = wrapping
    if guessed := [row for row in found.rows if not any(map(_INFO.match, row[-1].lines))]:
        artist, title, _, path = guessed[0]
        found.notes.append(
            f"with no #EXTINF, the names of {plural(len(guessed), 'track')} are guessed from the files' names: "
            f"{show(path)} is {show(title)} by {show(artist) if artist else 'no known artist'}"
        )
    return found


def _info(lines: Sequence[tuple[int, str]], name: str) -> re.Match[str] | None:
    own = [(number, line) for number, line in lines if line.upper().startswith("#EXTINF:")]
    if len(own) > 1:
        raise InputError(f"{name}, line {own[0][0]}: no path follows this #EXTINF before the next; delete it")
    if not own:
        return None
    if (info := _INFO.fullmatch(own[0][1])) is None or info["rest"][:1].strip():
        raise InputError(f"{name}, line {own[0][0]}: expected #EXTINF:SECONDS,ARTIST - TITLE; got {show(own[0][1])}")
    return info


def _described(track: Track, info: re.Match[str] | None) -> tuple[str, str, str]:
    """Its artist, title and seconds. Negative seconds stand for none."""
    seconds, name = (info["seconds"] or "", (info["name"] or "").strip()) if info else ("", "")
    *artist, title = (part.strip() for part in _DASH.split(name or _file_name(track), maxsplit=1))
    artist += (line.partition(":")[2].strip() for line in track.lines if line.upper().startswith("#EXTART:"))
    return next(iter(artist), ""), title, "" if seconds.startswith("-") else seconds


def _file_name(path: str) -> str:
    """Without its folders, its extension, and a track's number."""
    name = re.split(r"[/\\]", unquote(path.partition("?")[0]) if "://" in path else path)[-1].strip()
    name = re.sub(r"\.[A-Za-z0-9]{2,5}$", "", name)
    return name[number.end() :] if (number := _TRACK_NUMBER.match(name)) else name


class Entry(NamedTuple):
    """The cells of a row to write. `place` names its path in messages."""

    artist: object
    title: object
    seconds: int | None
    path: object
    place: str


def written(entries: Sequence[Entry], is_utf8: bool, bom: bool) -> tuple[bytes, list[str]]:
    """A playlist that was read is saved as it was, unless it `is_utf8` by its name. There may be notes."""
    wrapping = next((one.path.wrapping for one in entries if isinstance(one.path, Track)), Wrapping())
    notes, lines = list[str](), list(wrapping.head)
    for entry in entries:
        lines += [*entry.path.lines, entry.path] if isinstance(entry.path, Track) else _new_lines(entry, notes)
    lines += wrapping.tail
    encoding = wrapping.encoding
    if bom or (is_utf8 and encoding != "utf-8-sig") or not _can_encode(lines, encoding):
        encoding = "utf-8-sig" if bom else "utf-8"
        lines = ["#EXTENC:UTF-8" if line.upper().startswith("#EXTENC:") else line for line in lines]
    return "".join(line + wrapping.line_end for line in lines).encode(encoding, "backslashreplace"), notes[:1]


def _can_encode(lines: Sequence[str], encoding: str) -> bool:
    text = "".join(lines)
    return text.encode(encoding, "ignore").decode(encoding) == text


def _new_lines(entry: Entry, notes: list[str]) -> Iterator[str]:
    path = text_of(entry.path)
    if not path.strip():
        raise InputError(f"{entry.place}: the cell is empty, and a playlist needs each track's path")
    if len(f"{path}.".splitlines()) > 1 or "\0" in path:
        raise InputError(f"{entry.place}: a playlist cannot hold a path of several lines; got {show(path)}")
    name = " - ".join(filter(None, (one_line(text_of(cell)) for cell in (entry.artist, entry.title))))
    if name or entry.seconds is not None:
        yield f"#EXTINF:{-1 if entry.seconds is None else entry.seconds},{name or _file_name(path)}"
    if path.lstrip("\ufeff \t").startswith("#"):
        notes.append(f"put ./ before each path that starts with #, such as {show(path)}; it would be a comment")
        path = f"./{path}"
    yield path
