"""Changes with a known effect. Each keeps the colorings' meaning, so what is found for one speaks of the others."""

from __future__ import annotations

import random
from collections.abc import Callable, Container, Sequence
from typing import Any, TypeAlias

from dpedmodel.model import values
from dpedmodel.model.instance import Instance
from dpedmodel.model.rules import KINDS

Json: TypeAlias = dict[str, Any]


def variant(instance: Instance, best: Sequence[str] | None, understood: Container[str], rng: random.Random) -> Instance:
    """One at random. `best` is the best valid coloring so far."""
    obj = instance.to_dict()
    if obj.pop("demands", None) is not None:
        obj["totals"] = dict(instance.totals or {})
    changes: list[Callable[[], None]] = [lambda: None, lambda: _scale(obj, rng.choice([2, 3, 7]))]
    if instance.objective is not None:
        changes.append(lambda: _shift(obj, instance.size, rng))
    if best is not None:
        changes.append(lambda: _pin(obj, best, rng))
        if instance.objective is not None and instance.objective.terms and "linear" in understood:
            changes += [lambda: _bound(obj, instance, best, rng.randint(0, 1))] * 2
    rng.choice(changes)()
    for key in ("colors", *(key for key in KINDS if key in obj)):
        rng.shuffle(obj[key])
    return Instance.from_dict(obj)


def _scale(obj: Json, factor: int) -> None:
    """Every cost grows alike."""
    for rule in (rule for key in KINDS for rule in obj.get(key, ()) if "weight" in rule):
        rule["weight"] *= factor
    for term in obj.get("objective", {}).get("terms", ()):
        term[2] *= factor


def _shift(obj: Json, size: int, rng: random.Random) -> None:
    """All the colors of some vertices cost so much more."""
    more = {v: rng.randint(-20, 20) for v in rng.sample(range(size), min(size, 5))}
    terms = obj["objective"].setdefault("terms", [])
    terms += [[v, name, amount] for v, amount in more.items() for name in obj["colors"]]


def _pin(obj: Json, best: Sequence[str], rng: random.Random) -> None:
    share = rng.choice([0.2, 0.5])
    obj["precoloring"] = obj.get("precoloring", {}) | {
        str(v): name for v, name in enumerate(best) if rng.random() < share
    }


def _bound(obj: Json, instance: Instance, best: Sequence[str], beyond: int) -> None:
    """The objective's terms must be as good as in the best coloring, or go `beyond` that."""
    assert instance.objective is not None
    held = values.value(instance.with_indexed(rules=()), best) - instance.objective.constant
    side = "at_most" if instance.sign > 0 else "at_least"
    terms = list(map(list, obj["objective"]["terms"]))
    obj["linear"] = [*obj.get("linear", ()), {"terms": terms, side: held - instance.sign * beyond}]
