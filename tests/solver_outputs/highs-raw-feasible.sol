Model status
Optimal

# Primal solution values
Feasible
Objective 0
Objective_bound 0
MIP_rel_gap 0
# Columns 11
x1 1
x2 0
x3 0
x4 1
x5 0
x6 1
x7 0
x8 1
x9 1
x10 0
x11 0
# Rows 16
one0 1
one1 1
one2 1
one3 1
one4 1
apart0 1
apart1 0
apart2 0
apart3 1
demand0 2
demand1 1
demand2 1
order0 0
order1 0
order2 0
order3 -1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
