"""The header of an exported model: what made it, from which instance, and what its variables mean."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from urllib.parse import quote

from dpedmodel.encodings.choices import NUMBERING, Choices
from dpedmodel.model.errors import InputError
from dpedmodel.model.instance import Instance
from dpedmodel.model.version import __version__
from dpedmodel.runtime.options import format_value

_PATTERN = re.compile(
    rb"dpedmodel \S+ format=(\w+) numbering=(\d+)\b.{0,20}?instance ([0-9a-f]{64})((?:.{0,20}?option \w+=\w+)*)",
    re.DOTALL,
)
_CONVERSION = re.compile(rb"value = (-?)objective(?: ([-+] \d+))?")


@dataclass(frozen=True)
class Header:
    """What `decode` needs to know about a model. A coloring's value is `sign` times its objective plus `shift`.

    A `sign` of 0 says that the model has no objective, or that its header does not tell.
    """

    format: str
    fingerprint: str
    options: dict[str, str]
    sign: int = 0
    shift: int = 0

    @property
    def pruned(self) -> bool:
        """Whether its choices leave out what the precoloring and the demands rule out."""
        return self.options.get("model") not in ("integer", "global") and self.format != "xcsp3"


def identity(instance: Instance, format: str, options: Mapping[str, object]) -> list[str]:
    """The first lines. Like all comment lines, they are ASCII and short enough for fixed MPS."""
    return [
        f"dpedmodel {__version__} format={format} numbering={NUMBERING}",
        f"instance {instance.fingerprint}",
        *(f"option {name}={format_value(value)}" for name, value in options.items() if _is_told(name, value)),
        *["symmetry is broken: do not add constraints; export with symmetry=off"] * bool(options.get("symmetry")),
    ]


def _is_told(name: str, value: object) -> bool:
    return name != "max_size" and (name, value) not in (("hard", False), ("model", "linear"), ("header", "none"))


def conversion(sign: int, shift: int = 0) -> str:
    """The line that says how a coloring's value follows from the objective that a solver prints."""
    return f"value = {'-' * (sign < 0)}objective" + f" {'-' if shift < 0 else '+'} {abs(shift)}" * bool(shift)


def colors(instance: Instance) -> Iterator[str]:
    """Their names are percent-encoded, so that they stay inert."""
    for color, name in enumerate(instance.colors):
        yield f"color {color} {quote(name[:60], safe='', errors='backslashreplace')}"[:76]


def legend(choices: Choices, first: int = 1) -> Iterator[str]:
    """The colors, and each vertex's variables."""
    yield from colors(choices.instance)
    for at in range(0, choices.instance.size, 1000):
        starts = choices.starts[at : at + 1001].tolist()
        numbers = list(map(str, choices.color[starts[0] : starts[-1]].tolist()))
        step = 32 // (1 + len(str(len(choices.instance.colors))))
        for v in range(len(starts) - 1):
            for lo in range(starts[v], starts[v + 1], step):
                hi = min(lo + step, starts[v + 1])
                own = " ".join(numbers[lo - starts[0] : hi - starts[0]])
                yield f"{lo + first}-{hi + first - 1}: vertex {at + v}, colors {own}"


def read(start: bytes, name: str) -> Header:
    """The header, from the first bytes of a model."""
    found = _PATTERN.search(start.replace(b"\0", b""))
    if found is None:
        raise InputError(f"{name}: this is not a model from `dpedmodel export`: its header is missing")
    if int(found[2]) != NUMBERING:
        raise InputError(f"{name}: a later release of dpedmodel made this model; upgrade to decode it")
    options = dict(re.findall(r"option (\w+)=(\w+)", found[4].decode("latin-1")))
    told = _CONVERSION.search(start)
    sign, shift = (0, 0) if told is None else (-1 if told[1] else 1, int((told[2] or b"0").replace(b" ", b"")))
    return Header(found[1].decode(), found[3].decode(), options, sign, shift)
