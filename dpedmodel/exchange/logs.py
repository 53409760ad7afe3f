"""What an outside solver's log tells beside its answer: its improvements over time, its bound, and its version."""

from __future__ import annotations

import contextlib
import re
import subprocess
import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from dpedmodel.exchange import objective_claims
from dpedmodel.exchange.decoding import plain_number
from dpedmodel.exchange.header import Header
from dpedmodel.exchange.outputs import reports
from dpedmodel.model import values
from dpedmodel.model.instance import Instance
from dpedmodel.model.result import Answer, Improvement

_LONGEST_LINE = 300  # a longer one is a solution
_NO_NUMBER = 10**45  # CBC writes 1e+50 where it has none
_BANNER = re.compile(
    r"(?:^c Version|clasp version|^Version:|LP/MIP Solver,?|Running HiGHS|SCIP version|CP-SAT solver|^ACE|[Vv]ersion:?)"
    r" +v?(\d+(?:\.\d+)+[\w.+-]*|sc\d{4})",
    re.MULTILINE,
)
_TELL_WHEN_ASKED = {"cadical", "kissat", "clasp", "z3", "cvc5", "minizinc", "glpsol", "highs", "scip", "cryptominisat5"}


class Log:
    """A file that a solver is writing. A line is dated by the solver's own clock, or else by when it appeared."""

    def __init__(self, path: Path) -> None:
        self._path, self._read, self._started = path, 0, time.perf_counter()
        self._lines: list[tuple[float, str]] = []

    def read_on(self) -> None:
        with self._path.open("rb") as file:
            file.seek(self._read)
            whole = file.read().rpartition(b"\n")
        self._read += len(whole[0]) + len(whole[1])
        seconds = time.perf_counter() - self._started
        lines = reports.plain(whole[0].decode("latin-1")).split("\n")
        self._lines += [(seconds, line.rstrip()) for line in lines if 0 < len(line) <= _LONGEST_LINE]

    def with_claims(self, answer: Answer, instance: Instance, made: Header) -> Answer:
        """The answer with its history and its last bound. A printed value that beats its own coloring is left out."""
        self.read_on()
        if not isinstance(answer.coloring, np.ndarray):
            return answer

        def cost(number: Fraction) -> Fraction:
            return instance.sign * (made.sign * number + made.shift)

        def shown(own: Fraction | None) -> float | None:
            return None if own is None else plain_number(instance.sign * own)

        final, history = values.cost(instance, answer.coloring), list[Improvement]()
        best: Fraction | None = None
        least: Fraction | None = None
        for seen, line in self._lines:
            if (step := objective_claims.step(line, maximizing=instance.sign * made.sign < 0)) is not None:
                before = best, least
                if (
                    step.value is not None
                    and abs(step.value) < _NO_NUMBER
                    and cost(step.value) > final - Fraction(1, 2)
                ):
                    best = min(Fraction(round(cost(step.value))), cost(step.value) + 1 if best is None else best)
                if step.bound is not None and abs(step.bound) < _NO_NUMBER:
                    least = max(cost(step.bound), cost(step.bound) if least is None else least)
                if (best, least) != before:
                    seconds = seen if step.seconds is None else min(seen, step.seconds)
                    history.append(Improvement(seconds, shown(best), shown(least)))
        summary = objective_claims.printed_bound("\n".join(line for _, line in self._lines))
        least = least if summary is None or abs(summary) > _NO_NUMBER else cost(summary)
        claims = {} if least is None else {"claimed_bound": plain_number(instance.sign * least)}
        return replace(answer, history=history, stats={**answer.stats, **claims})


def version_of(program: str, printed: Iterable[bytes]) -> str:
    """From the files that it printed. Only a solver that is known to answer `--version` is asked."""
    for data in printed:
        if found := _BANNER.search(reports.plain(data[:20_000].decode("latin-1"))):
            return found[1]
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if Path(program).stem in _TELL_WHEN_ASKED:
            asked = subprocess.run([program, "--version"], capture_output=True, stdin=subprocess.DEVNULL, timeout=5)
            if number := re.search(rb"\d+(?:\.\d+)+|sc\d{4}", asked.stdout):
                return number[0].decode()
    return ""
