"""The entry point: it turns every way that a command can end into a message and an exit code."""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from dpedmodel.cli import streams
from dpedmodel.model.errors import EngineError, InputError, InputWarning, UnsupportedError
from dpedmodel.runtime import garbage

BAD_INPUT, UNKNOWN, INTERNAL, INTERRUPTED, BROKEN_PIPE = 2, 3, 4, 130, 141


def main() -> NoReturn:
    """Run the command line, and leave no process behind."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy would start a pool that nothing here uses
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    garbage.collect_seldom()
    streams.secure()
    from dpedmodel.runtime import jit

    jit.expect_one_call()
    code = run(sys.argv[1:])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if workers := sys.modules.get("dpedmodel.runtime.worker"):
        workers.close_all()
    with contextlib.suppress(OSError):
        sys.stderr.flush()
        sys.stdout.flush()
    if code in (BROKEN_PIPE, BAD_INPUT):  # a dead stream must not hold up the exit
        jit.stop_compilers()
        os._exit(code)
    gc.freeze()  # or shutting down would walk every object that the libraries made
    sys.exit(code)


def run(arguments: Sequence[str]) -> int:
    """The exit code of a command."""
    from dpedmodel.runtime.clock import TimeLimitError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            code = _dispatch(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else INTERNAL
    except BrokenPipeError:
        return BROKEN_PIPE
    except (InputError, UnsupportedError) as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except TimeLimitError as error:
        return _fail(f"unknown: {error}", UNKNOWN)
    except MemoryError:
        return _fail("error: this needs more memory than the machine has", BAD_INPUT)
    except OSError as error:
        return _fail(f"error: {error.filename or 'input or output'}: {error.strerror or error}", BAD_INPUT)
    except BaseException as error:  # Python would exit with 1, which means infeasible
        if os.environ.get("DPEDMODEL_TRACEBACK"):
            traceback.print_exc()
        if isinstance(error, EngineError):
            return _fail(f"engine error: {error}", INTERNAL)
        return _fail(f"internal error: {error!r}; DPEDMODEL_TRACEBACK=1 shows where", INTERNAL)


def _dispatch(arguments: Sequence[str]) -> int:
    import typer

    from dpedmodel.cli.app import app

    command = typer.main.get_command(app)
    try:
        with command.make_context("dpedmodel", list(arguments) or ["--help"]) as context:
            return int(command.invoke(context) or 0)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        usage: Any = error
        path = usage.ctx.command_path if getattr(usage, "ctx", None) else "dpedmodel"
        return _fail(f"error: {usage.format_message()}\nTry `{path} --help`.", BAD_INPUT)


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _fail(message: str, code: int) -> int:
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr)
    return code
