"""Each public function and class has a NumPy-style docstring that matches it. The examples run as doctests."""

import dataclasses
import inspect
import re

import pytest
from support import ROOT

import dpedmodel as dm
from dpedmodel import reductions
from dpedmodel.algorithms import approx, automata, dp, flow, greedy, list_dp, parikh
from dpedmodel.analysis.closest import Closest
from dpedmodel.analysis.explain import ConflictingRule, Explanation
from dpedmodel.analysis.sampling import Samples
from dpedmodel.analysis.widest import Widest
from dpedmodel.lab import strategies, testing
from dpedmodel.lab.compare.scores import Comparison
from dpedmodel.lab.crosscheck.failures import Failure
from dpedmodel.lab.crosscheck.running import CrosscheckReport
from dpedmodel.model.result import Optimized
from dpedmodel.scheduling.audited import Audit
from dpedmodel.scheduling.breaches import Breach
from dpedmodel.scheduling.outcome import Schedule

ALGORITHMS = [module.solve for module in (approx, dp, flow, greedy, list_dp, parikh)]
ALGORITHMS += [getattr(reductions, name) for name in reductions.__all__ if name.islower()]
RETURNED = [
    Closest,
    ConflictingRule,
    Explanation,
    Samples,
    Widest,
    Comparison,
    Failure,
    CrosscheckReport,
    Optimized,
    Schedule,
    Audit,
    Breach,
]
EXPORTED = [getattr(module, name) for module in (dm, reductions, automata) for name in module.__all__] + [
    dm.max,
    dm.min,
]
LAB = [strategies.instances, strategies.any_instances, testing.assert_correct]
PUBLIC = list(dict.fromkeys(filter(callable, [*EXPORTED, *ALGORITHMS, *RETURNED, *LAB])))
NEVER_RAISE = [dm.schema, strategies.instances, strategies.any_instances]


def sections(thing):
    """The unindented lines under each heading."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    assert parts[0].strip(), "no summary"
    return {
        title: re.findall(r"^\S.*", text, re.MULTILINE) for title, text in zip(parts[1::2], parts[2::2], strict=True)
    }


def check_call(function):
    found, signature = sections(function), inspect.signature(function)
    assert [name.lstrip("*") for name in found.get("Parameters", [])] == [
        x for x in signature.parameters if x not in ("self", "cls")
    ], function
    assert ("Returns" in found) == (signature.return_annotation not in ("None", None)), function


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: f"{thing.__module__}.{thing.__name__}")
def test_the_docstring(thing):
    found = sections(thing)
    assert found["Examples"][0].startswith(">>> ")
    if not inspect.isclass(thing):
        check_call(thing)
        assert "Raises" in found or thing in NEVER_RAISE
        assert "Notes" in found or thing not in ALGORITHMS
    elif not issubclass(thing, BaseException):
        inherited = {x.name for x in dataclasses.fields(dm.Result)} if thing in (Closest, Optimized) else set()
        named = {name.lstrip("*") for title in ("Parameters", "Attributes") for name in found.get(title, [])}
        assert set(inspect.signature(thing).parameters) - inherited <= named
        for name, member in inspect.getmembers(thing, inspect.isroutine):
            if (
                not name.startswith("_")
                and getattr(member, "__qualname__", "").endswith(f".{name}")
                and str(getattr(member, "__module__", "")).startswith("dpedmodel")
            ):
                check_call(member)


def test_the_reference_lists_them_all():
    listed = set(re.findall(r"^\.\. auto.*\.(\w+)$", (ROOT / "docs/reference.md").read_text(), re.MULTILINE))
    assert {thing.__name__ for thing in PUBLIC} == listed
