\ dpedmodel 0.1.0 format=lp numbering=1
\ instance 4c4d95039c579af55faf951ebeed808e8b57587c91fccf73e80052c6792eee56
\ option symmetry=on
\ symmetry is broken: do not add constraints; export with symmetry=off
\ color 0 ale
\ color 1 wine
\ color 2 cars
\ color 3 toys
\ 1-1: vertex 0, colors 0
\ 2-4: vertex 1, colors 1 2 3
\ 5-8: vertex 2, colors 0 1 2 3
\ 9-12: vertex 3, colors 0 1 2 3
\ 13-16: vertex 4, colors 0 1 2 3
\ 17-20: vertex 5, colors 0 1 2 3
\ 21-24: vertex 6, colors 0 1 2 3
\ 25-28: vertex 7, colors 0 1 2 3
\ 29-31: vertex 8, colors 1 2 3
Minimize
 obj: 0 x1
Subject To
 one0: + x1 = 1
 one1: + x2 + x3 + x4 = 1
 one2: + x5 + x6 + x7 + x8 = 1
 one3: + x9 + x10 + x11 + x12 = 1
 one4: + x13 + x14 + x15 + x16 = 1
 one5: + x17 + x18 + x19 + x20 = 1
 one6: + x21 + x22 + x23 + x24 = 1
 one7: + x25 + x26 + x27 + x28 = 1
 one8: + x29 + x30 + x31 = 1
 apart0: + x5 + x9 <= 1
 apart1: + x9 + x13 <= 1
 apart2: + x13 + x17 <= 1
 apart3: + x17 + x21 <= 1
 apart4: + x21 + x25 <= 1
 apart5: + x2 + x6 <= 1
 apart6: + x6 + x10 <= 1
 apart7: + x10 + x14 <= 1
 apart8: + x14 + x18 <= 1
 apart9: + x18 + x22 <= 1
 apart10: + x22 + x26 <= 1
 apart11: + x26 + x29 <= 1
 apart12: + x3 + x7 <= 1
 apart13: + x7 + x11 <= 1
 apart14: + x11 + x15 <= 1
 apart15: + x15 + x19 <= 1
 apart16: + x19 + x23 <= 1
 apart17: + x23 + x27 <= 1
 apart18: + x27 + x30 <= 1
 apart19: + x4 + x8 <= 1
 apart20: + x8 + x12 <= 1
 apart21: + x12 + x16 <= 1
 apart22: + x16 + x20 <= 1
 apart23: + x20 + x24 <= 1
 apart24: + x24 + x28 <= 1
 apart25: + x28 + x31 <= 1
 demand0: + x5 + x9 + x13 + x17 + x21 + x25 = 1
 demand1: + x2 + x6 + x10 + x14 + x18 + x22 + x26 + x29 = 2
 demand2: + x3 + x7 + x11 + x15 + x19 + x23 + x27 + x30 = 3
 demand3: + x4 + x8 + x12 + x16 + x20 + x24 + x28 + x31 = 2
 window0: + x1 + x2 + x32 + x33 <= 2
 window1: + x2 + x32 + x33 + x34 <= 2
 window2: + x32 + x33 + x34 + x35 <= 2
 window3: + x33 + x34 + x35 + x36 <= 2
 window4: + x34 + x35 + x36 + x37 <= 2
 window5: + x35 + x36 + x37 + x29 <= 2
 window6: + x36 + x37 + x29 + x1 <= 2
 window7: + x37 + x29 + x1 + x2 <= 2
 window8: + x29 + x1 + x2 + x32 <= 2
 quota0: + x3 + x15 + x19 + x23 + x27 <= 2
 quota1: + x4 + x8 + x12 + x16 + x20 + x24 + x28 + x31 <= 3
 quota2: + x3 + x15 + x19 + x23 + x27 >= 1
 linear0: + x17 + x22 <= 1
 linear1: +2 x3 -3 x8 +5 x10 >= 2
 linear2: + x17 + x22 >= 0
 group0: + x5 + x6 - x32 = 0
 group1: + x9 + x10 - x33 = 0
 group2: + x13 + x14 - x34 = 0
 group3: + x17 + x18 - x35 = 0
 group4: + x21 + x22 - x36 = 0
 group5: + x25 + x26 - x37 = 0
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12
 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24
 x25 x26 x27 x28 x29 x30 x31 x32 x33 x34 x35 x36
 x37
End
