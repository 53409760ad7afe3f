\ dpedmodel 0.1.0 format=lp numbering=1
\ instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c
\ option symmetry=on
\ symmetry is broken: do not add constraints; export with symmetry=off
\ color 0 a
\ color 1 b
\ color 2 c
\ 1-3: vertex 0, colors 0 1 2
\ 4-5: vertex 1, colors 1 2
\ 6-6: vertex 2, colors 0
\ 7-8: vertex 3, colors 1 2
\ 9-11: vertex 4, colors 0 1 2
Minimize
 obj: 0 x1
Subject To
 one0: + x1 + x2 + x3 = 1
 one1: + x4 + x5 = 1
 one2: + x6 = 1
 one3: + x7 + x8 = 1
 one4: + x9 + x10 + x11 = 1
 apart0: + x2 + x4 <= 1
 apart1: + x7 + x10 <= 1
 apart2: + x3 + x5 <= 1
 apart3: + x8 + x11 <= 1
 demand0: + x1 + x9 = 2
 demand1: + x2 + x4 + x7 + x10 = 1
 demand2: + x3 + x5 + x8 + x11 = 1
 order0: + x3 <= 0
 order1: + x5 - x2 <= 0
 order2: + x8 - x2 - x4 <= 0
 order3: + x11 - x2 - x4 - x7 <= 0
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11
End
