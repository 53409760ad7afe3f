% dpedmodel 0.1.0 format=mzn numbering=1
% instance c5cf88411f8ea59344c21fbc8bf52de33cc074374ec1b1ad014ebb55a5c02453
% option symmetry=on
% color 0 cars
% color 1 beer
% color 2 bank
% color 3 toys
% 1-1: vertex 0, colors 0
% 2-4: vertex 1, colors 1 2 3
% 5-8: vertex 2, colors 0 1 2 3
% 9-12: vertex 3, colors 0 1 2 3
% 13-14: vertex 4, colors 2 3
% 15-18: vertex 5, colors 0 1 2 3
% 19-22: vertex 6, colors 0 1 2 3
% 23-26: vertex 7, colors 0 1 2 3
array[1..26] of var 0..1: x;
constraint sum(i in [1])(x[i]) = 1;
constraint sum(i in [2, 3, 4])(x[i]) = 1;
constraint sum(i in [5, 6, 7, 8])(x[i]) = 1;
constraint sum(i in [9, 10, 11, 12])(x[i]) = 1;
constraint sum(i in [13, 14])(x[i]) = 1;
constraint sum(i in [15, 16, 17, 18])(x[i]) = 1;
constraint sum(i in [19, 20, 21, 22])(x[i]) = 1;
constraint sum(i in [23, 24, 25, 26])(x[i]) = 1;
constraint sum(i in [5, 9])(x[i]) <= 1;
constraint sum(i in [15, 19])(x[i]) <= 1;
constraint sum(i in [19, 23])(x[i]) <= 1;
constraint sum(i in [2, 6])(x[i]) <= 1;
constraint sum(i in [6, 10])(x[i]) <= 1;
constraint sum(i in [16, 20])(x[i]) <= 1;
constraint sum(i in [20, 24])(x[i]) <= 1;
constraint sum(i in [3, 7])(x[i]) <= 1;
constraint sum(i in [7, 11])(x[i]) <= 1;
constraint sum(i in [11, 13])(x[i]) <= 1;
constraint sum(i in [13, 17])(x[i]) <= 1;
constraint sum(i in [17, 21])(x[i]) <= 1;
constraint sum(i in [21, 25])(x[i]) <= 1;
constraint sum(i in [4, 8, 12, 14])(x[i]) <= 1;
constraint sum(i in [8, 12, 14, 18])(x[i]) <= 1;
constraint sum(i in [12, 14, 18, 22])(x[i]) <= 1;
constraint sum(i in [14, 18, 22, 26])(x[i]) <= 1;
constraint sum(i in [5, 9, 15, 19, 23])(x[i]) = 2;
constraint sum(i in [2, 6, 10, 16, 20, 24])(x[i]) = 2;
constraint sum(i in [3, 7, 11, 13, 17, 21, 25])(x[i]) = 2;
constraint sum(i in [4, 8, 12, 14, 18, 22, 26])(x[i]) = 1;
array[1..26] of int: color = [
  0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3,
];
solve satisfy;
output ["chosen = ", show([i | i in index_set(x) where fix(x[i]) = 1]), ";\n",
  "coloring = ", show([color[i] | i in index_set(color) where fix(x[i]) = 1]), ";\n"];
