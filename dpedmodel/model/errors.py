"""Exceptions. None of them ever means "infeasible"."""


class DpedError(Exception):
    """Base of every error that the package raises on purpose."""


class InputError(DpedError, ValueError):
    """The input is malformed; the message names the place and the cause."""


class UnsupportedError(DpedError):
    """The instance is outside an engine's class; the message names the condition that fails."""


class LimitError(InputError, UnsupportedError):
    """The input is past a stated size limit."""


class EngineError(DpedError):
    """An engine crashed or broke the protocol."""


class InvalidColoringError(EngineError):
    """An engine returned a coloring that the verifier rejects."""


class InputWarning(UserWarning):
    """The input was read, but something in it was dropped, merged or assumed."""


class InvalidCertificateError(EngineError):
    """An engine handed in a certificate that does not pass the checker."""
