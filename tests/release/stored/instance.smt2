; dpedmodel 0.1.0 format=smt2 numbering=1
; instance c5cf88411f8ea59344c21fbc8bf52de33cc074374ec1b1ad014ebb55a5c02453
; option symmetry=on
; color 0 cars
; color 1 beer
; color 2 bank
; color 3 toys
; 1-1: vertex 0, colors 0
; 2-4: vertex 1, colors 1 2 3
; 5-8: vertex 2, colors 0 1 2 3
; 9-12: vertex 3, colors 0 1 2 3
; 13-14: vertex 4, colors 2 3
; 15-18: vertex 5, colors 0 1 2 3
; 19-22: vertex 6, colors 0 1 2 3
; 23-26: vertex 7, colors 0 1 2 3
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
(declare-const x12 Bool)
(declare-const x13 Bool)
(declare-const x14 Bool)
(declare-const x15 Bool)
(declare-const x16 Bool)
(declare-const x17 Bool)
(declare-const x18 Bool)
(declare-const x19 Bool)
(declare-const x20 Bool)
(declare-const x21 Bool)
(declare-const x22 Bool)
(declare-const x23 Bool)
(declare-const x24 Bool)
(declare-const x25 Bool)
(declare-const x26 Bool)
(assert (= (ite x1 1 0) 1))
(assert (= (+ (ite x2 1 0) (ite x3 1 0) (ite x4 1 0)) 1))
(assert (= (+ (ite x5 1 0) (ite x6 1 0) (ite x7 1 0) (ite x8 1 0)) 1))
(assert (= (+ (ite x9 1 0) (ite x10 1 0) (ite x11 1 0) (ite x12 1 0)) 1))
(assert (= (+ (ite x13 1 0) (ite x14 1 0)) 1))
(assert (= (+ (ite x15 1 0) (ite x16 1 0) (ite x17 1 0) (ite x18 1 0)) 1))
(assert (= (+ (ite x19 1 0) (ite x20 1 0) (ite x21 1 0) (ite x22 1 0)) 1))
(assert (= (+ (ite x23 1 0) (ite x24 1 0) (ite x25 1 0) (ite x26 1 0)) 1))
(assert (<= (+ (ite x5 1 0) (ite x9 1 0)) 1))
(assert (<= (+ (ite x15 1 0) (ite x19 1 0)) 1))
(assert (<= (+ (ite x19 1 0) (ite x23 1 0)) 1))
(assert (<= (+ (ite x2 1 0) (ite x6 1 0)) 1))
(assert (<= (+ (ite x6 1 0) (ite x10 1 0)) 1))
(assert (<= (+ (ite x16 1 0) (ite x20 1 0)) 1))
(assert (<= (+ (ite x20 1 0) (ite x24 1 0)) 1))
(assert (<= (+ (ite x3 1 0) (ite x7 1 0)) 1))
(assert (<= (+ (ite x7 1 0) (ite x11 1 0)) 1))
(assert (<= (+ (ite x11 1 0) (ite x13 1 0)) 1))
(assert (<= (+ (ite x13 1 0) (ite x17 1 0)) 1))
(assert (<= (+ (ite x17 1 0) (ite x21 1 0)) 1))
(assert (<= (+ (ite x21 1 0) (ite x25 1 0)) 1))
(assert (<= (+ (ite x4 1 0) (ite x8 1 0) (ite x12 1 0) (ite x14 1 0)) 1))
(assert (<= (+ (ite x8 1 0) (ite x12 1 0) (ite x14 1 0) (ite x18 1 0)) 1))
(assert (<= (+ (ite x12 1 0) (ite x14 1 0) (ite x18 1 0) (ite x22 1 0)) 1))
(assert (<= (+ (ite x14 1 0) (ite x18 1 0) (ite x22 1 0) (ite x26 1 0)) 1))
(assert (= (+ (ite x5 1 0) (ite x9 1 0) (ite x15 1 0) (ite x19 1 0) (ite x23 1 0)) 2))
(assert (= (+ (ite x2 1 0) (ite x6 1 0) (ite x10 1 0) (ite x16 1 0) (ite x20 1 0) (ite x24 1 0)) 2))
(assert (= (+ (ite x3 1 0) (ite x7 1 0) (ite x11 1 0) (ite x13 1 0) (ite x17 1 0) (ite x21 1 0) (ite x25 1 0)) 2))
(assert (= (+ (ite x4 1 0) (ite x8 1 0) (ite x12 1 0) (ite x14 1 0) (ite x18 1 0) (ite x22 1 0) (ite x26 1 0)) 1))
(check-sat)
(get-value (
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12
 x13 x14 x15 x16 x17 x18 x19 x20 x21 x22 x23 x24
 x25 x26
))
(exit)
