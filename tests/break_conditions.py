"""Breaks each condition in conditions.toml in turn, in a scratch copy, and confirms that a test fails.

Run it as `python tests/break_conditions.py [PATTERN]`; with a pattern, only the conditions whose line matches it.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES = tomllib.loads((ROOT / "tests/conditions.toml").read_text())["file"]
FAILED = 1  # pytest's exit code when a test fails, as against one for a usage error


def run_tests(copy, tests):
    data = os.environ.get("DPEDMODEL_DATA", ROOT.parent / "shared" / "data")
    env = {**os.environ, "PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1", "DPEDMODEL_DATA": str(data)}
    command = [sys.executable, "-m", "pytest", "-x", "-m", "", "-p", "no:cacheprovider", *shlex.split(tests)]
    return subprocess.run(command, cwd=copy, env=env, capture_output=True, timeout=900).returncode


def main(pattern=""):
    caught, sound = [], set()
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(ROOT, Path(scratch, "copy"), ignore=shutil.ignore_patterns(".*", "__pycache__"))
        for entry in FILES:
            file, tests = copy / "dpedmodel" / entry["path"], entry["tests"]
            source = file.read_text()
            for what, code, broken in entry["conditions"]:
                if re.search(pattern, line := f"{entry['claim']}, {entry['path']}: {what}"):
                    assert tests in sound or run_tests(copy, tests) == 0, f"{tests} fails with nothing broken"
                    sound.add(tests)
                    file.write_text(source.replace(code, broken))
                    caught.append(run_tests(copy, tests) == FAILED)
                    file.write_text(source)
                    print("caught" if caught[-1] else "MISSED", line, flush=True)
    print(f"{sum(caught)} of {len(caught)} caught")
    return 0 if caught and all(caught) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
