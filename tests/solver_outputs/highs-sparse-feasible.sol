Model status
Optimal

# Primal solution values
Feasible
Objective 0
Objective_bound 0
MIP_rel_gap 0
# Columns -5 sparse
x1 1 0
x4 1 3
x6 1 5
x8 1 7
x9 1 8
