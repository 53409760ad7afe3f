Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1                            Integer     x1
        1                   0            1                            Integer     x2
        2                   0            1                            Integer     x3
        3                   0            1                            Integer     x4
        4                   0            1                            Integer     x5
        5                   0            1                            Integer     x6
        6                   0            1                            Integer     x7
        7                   0            1                            Integer     x8
        8                   0            1                            Integer     x9
        9                   0            1                            Integer     x10
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   1            1                            r1
        1                   1            1                            r2
        2                   1            1                            r3
        3                   1            1                            r4
        4                   1            1                            r5
        5                -inf            1                            r6
        6                -inf            1                            r7
        7                -inf            1                            r8
        8                -inf            1                            r9
        9                -inf            1                            r10
       10                -inf            1                            r11
       11                -inf            1                            r12
       12                -inf            1                            r13
       13                -inf            1                            r14
       14                -inf            1                            r15
       15                -inf            0                            r16
       16                -inf            0                            r17
       17                -inf            0                            r18
       18                -inf            0                            r19
       19                -inf            0                            r20

Model status: Infeasible

Objective value: inf
