% dpedmodel 0.1.0 format=mzn numbering=1
% instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c
% option symmetry=on
% symmetry is broken: do not add constraints; export with symmetry=off
% color 0 a
% color 1 b
% color 2 c
% 1-3: vertex 0, colors 0 1 2
% 4-5: vertex 1, colors 1 2
% 6-6: vertex 2, colors 0
% 7-8: vertex 3, colors 1 2
% 9-11: vertex 4, colors 0 1 2
array[1..11] of var 0..1: x;
constraint sum(i in [1, 2, 3])(x[i]) = 1;
constraint sum(i in [4, 5])(x[i]) = 1;
constraint sum(i in [6])(x[i]) = 1;
constraint sum(i in [7, 8])(x[i]) = 1;
constraint sum(i in [9, 10, 11])(x[i]) = 1;
constraint sum(i in [2, 4])(x[i]) <= 1;
constraint sum(i in [7, 10])(x[i]) <= 1;
constraint sum(i in [3, 5])(x[i]) <= 1;
constraint sum(i in [8, 11])(x[i]) <= 1;
constraint sum(i in [1, 9])(x[i]) = 2;
constraint sum(i in [2, 4, 7, 10])(x[i]) = 1;
constraint sum(i in [3, 5, 8, 11])(x[i]) = 1;
constraint sum(i in [3])(x[i]) <= 0;
constraint sum(i in [5])(x[i]) - sum(i in [2])(x[i]) <= 0;
constraint sum(i in [8])(x[i]) - sum(i in [2, 4])(x[i]) <= 0;
constraint sum(i in [11])(x[i]) - sum(i in [2, 4, 7])(x[i]) <= 0;
array[1..11] of int: color = [
  0, 1, 2, 1, 2, 0, 1, 2, 0, 1, 2,
];
solve satisfy;
output ["chosen = ", show([i | i in index_set(x) where fix(x[i]) = 1]), ";\n",
  "coloring = ", show([color[i] | i in index_set(color) where fix(x[i]) = 1]), ";\n"];
