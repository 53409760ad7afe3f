"""HiGHS on an MPS or LP file, through highspy: `python highs_solver.py MODEL SOLUTION`."""

import sys

import highspy

solver = highspy.Highs()
solver.readModel(sys.argv[1])
solver.run()
solver.writeSolution(sys.argv[2], 0)
