"""An expression, printed as Python that would make it again. What is very long or deep is cut short."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from dpedmodel.model import terms as sums

_MOST_SHOWN, _DEEPEST_SHOWN, _MOST_VISITED = 12, 5, 1000


@runtime_checkable
class Printable(Protocol):
    """What is needed of an `Expression`."""

    written: tuple[str, tuple[object, ...]] | None

    @property
    def parts(self) -> Sequence[tuple[Any, int]]: ...


def text(value: object, depth: int = 0, bracketed: bool = False) -> str:
    """`bracketed` asks for something that binds as tightly as a name does."""
    if not isinstance(value, Printable):
        return str(value)
    if depth > _DEEPEST_SHOWN:
        return "..."
    if value.written is None:
        is_variable = isinstance(value.parts[0][0], tuple)
        return f"({_sum(value, depth)})" if bracketed and not is_variable else _sum(value, depth)
    operator, operands = value.written
    if operator in ("abs", "dm.max", "dm.min"):
        shown = [text(operand, depth + 1) for operand in operands[:_MOST_SHOWN]]
        return f"{operator}({', '.join(shown + ['...'] * (len(operands) > _MOST_SHOWN))})"
    if operator == "~":
        return f"~{text(operands[0], depth + 1, bracketed=True)}"
    if operator == "implies":
        condition = text(operands[0], depth + 1, bracketed=True)
        return f"{f'({condition})' if condition[0] == '~' else condition}.implies({text(operands[1], depth + 1)})"
    joined = f" {operator} ".join(text(one, depth + 1, _needs_brackets(one, operator)) for one in operands)
    return f"({joined})" if bracketed else joined


def _needs_brackets(operand: object, operator: str) -> bool:
    inner = operand.written[0] if isinstance(operand, Printable) and operand.written else None
    return inner != operator if operator in ("&", "|") else inner is not None


def _sum(total: Printable, depth: int) -> str:
    """Operations stand as they were written, so the walk stops at those."""
    words, constant = dict[str, int](), 0
    pending: list[tuple[Any, int]] = [(total, 1)]
    visited = 0
    while pending and len(words) < _MOST_SHOWN and (words == {} or (visited := visited + 1) < _MOST_VISITED):
        part, factor = pending.pop()
        if part is None:
            constant += factor
        elif isinstance(part, tuple) or part.written is not None:
            word = f"x[{part[0]}, {part[1]!r}]" if isinstance(part, tuple) else text(part, depth + 1, bracketed=True)
            words[word] = words.get(word, 0) + factor
        else:
            pending += [(inner, factor * times) for inner, times in reversed(part.parts)]
    shown = [(word, factor) for word, factor in words.items() if factor]
    return sums.written([*shown, ("...", 1)] if pending else shown, constant)
