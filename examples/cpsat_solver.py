"""CP-SAT at its default settings on a model in protobuf text: `python cpsat_solver.py MODEL`."""

import sys
from importlib.metadata import version
from pathlib import Path

from ortools.sat.python import cp_model_helper

model = cp_model_helper.CpModelProto()
model.parse_text_format(Path(sys.argv[1]).read_text())
print("# OR-Tools version", version("ortools"))
print(cp_model_helper.SolveWrapper().solve(model))
