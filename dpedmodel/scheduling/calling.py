"""Gives a public function the keywords of its options, and their part of its docstring."""

from __future__ import annotations

import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast

from dpedmodel.scheduling.options import Options, Sort, Source, described
from dpedmodel.scheduling.rules_file import Request, requested

Keywords = ParamSpec("Keywords")
Outcome_co = TypeVar("Outcome_co", covariant=True)
Own = TypeVar("Own", bound=Options)

_IN_PYTHON = {
    Sort.COLUMNS: "Several are a list.",
    Sort.PAIRS_OF_COLUMNS: "Several are a list.",
    Sort.GAPS: "Several gaps are a list.",
    Sort.SEPARATORS_BY_COLUMN: 'It is a dictionary, such as `{"artist": [";", "&"]}`.',
    Sort.NUMBERS_BY_COLUMN: 'It is a dictionary, such as `{"answer": 3}`.',
    Sort.RULES: "It may be a dictionary.",
}


class TableFunction(Protocol[Keywords, Outcome_co]):
    def __call__(self, table: Source, *arguments: Keywords.args, **keywords: Keywords.kwargs) -> Outcome_co: ...


def takes(
    options: Callable[Keywords, Own],
) -> Callable[[Callable[[Source, Request[Own]], Outcome_co]], TableFunction[Keywords, Outcome_co]]:
    """Callers pass keywords, and the function gets them checked, and joined with the rules file.

    Their descriptions take the place of the line `...` in its docstring.
    """
    options_class = cast("type[Own]", options)

    def decorate(function: Callable[[Source, Request[Own]], Outcome_co]) -> TableFunction[Keywords, Outcome_co]:
        signature = _signature(function, options_class)

        @functools.wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Outcome_co:
            given = signature.bind(*arguments, **keywords).arguments
            return function(given.pop("table"), requested(options_class, given))

        vars(call)["__signature__"] = signature
        call.__doc__ = (inspect.getdoc(function) or "").replace("\n...\n", f"\n{_parameters(options_class)}\n", 1)
        return call

    return decorate


def _signature(function: Callable[..., Any], options: type[Options]) -> inspect.Signature:
    own, known = inspect.signature(function), described(options)
    keywords = (
        keyword.replace(annotation=known[name].annotation)
        for name, keyword in inspect.signature(options).parameters.items()
    )
    return own.replace(parameters=[own.parameters["table"], *keywords])


def _parameters(options: type[Options]) -> str:
    lines = []
    for name, option in described(options).items():
        sentences = filter(None, (option.about.help, option.about.more, _IN_PYTHON.get(option.about.sort)))
        lines += [name, textwrap.indent(textwrap.fill(" ".join(sentences), 100), "    ")]
    return "\n".join(lines)
