"""What some cases of a crosscheck have shown so far."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from dpedmodel.lab.crosscheck.judging import EngineOutcome, Fault


@dataclass
class Findings:
    cases: int = 0
    certified: int = 0
    tallies: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    faults: list[Fault] = field(default_factory=list)
    non_verdicts: dict[str, str] = field(default_factory=dict)
    slow: set[str] = field(default_factory=set)
    checked: set[str] = field(default_factory=set)
    largest: dict[str, int] = field(default_factory=dict)  # the vertices that an engine in a hunt copes with
    start_up: dict[str, float] = field(default_factory=dict)  # the seconds of its quickest answer

    def note(self, name: str, outcome: EngineOutcome) -> None:
        status = "feasible" if outcome.is_counted else outcome.status
        self.tallies[name]["unknown" if status == "timeout" else status] += 1
        if outcome.status in ("unsupported", "unknown", "timeout"):
            self.non_verdicts[name] = outcome.detail

    def add(self, other: Findings) -> None:
        self.cases += other.cases
        self.certified += other.certified
        self.faults += other.faults
        self.non_verdicts |= other.non_verdicts
        self.slow |= other.slow
        self.largest |= other.largest
        self.start_up |= other.start_up
        self.checked |= other.checked
        for name, tally in other.tallies.items():
            self.tallies[name] += tally

    @property
    def hung(self) -> set[str]:
        return {fault.engine for fault in self.faults if fault.kind == "hang"}
