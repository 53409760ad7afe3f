"""Runs one program, and kills all that it started when it ends or when our standard input closes.

Standard input is a pipe from dpedmodel, so it closes however dpedmodel dies. This file is run as a script,
`supervisor.py STATUS_FILE COMMAND...`, and imports little, since its start-up is part of every run.
"""

import _thread
import os
import sys

_PR_SET_CHILD_SUBREAPER = 36
_SIGKILL = 9


def _children() -> list[int]:
    found = []
    for entry in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{entry}/stat", "rb") as file:
                if int(file.read().rpartition(b")")[2].split()[1]) == os.getpid():
                    found.append(int(entry))
        except (OSError, IndexError):
            continue
    return found


def _end_all() -> None:
    """On Linux, the children of whatever dies become ours, so killing our children until none is left kills all."""
    try:
        while sys.platform == "linux":
            os.waitpid(-1, os.WNOHANG)
            for pid in _children():
                os.kill(pid, _SIGKILL)
    except ChildProcessError:
        pass
    os.kill(0, _SIGKILL)  # our own process group


def _watch_parent() -> None:
    os.read(0, 1)
    _end_all()


def main(status_file: str, command: list[str]) -> None:
    """The status file gets the exit code, or else why the program could not start."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        import signal

        no_input = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
        defaults = (signal.SIGPIPE, signal.SIGXFSZ)  # which Python ignores
        pid = os.posix_spawnp(command[0], command, os.environ, file_actions=no_input, setsigdef=defaults)
        _thread.start_new_thread(_watch_parent, ())
        status = str(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    except OSError as error:
        status = str(error.strerror)
    with open(status_file, "w", encoding="utf-8") as file:
        file.write(status)
    _end_all()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
