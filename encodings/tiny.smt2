; dpedmodel 0.1.0 format=smt2 numbering=1
; instance dccfdbaf4c9a8e40530c94e6dec436ec7027ba29bd4f582e2c65c64fb53a995c
; option symmetry=on
; symmetry is broken: do not add constraints; export with symmetry=off
; color 0 a
; color 1 b
; color 2 c
; 1-3: vertex 0, colors 0 1 2
; 4-5: vertex 1, colors 1 2
; 6-6: vertex 2, colors 0
; 7-8: vertex 3, colors 1 2
; 9-11: vertex 4, colors 0 1 2
(set-info :smt-lib-version 2.6)
(set-option :produce-models true)
(set-logic QF_LIA)
(declare-const x1 Bool)
(declare-const x2 Bool)
(declare-const x3 Bool)
(declare-const x4 Bool)
(declare-const x5 Bool)
(declare-const x6 Bool)
(declare-const x7 Bool)
(declare-const x8 Bool)
(declare-const x9 Bool)
(declare-const x10 Bool)
(declare-const x11 Bool)
(assert (= (+ (ite x1 1 0) (ite x2 1 0) (ite x3 1 0)) 1))
(assert (= (+ (ite x4 1 0) (ite x5 1 0)) 1))
(assert (= (ite x6 1 0) 1))
(assert (= (+ (ite x7 1 0) (ite x8 1 0)) 1))
(assert (= (+ (ite x9 1 0) (ite x10 1 0) (ite x11 1 0)) 1))
(assert (<= (+ (ite x2 1 0) (ite x4 1 0)) 1))
(assert (<= (+ (ite x7 1 0) (ite x10 1 0)) 1))
(assert (<= (+ (ite x3 1 0) (ite x5 1 0)) 1))
(assert (<= (+ (ite x8 1 0) (ite x11 1 0)) 1))
(assert (= (+ (ite x1 1 0) (ite x9 1 0)) 2))
(assert (= (+ (ite x2 1 0) (ite x4 1 0) (ite x7 1 0) (ite x10 1 0)) 1))
(assert (= (+ (ite x3 1 0) (ite x5 1 0) (ite x8 1 0) (ite x11 1 0)) 1))
(assert (<= (ite x3 1 0) 0))
(assert (<= (+ (ite x5 1 0) (ite x2 (- 1) 0)) 0))
(assert (<= (+ (ite x8 1 0) (ite x2 (- 1) 0) (ite x4 (- 1) 0)) 0))
(assert (<= (+ (ite x11 1 0) (ite x2 (- 1) 0) (ite x4 (- 1) 0) (ite x7 (- 1) 0)) 0))
(check-sat)
(get-value (
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11
))
(exit)
