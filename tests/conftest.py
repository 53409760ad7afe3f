import io
import json
import subprocess
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from dpedmodel.cli.main import run
from dpedmodel.runtime import garbage, processes

garbage.collect_seldom()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")

# As `dpedmodel warmup`, but in one process, since Numba takes long to start. The largest group comes first.
COMPILING = """
from dpedmodel.certificates import clausal, hints
from dpedmodel.engines import native, walks, widening
from dpedmodel.runtime import garbage, jit
garbage.collect_seldom()
for group in sorted(jit.groups.values(), key=lambda group: -len(group.cache.functions)):
    group.cache.fill()
"""


def pytest_sessionstart(session):
    """A whole run needs every kernel. So they are compiled from the start, while the first tests run."""
    config = session.config
    if not config.option.file_or_dir and not hasattr(config, "workerinput"):
        silent = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        compiler = processes.start([sys.executable, "-c", COMPILING], **silent)
        config.add_cleanup(lambda: processes.kill(compiler))


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(here, capsys, monkeypatch):
    """The command line, run in this process and in an empty folder."""

    def call(*arguments, stdin=None):
        if stdin is not None:
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        code = run([str(word) for word in arguments])
        return Ran(code, *capsys.readouterr())

    return call
