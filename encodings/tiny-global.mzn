% dpedmodel 0.1.0 format=mzn numbering=1
% instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c
% option symmetry=off
% option model=global
% color 0 a
% color 1 b
% color 2 c
include "alldifferent.mzn";
include "global_cardinality.mzn";
include "regular.mzn";
include "sliding_sum.mzn";
array[1..5] of var 1..3: c;
constraint c[3] in {1};
constraint alldifferent([c[v] | v in [1, 2]]);
constraint alldifferent([c[v] | v in [2, 3]]);
constraint alldifferent([c[v] | v in [3, 4]]);
constraint alldifferent([c[v] | v in [4, 5]]);
constraint global_cardinality(c, [1, 2, 3], [3, 1, 1]);
solve :: seq_search([int_search(c, dom_w_deg, indomain_min)]) satisfy;
output ["coloring = ", show([fix(c[v]) - 1 | v in index_set(c)]), ";\n"];
