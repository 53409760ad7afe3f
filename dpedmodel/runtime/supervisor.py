"""Runs one program, and kills all that it started when it ends or when our standard input closes.

Standard input is a pipe from dpedmodel, so it closes however dpedmodel dies. This file is run as a script,
`supervisor.py STATUS_FILE on|off COMMAND...`, and imports little, since its start-up is part of every run.
It has one thread, so that only one place at a time collects the children that have ended.
"""

import os
import select
import signal
import sys
import time

_PR_SET_CHILD_SUBREAPER = 36
# Linux counts the memory of whoever starts a program toward the program's peak, and we are larger than many solvers.
# So a shell, which is small, forks; its child ends it, and so becomes ours; and that waits for our word to go.
_FROM_A_SMALL_PARENT = '(kill -9 $$; read -r _ <&3; exec "$@" 3<&-); :'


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
                os.kill(pid, signal.SIGKILL)
    except ChildProcessError:
        pass
    os.kill(0, signal.SIGKILL)  # our own process group


def _signs_of_endings() -> int:
    """A pipe that gets a byte whenever a child ends."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    return reading


def _status_at_its_end(pid: int, started: float) -> str | None:
    """The program's exit code, wall seconds, CPU seconds and peak bytes; None if standard input closes first."""
    endings = _signs_of_endings()
    while True:
        ended, ending, used = os.wait4(pid, os.WNOHANG)
        if ended:
            seconds, peak = time.perf_counter() - started, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            return f"{os.waitstatus_to_exitcode(ending)} {seconds} {used.ru_utime + used.ru_stime} {peak}"
        if endings not in select.select([0, endings], [], [])[0]:
            return None
        os.read(endings, 4096)


def _start(command: list[str], measuring: bool) -> tuple[int, float]:
    """The program's process, and when it began."""
    actions: list[tuple[int | str, ...]] = [(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)]
    defaults = (signal.SIGPIPE, signal.SIGXFSZ, signal.SIGINT)  # which Python ignores, or a job in the background does
    if not (measuring and sys.platform == "linux" and os.path.exists("/bin/sh")):
        started = time.perf_counter()
        return os.posix_spawnp(command[0], command, os.environ, file_actions=actions, setsigdef=defaults), started
    waiting, go = os.pipe()
    actions.append((os.POSIX_SPAWN_DUP2, os.dup(waiting), 3))
    words = ["sh", "-c", _FROM_A_SMALL_PARENT, "sh", *command]
    os.waitpid(os.posix_spawn("/bin/sh", words, os.environ, file_actions=actions, setsigdef=defaults), 0)
    (pid,), started = _children(), time.perf_counter()
    os.write(go, b"\n")
    return pid, started


def main(status_file: str, measuring: bool, command: list[str]) -> None:
    """The status file appears whole. It has how the program ended, or why it cannot start."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        status = _status_at_its_end(*_start(command, measuring))
    except OSError as error:
        status = str(error.strerror)
    try:
        if status is not None:
            with open(f"{status_file}.part", "w", encoding="utf-8") as file:
                file.write(status)
            os.replace(file.name, status_file)
    finally:
        _end_all()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2] == "on", sys.argv[3:])
