"""Docstrings' examples run in an empty folder, with `dm` and `Path` imported."""

from pathlib import Path

import pytest

import dpedmodel


@pytest.fixture(autouse=True)
def _examples(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(dm=dpedmodel, Path=Path)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
