"""What the supervisor of an outside program reports, however the program ends."""

import subprocess
import sys

import pytest
from support import wait_until

from dpedmodel.runtime import processes, supervisor

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="there is no supervisor")


def test_a_program_that_is_cut_off_is_not_reported_as_unable_to_start(here):
    """Whoever kills the program also collects it, and that must not look like an error to anyone else."""
    for attempt in range(15):
        status, sign = here / f"status{attempt}", here / f"started{attempt}"
        program = ["sh", "-c", 'sleep 60 & sleep 60 & : > "$0"; wait', sign]
        command = [sys.executable, "-IS", supervisor.__file__, status, "off", *program]
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True):
            wait_until(sign.exists)
        assert not status.exists(), status.read_text()


def test_a_program_that_never_started_has_used_nothing(here):
    (here / "status").write_text("No such file or directory")
    assert processes.usage(here / "status") == {}
