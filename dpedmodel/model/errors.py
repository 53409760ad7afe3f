"""Exceptions. None of them ever means "infeasible"."""

from collections.abc import Sequence


class DpedError(Exception):
    """Base of every error that the package raises on purpose.

    Examples
    --------
    >>> issubclass(dm.InputError, dm.DpedError)
    True
    """


class InputError(DpedError, ValueError):
    """The input is malformed; the message names the place and the cause.

    Examples
    --------
    >>> dm.Instance({"path": 2}, ["a"], 1, precoloring={5: "a"})
    Traceback (most recent call last):
    dpedmodel.model.errors.InputError: precoloring[5]: vertex 5 is out of range (vertices are 0 to 1)
    """


class UnsupportedError(DpedError):
    """The instance is outside an engine's class; the message names the condition that fails.

    Examples
    --------
    >>> dm.solve(dm.Instance({"path": 2}, ["a", "b"], 1), "greedy")
    Traceback (most recent call last):
    dpedmodel.model.errors.UnsupportedError: greedy does not take this instance: the instance has no demands
    """


class LimitError(InputError, UnsupportedError):
    """The input is past a stated size limit. It is both an `InputError` and an `UnsupportedError`.

    Examples
    --------
    >>> dm.Instance({"path": 10**13}, ["a"], 0)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    dpedmodel.model.errors.LimitError: graph: vertices: 10,000,000,000,000 is past the limit of ...
    """


class EngineError(DpedError):
    """An engine crashed or broke the protocol.

    Examples
    --------
    >>> dm.solve(dm.Instance({"path": 1}, ["a"], 0), lambda instance: 1 / 0)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    dpedmodel.model.errors.EngineError: <lambda> raised ZeroDivisionError: ...
    """


class InvalidColoringError(EngineError):
    """An engine returned a coloring that the verifier rejects.

    Examples
    --------
    >>> dm.solve(dm.Instance({"path": 2}, ["a"], 1), lambda instance: ["a", "a"])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    dpedmodel.model.errors.InvalidColoringError: <lambda> returned an invalid coloring: ...
    """

    coloring: Sequence[str] | None = None  # if it gave each vertex a known color


class InputWarning(UserWarning):
    """The input was read, but something in it was dropped, merged or assumed.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     looped = dm.Instance({"vertices": 1, "edges": [[0, 0]]}, ["a"], 1)
    >>> caught[0].category is dm.InputWarning
    True
    """


class InvalidCertificateError(EngineError):
    """An engine handed in a certificate that does not pass the checker."""


class InvalidProofError(InvalidCertificateError):
    """An outside solver's DRAT or LRAT proof does not pass the checker."""
