"""The manual's examples give the output that it shows, and its links lead somewhere."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import EXAMPLES, PACKAGE, ROOT, need

from dpedmodel.certificates import checker
from dpedmodel.engines import registry
from dpedmodel.scheduling.rules import ENTRIES

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("encodings/*.md"))]
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# Before "s", as JSON's "seconds", or in the column PAR-2, which has four decimals.
SECONDS = re.compile(r'\d+\.\d+(?= s\b)|(?<="seconds": )[\d.e-]+|(?<=\d     )\d+\.\d{4}$')


def named(page):
    return str(page.relative_to(ROOT))


def text(page):
    return page.read_text(encoding="utf-8")


def shell(command):
    """What a terminal shows, and then the exit code unless it is 0."""
    for program in re.findall(r"\b(?:cadical|cbc)\b", command):
        need(program)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"}
    ran = subprocess.run(command, shell=True, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return ran.stdout + (f"[exit {ran.returncode}]\n" if ran.returncode else "")


def timeless(output):
    """Without measured seconds, padding, or the progress lines of a slow machine."""
    lines = (line for line in output.splitlines() if not re.match(r"\d+ s: |[\d,]+ of [\d,]+ ", line))
    return [" ".join(SECONDS.sub("T", line).split()) for line in lines]


def test_only_times_are_masked():
    assert timeless("feasible (sat, 0.25 s)") == timeless("feasible (sat, 1.75 s)")
    assert timeless("unevenness 0.045") != timeless("unevenness 0.046")


def test_the_reference_of_options_is_as_the_code_describes_them():
    page = runpy.run_path(str(ROOT / "docs/write_options.py"))["page"]()
    assert text(ROOT / "docs/options.md") == page, "run python docs/write_options.py"
    assert all(not rule.__doc__.startswith(f"{rule.__name__}(") for rule in ENTRIES.values())


@pytest.mark.parametrize("page", ["README.md", "docs/certificates.md"])
def test_the_checkers_length(page):
    said = re.search(r"about (\d+)\s+lines", text(ROOT / page))
    assert abs(int(said[1]) - len(text(Path(checker.__file__)).splitlines())) <= 30


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))], ids=named)
@pytest.mark.slow
def test_examples(here, page, monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    shutil.copytree(EXAMPLES, "examples")
    names = {}
    for kind, block in BLOCK.findall(text(page)):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        else:
            for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, _, shown = example.partition("\n")
                assert timeless(shell(command)) == timeless(shown), command


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links(page):
    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page))
    assert links
    for target, anchor in links:
        file = page.parent / target if target else page
        assert file.exists() or (PACKAGE.parent / target.removeprefix("../")).is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(file), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


def run_with_the_pages_files(name, script):
    """In a copy of the package, with each file of that name exactly as the architecture page has it."""
    shutil.copytree(PACKAGE, "dpedmodel", ignore=shutil.ignore_patterns("__pycache__"))
    files = re.findall(
        rf"`(dpedmodel/\S+/{name})`.*?```python\n(.*?)```", text(ROOT / "docs/architecture.md"), re.DOTALL
    )
    for path, source in files:
        Path(path).write_text(source)
    return len(files), subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def test_the_steps_for_adding_a_table_rule(here):
    script = """
import dpedmodel as dm
table = [{"k": k} for k in "AAB"]
def rules(**keys):
    return {"rules": {"not_first": {"column": "k", "value": "A", **keys}}}
print(*(row["k"] for row in dm.schedule(table, **rules()).records), dm.schedule(table, **rules(slots=2)).status)
print(dm.schedule(table, **rules(slots=2, weight=3)).cost, dm.schedule(table, **rules(slots=2), best_effort=1).status)
print(*(breach.message for breach in dm.audit(table, **rules(slots=2)).breaches[1:]))
"""
    files, ran = run_with_the_pages_files("not_first.py", script)
    assert (files, ran.stdout) == (1, "B A A infeasible\n3 relaxed\nA is in the first 2 slots (row 2)\n"), ran.stderr


def test_the_steps_for_adding_a_rule(here):
    script = """
import dpedmodel as dm
for far, status in ((3, "feasible"), (4, "infeasible")):
    instance = dm.Instance({"path": 5}, list("abc"), 2, precoloring={1: "a"}, twins=[{"vertices": [0, far]}])
    assert dm.Instance.from_dict(instance.to_dict()) == instance
    assert {dm.solve(instance, x).status for x in ("auto", "sat", "ilp", "cpsat:model=integer")} == {status}
print(*dm.explain(instance).rules, dm.closest(instance).status)
dm.count(instance)
"""
    files, ran = run_with_the_pages_files("twins.py", script)
    assert (files, ran.stdout) == (2, "twins[0]: vertices 0 and 4 must have one color infeasible\n"), ran.stderr
    assert "does not understand the rules under 'twins'" in ran.stderr
