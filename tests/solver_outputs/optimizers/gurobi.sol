# Solution for model obj
# Objective value = 11
x1 0
x2 1
x3 0
x4 1
x5 0
x6 0
x7 0
x8 0
x9 1
x10 1
x11 0
x12 0
x13 1
