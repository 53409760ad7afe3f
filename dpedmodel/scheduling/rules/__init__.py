"""The rules of a table. Each file here defines one, and is found by itself."""

import importlib
import os

from dpedmodel.scheduling.rules.rule import ENTRIES, ColumnRule, TableRule

for _file in sorted(os.listdir(os.path.dirname(__file__))):
    if _file.endswith(".py") and not _file.startswith(("_", ".")):
        importlib.import_module(f"{__name__}.{_file[:-3]}")

__all__ = ["ENTRIES", "ColumnRule", "TableRule"]
