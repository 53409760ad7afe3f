"""Docstrings' examples run in an empty folder, with `dm` and `Path` imported."""

from pathlib import Path

import pytest

import dpedmodel
from dpedmodel.engines import registry


@pytest.fixture(autouse=True)
def _examples(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        doctest_namespace.update(dm=dpedmodel, Path=Path)
        monkeypatch = request.getfixturevalue("monkeypatch")
        monkeypatch.chdir(request.getfixturevalue("tmp_path"))
        monkeypatch.setattr(registry, "_registered", {})
