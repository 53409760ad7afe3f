\ dpedmodel 0.1.0 format=lp numbering=1
\ instance c5cf88411f8ea59344c21fbc8bf52de33cc074374ec1b1ad014ebb55a5c02453
\ option symmetry=on
\ color 0 cars
\ color 1 beer
\ color 2 bank
\ color 3 toys
\ 1-1: vertex 0, colors 0
\ 2-4: vertex 1, colors 1 2 3
\ 5-8: vertex 2, colors 0 1 2 3
\ 9-12: vertex 3, colors 0 1 2 3
\ 13-14: vertex 4, colors 2 3
\ 15-18: vertex 5, colors 0 1 2 3
\ 19-22: vertex 6, colors 0 1 2 3
\ 23-26: vertex 7, colors 0 1 2 3
Minimize
 obj: 0 x1
Subject To
 one0: + x1 = 1
 one1: + x2 + x3 + x4 = 1
 one2: + x5 + x6 + x7 + x8 = 1
 one3: + x9 + x10 + x11 + x12 = 1
 one4: + x13 + x14 = 1
 one5: + x15 + x16 + x17 + x18 = 1
 one6: + x19 + x20 + x21 + x22 = 1
 one7: + x23 + x24 + x25 + x26 = 1
 apart0: + x5 + x9 <= 1
 apart1: + x15 + x19 <= 1
 apart2: + x19 + x23 <= 1
 apart3: + x2 + x6 <= 1
 apart4: + x6 + x10 <= 1
 apart5: + x16 + x20 <= 1
 apart6: + x20 + x24 <= 1
 apart7: + x3 + x7 <= 1
 apart8: + x7 + x11 <= 1
 apart9: + x11 + x13 <= 1
 apart10: + x13 + x17 <= 1
 apart11: + x17 + x21 <= 1
 apart12: + x21 + x25 <= 1
 apart13: + x4 + x8 + x12 + x14 <= 1
 apart14: + x8 + x12 + x14 + x18 <= 1
 apart15: + x12 + x14 + x18 + x22 <= 1
 apart16: + x14 + x18 + x22 + x26 <= 1
 demand0: + x5 + x9 + x15 + x19 + x23 = 2
 demand1: + x2 + x6 + x10 + x16 + x20 + x24 = 2
 demand2: + x3 + x7 + x11 + x13 + x17 + x21 + x25 = 2
 demand3: + x4 + x8 + x12 + x14 + x18 + x22 + x26 = 1
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12
 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24
 x25 x26
End
