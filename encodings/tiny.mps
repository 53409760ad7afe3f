* dpedmodel 0.1.0 format=mps numbering=1
* instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c
* option symmetry=on
* symmetry is broken: do not add constraints; export with symmetry=off
* color 0 a
* color 1 b
* color 2 c
* 1-3: vertex 0, colors 0 1 2
* 4-5: vertex 1, colors 1 2
* 6-6: vertex 2, colors 0
* 7-8: vertex 3, colors 1 2
* 9-11: vertex 4, colors 0 1 2
NAME          dped
ROWS
 N  obj
 E  r1
 E  r2
 E  r3
 E  r4
 E  r5
 L  r6
 L  r7
 L  r8
 L  r9
 E  r10
 E  r11
 E  r12
 L  r13
 L  r14
 L  r15
 L  r16
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        r1                   1
    x1        r10                  1
    x2        r1                   1
    x2        r6                   1
    x2        r11                  1
    x2        r14                 -1
    x2        r15                 -1
    x2        r16                 -1
    x3        r1                   1
    x3        r8                   1
    x3        r12                  1
    x3        r13                  1
    x4        r2                   1
    x4        r6                   1
    x4        r11                  1
    x4        r15                 -1
    x4        r16                 -1
    x5        r2                   1
    x5        r8                   1
    x5        r12                  1
    x5        r14                  1
    x6        r3                   1
    x7        r4                   1
    x7        r7                   1
    x7        r11                  1
    x7        r16                 -1
    x8        r4                   1
    x8        r9                   1
    x8        r12                  1
    x8        r15                  1
    x9        r5                   1
    x9        r10                  1
    x10       r5                   1
    x10       r7                   1
    x10       r11                  1
    x11       r5                   1
    x11       r9                   1
    x11       r12                  1
    x11       r16                  1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       r1                   1
    rhs       r2                   1
    rhs       r3                   1
    rhs       r4                   1
    rhs       r5                   1
    rhs       r6                   1
    rhs       r7                   1
    rhs       r8                   1
    rhs       r9                   1
    rhs       r10                  2
    rhs       r11                  1
    rhs       r12                  1
BOUNDS
 UP bound     x1                   1
 UP bound     x2                   1
 UP bound     x3                   1
 UP bound     x4                   1
 UP bound     x5                   1
 UP bound     x6                   1
 UP bound     x7                   1
 UP bound     x8                   1
 UP bound     x9                   1
 UP bound     x10                  1
 UP bound     x11                  1
ENDATA
