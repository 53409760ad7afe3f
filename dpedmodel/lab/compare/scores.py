"""What the runs of an experiment add up to."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import Any

from dpedmodel.lab.compare import objectives
from dpedmodel.lab.compare.journal import Record
from dpedmodel.model.checks import figure, plural

VIRTUAL_BEST = "virtual best"
_REFUSALS = ("crash", "unsupported")


@dataclass(frozen=True)
class Score:
    """`par2` is the mean time, with a run that was not solved counted as twice the limit.

    Over the runs with an objective, `optimal` counts those that were solved, and `gap` and `primal_integral` are means.
    With several seeds, `by_seed` has the least and the greatest of any one seed, for each of these figures.
    """

    engine: str
    runs: int
    solved: int
    par2: float
    others: dict[str, int]
    optimal: int | None = None
    gap: float | None = None
    primal_integral: float | None = None
    by_seed: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return (self.par2,) if self.gap is None else (-self.solved, self.gap, self.primal_integral or 0.0, self.par2)


def family_of(instance: str) -> str:
    """From an instance's name: a generator's settings but size and seed, or a file's name without numbers."""
    if re.search(r" seed=\d+$", instance):
        return re.sub(r" (n|seed)=\d+", "", instance)
    folder, _, name = instance.replace(os.sep, "/").rpartition("/")
    stem = re.sub(r"[\d_. -]*\d.*|\.\w+$", "", name)
    return "/".join(filter(None, (folder, stem))) or "others"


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

    @cached_property
    def _best(self) -> dict[str, Record]:
        """By fingerprint, the run with the best value."""
        valued = (record for record in self._all if record.value is not None and record.status == "feasible")
        return {one.fingerprint: one for one in sorted(valued, key=lambda one: -one.sense * (one.value or 0))}

    def _overclaim(self, record: Record) -> Fraction:
        best = self._best.get(record.fingerprint)
        return Fraction() if best is None or best.value is None else objectives.overclaim(record, best.value)

    def standing(self, record: Record) -> objectives.Standing | None:
        """Tell how near a run came to the best value in the folder, and how soon.

        Parameters
        ----------
        record
            The run.

        Returns
        -------
        tuple or None
            Its `gap` and its primal `integral`, each from 0 to 1. None if no run has a value for its instance.
        """
        best = self._best.get(record.fingerprint)
        return None if best is None or best.value is None else objectives.Standing.of(record, best.value)

    def contradicted(self, record: Record) -> bool:
        """Tell whether a run says infeasible, or gives an optimum or a bound, that a verified coloring refutes.

        Parameters
        ----------
        record
            The run.

        Returns
        -------
        bool
            Whether it is wrong.
        """
        wrong_verdict = record.status == "infeasible" and record.fingerprint in self._colored
        return wrong_verdict or self._overclaim(record) > record.tolerance

    def solved(self, record: Record) -> bool:
        """Tell whether a run counts as solved.

        Parameters
        ----------
        record
            The run.

        Returns
        -------
        bool
            Whether it has a verdict, and with an objective an optimum, that nothing contradicts.
        """
        done = record.status == "feasible" and (not record.sense or (record.optimal and self._overclaim(record) <= 0))
        return (done or record.status == "infeasible") and not self.contradicted(record)

    @cached_property
    def disagreements(self) -> list[str]:
        """A sentence for each contradicted verdict, optimum or bound, and each invalid coloring."""
        found = []
        for record in self.records:
            if self.contradicted(record) and record.status == "infeasible":
                other = self._colored[record.fingerprint]
                found.append(f"{record.instance}: {record.engine} says infeasible, but {other} found a coloring")
            elif self.contradicted(record):
                found.append(self._beaten(record))
            elif record.status == "invalid":
                found.append(f"{record.instance}: {record.detail}")
        return list(dict.fromkeys(found))

    def _beaten(self, record: Record) -> str:
        best, value, bound = self._best[record.fingerprint], figure(record.value or 0), figure(record.bound or 0)
        said = f"calls {value} optimal" if record.optimal else f"says that none is better than {bound}"
        return f"{record.instance}: {record.engine} {said}, but {best.engine} found the value {figure(best.value or 0)}"

    @cached_property
    def doubts(self) -> list[str]:
        """A sentence for each engine that solved nothing, ignores seeds, or makes claims that nothing confirms.

        There is one too where the seeds' spread leaves two engines' order open.
        """
        proved = {one.fingerprint for one in self._all if self.solved(one) and not one.claimed}
        claims = Counter(
            (x.engine, "optimal" if x.optimal else "infeasible")
            for x in self.records
            if x.claimed and self.solved(x) and x.fingerprint not in proved
        )
        busy = {one.engine for one in self.records if self.solved(one) or one.value is not None}
        failures = {x.engine: x.detail for x in self.records if x.engine not in busy and x.status in _REFUSALS}
        near = (x for x in self.records if 0 < self._overclaim(x) <= x.tolerance)
        silenced = Counter(x.engine for x in self.records if x.killed_in_silence)
        older = {
            x.engine
            for x in self.records
            if x.engine.startswith("exec:") and x.total_seconds is None and self.solved(x)
        }
        return [
            *(f"{name} solved nothing; for example, {detail}" for name, detail in failures.items()),
            *(f"{name} says {word} in {plural(k, 'run')} that nothing confirms" for (name, word), k in claims.items()),
            *(
                f"{name} was stopped before it had written a solution in {plural(k, 'run')}, so it may rank too low; "
                "a solver that has an option for a time limit can be given {time_limit}"
                for name, k in silenced.items()
            ),
            *(f"{self._beaten(record)}; that is within its tolerance" for record in near),
            *(f"{name} has runs from an earlier release, whose time and memory include ours" for name in sorted(older)),
            *(f"{name} {note}, so its seeds may repeat one run" for name, note in self.seed_notes.items()),
            *(
                f"{one.engine} and {other.engine} overlap from seed to seed, so their order may be noise"
                for one, other in pairwise(self.scores[:-1])
                if _overlap(one, other)
            ),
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
        by_engine = defaultdict(list)
        for record in self.records:
            by_engine[record.engine].append([record])
        by_case = defaultdict(list)
        for record in self.records:
            by_case[record.instance, record.seed].append(record)
        ranked = sorted((self._score(name, own) for name, own in by_engine.items()), key=lambda score: score.rank)
        return [*ranked, self._score(VIRTUAL_BEST, list(by_case.values()))]

    def _score(self, engine: str, cases: Sequence[Sequence[Record]]) -> Score:
        """Each case has the runs of which the best counts."""
        seeds = {case[0].seed for case in cases}
        each = [self._figures([case for case in cases if case[0].seed == seed]) for seed in seeds] * (len(seeds) > 1)
        figures = self._figures(cases)
        spread = {key: (min(own), max(own)) for key in figures if (own := [x[key] for x in each if key in x])}
        unsolved = (case[0] for case in cases if engine != VIRTUAL_BEST and not self.solved(case[0]))
        others = Counter(
            "wrong" if self.contradicted(x) else "not proved" if x.value is not None else x.status for x in unsolved
        )
        optimal = None if "gap" not in figures else int(figures["optimal"])
        means = figures.get("gap"), figures.get("primal_integral")
        return Score(engine, len(cases), int(figures["solved"]), figures["par2"], dict(others), optimal, *means, spread)

    def _figures(self, cases: Sequence[Sequence[Record]]) -> dict[str, float]:
        times = [min((x.seconds for x in case if self.solved(x)), default=None) for case in cases]
        figures = {
            "solved": sum(x is not None for x in times),
            "par2": fmean(2 * self.time_limit if x is None else x for x in times),
        }
        if standings := [own for case in cases if (own := list(filter(None, map(self.standing, case))))]:
            figures["optimal"] = sum(any(x.optimal and self.solved(x) for x in case) for case in cases)
            figures["gap"] = fmean(min(x.gap for x in own) for own in standings)
            figures["primal_integral"] = fmean(min(x.integral for x in own) for own in standings)
        return figures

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


def _overlap(one: Score, other: Score) -> bool:
    """In the first figure of the ranking on which they differ."""
    keys = ["par2"] if one.gap is None else ["solved", "gap", "primal_integral"]
    deciding = next((key for key in keys if getattr(one, key) != getattr(other, key)), keys[-1])
    if deciding not in one.by_seed or deciding not in other.by_seed:
        return False
    (low, high), (other_low, other_high) = one.by_seed[deciding], other.by_seed[deciding]
    return low <= other_high and other_low <= high
