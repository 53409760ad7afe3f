"""Distance precoloring extension with demands.

>>> import dpedmodel as dm
>>> instance = dm.Instance({"path": 4}, ["a", "b", "c"], 2, demands={"a": 2, "b": 1, "c": 1})
>>> dm.verify(instance, dm.solve(instance).coloring)
[]

Names are imported when they are first used, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from dpedmodel.model.version import __version__

if TYPE_CHECKING:
    from dpedmodel.algorithms.automata import NFA
    from dpedmodel.analysis.closest import closest
    from dpedmodel.analysis.explain import explain
    from dpedmodel.analysis.optimize import optimize
    from dpedmodel.analysis.plot import plot
    from dpedmodel.analysis.sampling.counting import count
    from dpedmodel.analysis.sampling.drawing import sample
    from dpedmodel.analysis.widest import widest_distance
    from dpedmodel.certificates.checking import check
    from dpedmodel.encodings.expressions import max as max
    from dpedmodel.encodings.expressions import min as min
    from dpedmodel.engines.certifying import certify
    from dpedmodel.engines.modeling import Model
    from dpedmodel.engines.protocol import Engine, Request
    from dpedmodel.engines.registry import register
    from dpedmodel.engines.solving import solve
    from dpedmodel.exchange.decoding import decode
    from dpedmodel.exchange.exports import export
    from dpedmodel.formats.documents import load, load_result, save, schema
    from dpedmodel.lab.compare.running import compare
    from dpedmodel.lab.crosscheck.running import crosscheck
    from dpedmodel.lab.generators.families import generate
    from dpedmodel.model.errors import (
        DpedError,
        EngineError,
        InputError,
        InputWarning,
        InvalidColoringError,
        LimitError,
        UnsupportedError,
    )
    from dpedmodel.model.instance import Instance
    from dpedmodel.model.result import Answer, Result
    from dpedmodel.model.runs import Run, Runs
    from dpedmodel.model.values import value
    from dpedmodel.model.verifier import verify
    from dpedmodel.model.violations import Violation
    from dpedmodel.runtime.clock import TimeLimitError
    from dpedmodel.runtime.options import Option
    from dpedmodel.scheduling.audit import audit
    from dpedmodel.scheduling.schedule import schedule

_HOMES = {
    "algorithms.automata": "NFA",
    "exchange.exports": "export",
    "exchange.decoding": "decode",
    "analysis.optimize": "optimize",
    "certificates.checking": "check",
    "encodings.expressions": "max min",
    "engines.certifying": "certify",
    "engines.modeling": "Model",
    "engines.protocol": "Engine Request",
    "engines.registry": "register",
    "engines.solving": "solve",
    "formats.documents": "load load_result save schema",
    "lab.compare.running": "compare",
    "lab.crosscheck.running": "crosscheck",
    "lab.generators.families": "generate",
    "model.errors": "DpedError EngineError InputError InputWarning InvalidColoringError LimitError UnsupportedError",
    "model.instance": "Instance",
    "model.result": "Answer Result",
    "model.runs": "Run Runs",
    "model.values": "value",
    "model.verifier": "verify",
    "model.violations": "Violation",
    "runtime.clock": "TimeLimitError",
    "runtime.options": "Option",
    "analysis.closest": "closest",
    "analysis.sampling.counting": "count",
    "analysis.explain": "explain",
    "analysis.plot": "plot",
    "analysis.sampling.drawing": "sample",
    "scheduling.audit": "audit",
    "scheduling.schedule": "schedule",
    "analysis.widest": "widest_distance",
}

# Without `max` and `min`, which in `from dpedmodel import *` would hide Python's own.
__all__ = [
    "NFA",
    "Answer",
    "DpedError",
    "Engine",
    "EngineError",
    "InputError",
    "InputWarning",
    "Instance",
    "InvalidColoringError",
    "LimitError",
    "Model",
    "Option",
    "Request",
    "Result",
    "Run",
    "Runs",
    "TimeLimitError",
    "UnsupportedError",
    "Violation",
    "__version__",
    "audit",
    "certify",
    "check",
    "closest",
    "compare",
    "count",
    "crosscheck",
    "decode",
    "explain",
    "export",
    "generate",
    "load",
    "load_result",
    "optimize",
    "plot",
    "register",
    "sample",
    "save",
    "schedule",
    "schema",
    "solve",
    "value",
    "verify",
    "widest_distance",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "max", "min"]
