"""What the runs of an experiment add up to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from dpedmodel.lab.compare.journal import Record
from dpedmodel.model.checks import plural

VIRTUAL_BEST = "virtual best"
_REFUSALS = ("crash", "unsupported")


@dataclass(frozen=True)
class Score:
    """`par2` is the mean time, with a run that was not solved counted as twice the limit."""

    engine: str
    runs: int
    solved: int
    par2: float
    others: dict[str, int]


@dataclass(frozen=True)
class Comparison:
    """The outcome of `compare`.

    Attributes
    ----------
    records
        One for each instance, engine and seed, with the fields of a line of `runs.jsonl`.
    resumed
        How many of them were already in the folder.
    earlier
        All the folder's runs, of other commands too: any of them can contradict a verdict.
    seed_notes
        The engines whose runs under several seeds may be one and the same.

    Examples
    --------
    >>> dm.compare({"tiny": dm.generate("plain")}, "experiment", ["brute"]).disagreements
    []
    """

    records: list[Record]
    resumed: int = 0
    earlier: Sequence[Record] = ()
    seed_notes: dict[str, str] = field(default_factory=dict)

    @property
    def _all(self) -> list[Record]:
        return [*self.earlier, *self.records]

    @cached_property
    def _colored(self) -> dict[str, str]:
        return {record.fingerprint: record.engine for record in self._all if record.status == "feasible"}

    def contradicted(self, record: Record) -> bool:
        """Tell whether a run says infeasible where another found a verified coloring.

        Parameters
        ----------
        record
            The run.

        Returns
        -------
        bool
            Whether it is wrong.
        """
        return record.status == "infeasible" and record.fingerprint in self._colored

    def solved(self, record: Record) -> bool:
        """Tell whether a run counts as solved.

        Parameters
        ----------
        record
            The run.

        Returns
        -------
        bool
            Whether it has a verdict that nothing contradicts.
        """
        return record.status in ("feasible", "infeasible") and not self.contradicted(record)

    @cached_property
    def disagreements(self) -> list[str]:
        """A sentence for each contradicted verdict and each invalid coloring."""
        found = []
        for record in self.records:
            if self.contradicted(record):
                other = self._colored[record.fingerprint]
                found.append(f"{record.instance}: {record.engine} says infeasible, but {other} found a coloring")
            elif record.status == "invalid":
                found.append(f"{record.instance}: {record.detail}")
        return list(dict.fromkeys(found))

    @cached_property
    def doubts(self) -> list[str]:
        """A sentence for each engine that solved nothing, ignores seeds, or has an "infeasible" unconfirmed."""
        proved = {one.fingerprint for one in self._all if one.status == "infeasible" and not one.claimed}
        claims = Counter(x.engine for x in self.records if x.claimed and self.solved(x) and x.fingerprint not in proved)
        busy = {one.engine for one in self.records if self.solved(one)}
        failures = {x.engine: x.detail for x in self.records if x.engine not in busy and x.status in _REFUSALS}
        return [
            *(f"{name} solved nothing; for example, {detail}" for name, detail in failures.items()),
            *(f"{name} says infeasible in {plural(k, 'run')} that nothing confirms" for name, k in claims.items()),
            *(f"{name} {note}, so its seeds may repeat one run" for name, note in self.seed_notes.items()),
        ]

    @cached_property
    def times(self) -> dict[str, dict[tuple[str, int], float | None]]:
        """By engine, then by instance and seed, the seconds if it was solved. The virtual best is last."""
        found: dict[str, dict[tuple[str, int], float | None]] = defaultdict(dict)
        best: dict[tuple[str, int], float | None] = {}
        for record in self.records:
            case = record.instance, record.seed
            seconds = found[record.engine][case] = record.seconds if self.solved(record) else None
            best[case] = min((x for x in (best.get(case), seconds) if x is not None), default=None)
        return {**found, VIRTUAL_BEST: best}

    @property
    def time_limit(self) -> float:
        return self.records[0].time_limit

    @cached_property
    def scores(self) -> list[Score]:
        """The engines from best to worst, then the virtual best."""
        others: dict[str, Counter[str]] = defaultdict(Counter)
        for record in self.records:
            if not self.solved(record):
                others[record.engine]["wrong" if self.contradicted(record) else record.status] += 1
        found = []
        for engine, times in self.times.items():
            par2 = sum(2 * self.time_limit if x is None else x for x in times.values()) / len(times)
            found.append(
                Score(engine, len(times), sum(x is not None for x in times.values()), par2, dict(others[engine]))
            )
        return [*sorted(found[:-1], key=lambda score: score.par2), found[-1]]

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON of `dpedmodel compare`.

        Returns
        -------
        dict
            The scores, disagreements and doubts.
        """
        scores = [vars(score) for score in self.scores]
        return {
            "runs": len(self.records),
            "resumed": self.resumed,
            "scores": scores,
            "disagreements": self.disagreements,
            "doubts": self.doubts,
        }
