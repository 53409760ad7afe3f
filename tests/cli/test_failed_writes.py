"""A write that fails is never exit 0, which means done, nor 1, which means infeasible."""

import os
import shlex
import shutil
import subprocess

import pytest
from support import COMMAND, EXAMPLES, needs_posix

import dpedmodel as dm

DPEDMODEL = shlex.join([COMMAND[0], "-B", *COMMAND[1:]])


def shell(line, unbuffered="1"):
    env = {**os.environ, "PYTHONUNBUFFERED": unbuffered}
    return subprocess.run(["bash", "-c", line], env=env, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("unbuffered", ["1", ""])
@pytest.mark.parametrize("words", ["generate week", "schedule t.csv --by k --count n --gap 0"])
@needs_posix("bash")
def test_output_that_is_cut_short(here, words, unbuffered):
    (here / "t.csv").write_text(f"k,n\n{'something' * 300},3\n")
    ran = shell(f"ulimit -f 1; {DPEDMODEL} {words} > out", unbuffered)
    assert (ran.returncode, ran.stderr) == (2, "error: cannot write to standard output: File too large\n")


@pytest.mark.parametrize("redirect", [">&-", ">/dev/full"])
@pytest.mark.parametrize("file", ["commercials.json", "overbooked.json"])
@needs_posix("bash")
def test_output_that_goes_nowhere(file, redirect):
    ran = shell(f"{DPEDMODEL} solve {EXAMPLES / file} {redirect}")
    assert (ran.returncode, ran.stderr[:38]) == (2, "error: cannot write to standard output")


@needs_posix("bash")
def test_other_closed_streams():
    assert "standard input: cannot read it" in shell(f"{DPEDMODEL} solve - <&-").stderr
    ran = shell(f"{DPEDMODEL} schedule {EXAMPLES / 'spots.csv'} --by sector --gap 0 2>&-")
    assert (ran.returncode, len(ran.stdout.splitlines())) == (0, 8)


@pytest.mark.parametrize(
    "words", [["solve", EXAMPLES / "commercials.json", "-o", "/proc/r.json"], ["crosscheck", "--out", "/proc"]]
)
@needs_posix("/proc")
def test_a_folder_that_cannot_be_written_is_noticed_before_the_work(cli, monkeypatch, words):
    monkeypatch.setattr("dpedmodel.lab.pool.results", None)
    monkeypatch.setattr(dm, "solve", None)
    ran = cli(*words)
    assert (ran.code, "cannot write in the folder" in ran.err) == (2, True)


@pytest.mark.parametrize("command", ["solve", "optimize --objective violations", "closest", "export --format cnf"])
def test_a_file_within_an_input_folder_is_not_overwritten(cli, here, command):
    cars = shutil.copytree(EXAMPLES / "day", here / "day") / "vehicles.txt"
    before = cars.read_bytes()
    ran = cli(*command.split(), "day", "-o", "day/vehicles.txt")
    assert (ran.code, "vehicles.txt" in ran.err, cars.read_bytes()) == (2, True, before)
