* dpedmodel 0.1.0 format=mps numbering=1
* instance c5cf88411f8ea59344c21fbc8bf52de33cc074374ec1b1ad014ebb55a5c02453
* option symmetry=on
* color 0 cars
* color 1 beer
* color 2 bank
* color 3 toys
* 1-1: vertex 0, colors 0
* 2-4: vertex 1, colors 1 2 3
* 5-8: vertex 2, colors 0 1 2 3
* 9-12: vertex 3, colors 0 1 2 3
* 13-14: vertex 4, colors 2 3
* 15-18: vertex 5, colors 0 1 2 3
* 19-22: vertex 6, colors 0 1 2 3
* 23-26: vertex 7, colors 0 1 2 3
NAME          dped
ROWS
 N  obj
 E  r1
 E  r2
 E  r3
 E  r4
 E  r5
 E  r6
 E  r7
 E  r8
 L  r9
 L  r10
 L  r11
 L  r12
 L  r13
 L  r14
 L  r15
 L  r16
 L  r17
 L  r18
 L  r19
 L  r20
 L  r21
 L  r22
 L  r23
 L  r24
 L  r25
 E  r26
 E  r27
 E  r28
 E  r29
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x1        r1                   1
    x2        r2                   1
    x2        r12                  1
    x2        r27                  1
    x3        r2                   1
    x3        r16                  1
    x3        r28                  1
    x4        r2                   1
    x4        r22                  1
    x4        r29                  1
    x5        r3                   1
    x5        r9                   1
    x5        r26                  1
    x6        r3                   1
    x6        r12                  1
    x6        r13                  1
    x6        r27                  1
    x7        r3                   1
    x7        r16                  1
    x7        r17                  1
    x7        r28                  1
    x8        r3                   1
    x8        r22                  1
    x8        r23                  1
    x8        r29                  1
    x9        r4                   1
    x9        r9                   1
    x9        r26                  1
    x10       r4                   1
    x10       r13                  1
    x10       r27                  1
    x11       r4                   1
    x11       r17                  1
    x11       r18                  1
    x11       r28                  1
    x12       r4                   1
    x12       r22                  1
    x12       r23                  1
    x12       r24                  1
    x12       r29                  1
    x13       r5                   1
    x13       r18                  1
    x13       r19                  1
    x13       r28                  1
    x14       r5                   1
    x14       r22                  1
    x14       r23                  1
    x14       r24                  1
    x14       r25                  1
    x14       r29                  1
    x15       r6                   1
    x15       r10                  1
    x15       r26                  1
    x16       r6                   1
    x16       r14                  1
    x16       r27                  1
    x17       r6                   1
    x17       r19                  1
    x17       r20                  1
    x17       r28                  1
    x18       r6                   1
    x18       r23                  1
    x18       r24                  1
    x18       r25                  1
    x18       r29                  1
    x19       r7                   1
    x19       r10                  1
    x19       r11                  1
    x19       r26                  1
    x20       r7                   1
    x20       r14                  1
    x20       r15                  1
    x20       r27                  1
    x21       r7                   1
    x21       r20                  1
    x21       r21                  1
    x21       r28                  1
    x22       r7                   1
    x22       r24                  1
    x22       r25                  1
    x22       r29                  1
    x23       r8                   1
    x23       r11                  1
    x23       r26                  1
    x24       r8                   1
    x24       r15                  1
    x24       r27                  1
    x25       r8                   1
    x25       r21                  1
    x25       r28                  1
    x26       r8                   1
    x26       r25                  1
    x26       r29                  1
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
    rhs       r10                  1
    rhs       r11                  1
    rhs       r12                  1
    rhs       r13                  1
    rhs       r14                  1
    rhs       r15                  1
    rhs       r16                  1
    rhs       r17                  1
    rhs       r18                  1
    rhs       r19                  1
    rhs       r20                  1
    rhs       r21                  1
    rhs       r22                  1
    rhs       r23                  1
    rhs       r24                  1
    rhs       r25                  1
    rhs       r26                  2
    rhs       r27                  2
    rhs       r28                  2
    rhs       r29                  1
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
 UP bound     x12                  1
 UP bound     x13                  1
 UP bound     x14                  1
 UP bound     x15                  1
 UP bound     x16                  1
 UP bound     x17                  1
 UP bound     x18                  1
 UP bound     x19                  1
 UP bound     x20                  1
 UP bound     x21                  1
 UP bound     x22                  1
 UP bound     x23                  1
 UP bound     x24                  1
 UP bound     x25                  1
 UP bound     x26                  1
ENDATA
