"""DIMACS `.col` graphs. Vertices and colors are named "1", "2", ..., as in the file."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass, field

from dpedmodel.model.checks import natural, plural, show
from dpedmodel.model.errors import InputError, InputWarning
from dpedmodel.model.instance import Instance
from dpedmodel.model.limits import MAX_COLORS, require_at_most

MAX_DIMACS_VERTICES = 10_000_000
_MULTICOLORING = "belongs to multicoloring or bandwidth coloring, which is another problem"


@dataclass
class _Graph:
    colors: int
    size: int | None = None
    declared_edges: int = 0
    edge_lines: int = 0
    edges: set[tuple[int, int]] = field(default_factory=set)
    lists: dict[int, list[str]] = field(default_factory=dict)
    loops: list[str] = field(default_factory=list)

    def read(self, words: list[str], place: str) -> None:
        kind = words[0].lower()
        if kind == "p":
            self._header(words, place)
        elif kind == "n" or (kind == "e" and len(words) == 4):
            raise InputError(f"{place}: a {'vertex' if kind == 'n' else 'edge'} weight {_MULTICOLORING}")
        elif kind in ("d", "v", "x"):  # how the graph was made: its dimension, coordinates and parameters
            return
        elif kind not in ("e", "f"):
            raise InputError(f"{place}: expected a line starting with c, p, e or f, got {show(' '.join(words))}")
        elif self.size is None:
            raise InputError(f"{place}: the 'p edge VERTICES EDGES' line must come first")
        elif kind == "e" and len(words) == 3:
            u, v = sorted(_number(word, place, "vertex", self.size) - 1 for word in words[1:])
            self.edge_lines += 1
            if u == v:
                self.loops.append(f"{place}: dropped the self-loop at vertex {u + 1}")
            else:
                self.edges.add((u, v))
        elif kind == "f" and len(words) >= 2:
            vertex = _number(words[1], place, "vertex", self.size) - 1
            if vertex in self.lists:
                raise InputError(f"{place}: vertex {vertex + 1} already has a list")
            self.lists[vertex] = [str(_number(word, place, "color", self.colors)) for word in words[2:]]
        else:
            raise InputError(f"{place}: expected 'e U V' or 'f V COLOR...', got {show(' '.join(words))}")

    def _header(self, words: list[str], place: str) -> None:
        if self.size is not None:
            raise InputError(f"{place}: a second 'p' line")
        if words[1:2] == ["band"]:
            raise InputError(f"{place}: 'p band' {_MULTICOLORING}")
        if not re.fullmatch(r"p (edges?|col) [0-9]{1,30} [0-9]{1,30}", " ".join(words).lower()):
            raise InputError(f"{place}: expected 'p edge VERTICES EDGES', got {show(' '.join(words))}")
        self.size, self.declared_edges = int(words[2]), int(words[3])
        require_at_most(self.size, MAX_DIMACS_VERTICES, f"{place}: vertices")


def _number(word: str, place: str, what: str, most: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 30 and 1 <= int(word) <= most):
        raise InputError(f"{place}: expected a {what} from 1 to {most}, got {show(word)}")
    return int(word)


def refuse_binary(data: bytes, name: str) -> None:
    """The binary format starts with the length of a text preamble, which a bit matrix follows."""
    length = re.match(rb"(\d{1,9})\r?\n(?=[cp])", data)
    if length and re.search(rb"^p \w+ \d+ \d+", data[length.end() : length.end() + int(length[1])], re.MULTILINE):
        raise InputError(f"{name}: this is the binary DIMACS format (.col.b); convert it to text with bin2asc")


def parse_dimacs(text: str, name: str, colors: int, distance: int = 1, equitable: bool = False) -> Instance:
    """The instance of coloring a DIMACS graph with `colors` colors."""
    require_at_most(natural(colors, "colors"), MAX_COLORS, "colors")
    graph = _Graph(colors)
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        words = line.split()
        if words and words[0][0] not in "cC":
            graph.read(words, f"{name}, line {number}")
    if graph.size is None:
        raise InputError(f"{name}: there is no 'p edge VERTICES EDGES' line")
    if graph.loops:
        more = f" ({len(graph.loops)} loop lines in all)" if len(graph.loops) > 1 else ""
        warnings.warn(graph.loops[0] + more, InputWarning, stacklevel=3)
    if graph.declared_edges not in (graph.edge_lines, len(graph.edges), 2 * len(graph.edges)):
        message = f"{name}: the 'p' line declares {plural(graph.declared_edges, 'edge')}"
        warnings.warn(f"{message}, but the file has {graph.edge_lines:,}", InputWarning, stacklevel=3)
    palette = [str(color) for color in range(1, colors + 1)]
    demands = None
    if equitable and colors:
        share, larger = divmod(graph.size, colors)
        if larger and graph.lists:
            # Fixing which classes are the larger ones loses nothing only if colors are interchangeable.
            raise InputError(f"{name}: with 'f' lists, equitable needs colors that divide the vertices evenly")
        demands = {color: share + (index < larger) for index, color in enumerate(palette)}
    shape = {"vertices": [str(v) for v in range(1, graph.size + 1)], "edges": list(graph.edges)}
    return Instance(shape, palette, distance, lists=graph.lists, demands=demands)
