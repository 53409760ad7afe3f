"""DIMACS, DRAT and LRAT files as lists of numbers. Each of those formats ends a list with 0, in text and in binary."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpedmodel.model.arrays import Indices, Ints, Longs

DELETE = 2**31 - 1  # stands for the letter d of a text file
_LARGEST = 2**30
_CHUNK = 1 << 23
_NO_STEP = re.compile(rb"^[cps].*\n?", re.MULTILINE)  # a comment, a header or a verdict
_ODD_WORD = re.compile(rb"[^-\dd\s]|-(?!\d)|\S[-d]|d\S|\d{11}")


class MalformedError(ValueError):
    """It is not in the format that was tried."""


class Lists(NamedTuple):
    """List k is `numbers[first[k]:first[k + 1]]`."""

    numbers: Ints
    first: Longs

    @classmethod
    def ended_by_zeros(cls, numbers: Ints) -> Lists:
        if len(numbers) and numbers[-1] != 0:
            raise MalformedError("its last step does not end with 0")
        zeros = np.flatnonzero(numbers == 0)
        return cls(numbers[numbers != 0], np.append(0, zeros - np.arange(len(zeros))))

    @property
    def amount(self) -> int:
        return len(self.first) - 1

    @property
    def lengths(self) -> Longs:
        return np.diff(self.first)

    def at(self, place: int) -> Ints:
        """The number at a place in each list; 0 for a list that is too short."""
        found, is_long_enough = np.zeros(self.amount, dtype=np.int32), self.lengths > place
        found[is_long_enough] = self.numbers[self.first[:-1][is_long_enough] + place]
        return found

    def only(self, is_kept: np.ndarray) -> Lists:
        return Lists(self.numbers[np.repeat(is_kept, self.lengths)], np.append(0, np.cumsum(self.lengths[is_kept])))

    def without_first(self, where: np.ndarray | None = None) -> Lists:
        """Without the first number of each list, or of some. Those must not be empty."""
        where = np.ones(self.amount, dtype=bool) if where is None else where
        if not self.lengths[where].all():
            raise MalformedError("a step is empty")
        return Lists(np.delete(self.numbers, self.first[:-1][where]), self.first - np.append(0, np.cumsum(where)))

    def then(self, other: Lists) -> Lists:
        return Lists(np.append(self.numbers, other.numbers), np.append(self.first, other.first[1:] + self.first[-1]))

    def signed(self) -> Lists:
        """A binary file writes x as 2 |x| + (x < 0)."""
        if (self.numbers == 1).any():
            raise MalformedError("it has the literal -0")
        return self._replace(numbers=np.where(self.numbers & 1, -(self.numbers >> 1), self.numbers >> 1))


def is_binary(data: bytes) -> bool:
    return b"\0" in data


def read(data: bytes) -> Lists:
    """The numbers of a binary file still have its letters among them, and are not yet `signed`."""
    pieces = map(_in_binary, _chunks(data, b"\0")) if is_binary(data) else map(_in_text, _chunks(data, b"\n"))
    return Lists.ended_by_zeros(np.concatenate([np.zeros(0, dtype=np.int32), *pieces]))


def _chunks(data: bytes, ending: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(data):
        stop = data.find(ending, start + _CHUNK) + 1 or len(data)
        yield data[start:stop]
        start = stop


def _in_text(chunk: bytes) -> Ints:
    chunk = _NO_STEP.sub(b"", chunk)
    if odd := _ODD_WORD.search(chunk):
        line = chunk[chunk.rfind(b"\n", 0, odd.start()) + 1 :].partition(b"\n")[0]
        raise MalformedError(f"it has the line {line[:60].decode('latin-1')!r}")
    if not chunk.strip():
        return np.zeros(0, dtype=np.int32)
    numbers = np.fromstring(chunk.replace(b"d", b"%d" % DELETE), dtype=np.int64, sep=" ")
    _require_small(np.abs(numbers[numbers != DELETE]))
    return numbers.astype(np.int32)


def _in_binary(chunk: bytes) -> Ints:
    """A number is written 7 bits at a time, the lowest first. Each byte but its last has the highest bit set."""
    codes = np.frombuffer(chunk, dtype=np.uint8)
    if codes[-1] >= 128:
        raise MalformedError("it ends in the middle of a number")
    starts = np.append(0, np.flatnonzero(codes[:-1] < 128) + 1)
    places = np.arange(len(codes)) - np.repeat(starts, np.diff(starts, append=len(codes)))
    if places.max() > 4:
        raise MalformedError("it has a number that is too large")
    numbers = np.add.reduceat((codes & 127).astype(np.int64) << 7 * places, starts)
    _require_small(numbers >> 1)
    return numbers.astype(np.int32)


def _require_small(numbers: Indices) -> None:
    if numbers.max(initial=0) >= _LARGEST:
        raise MalformedError("it has a number that is too large")
