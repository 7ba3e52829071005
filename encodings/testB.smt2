; Ordered Covering Problem, exported by ocp-verify from "testB.json"
; Satisfiable exactly if a covering costs at most 292
; "The paper's second example. Greedy pays 336."
; used_E: edge E is a step. owns_S_E: it is the first to cover label S.
; Sorting the used edges by time_E gives the covering.
; label 0 is "s1"
; label 1 is "s2"
; label 2 is "s3"
; label 3 is "s4"
; label 4 is "s5"
; edge 0 is "E1"
; edge 1 is "E2"
; edge 2 is "E3"
; edge 3 is "E4"
(set-option :produce-models true)
(set-logic QF_BV)
(declare-const used_0 Bool)
(declare-const owns_0_0 Bool)
(declare-const owns_1_0 Bool)
(assert (= used_0 (or owns_0_0 owns_1_0)))
(declare-const used_1 Bool)
(declare-const owns_1_1 Bool)
(declare-const owns_2_1 Bool)
(declare-const owns_3_1 Bool)
(declare-const owns_4_1 Bool)
(assert (= used_1 (or owns_1_1 owns_2_1 owns_3_1 owns_4_1)))
(declare-const used_2 Bool)
(declare-const owns_2_2 Bool)
(declare-const owns_3_2 Bool)
(assert (= used_2 (or owns_2_2 owns_3_2)))
(declare-const used_3 Bool)
(declare-const owns_3_3 Bool)
(declare-const owns_4_3 Bool)
(assert (= used_3 (or owns_3_3 owns_4_3)))
(assert (=> true owns_0_0))
(assert (=> true (or owns_1_0 owns_1_1)))
(assert (=> true (or owns_2_1 owns_2_2)))
(assert (=> true (or owns_3_1 owns_3_2 owns_3_3)))
(assert (=> true (or owns_4_1 owns_4_3)))
(define-fun weight_0 () (_ BitVec 3) (bvadd (ite owns_0_0 #b100 #b000) (ite owns_1_0 #b010 #b000)))
(define-fun weight_1 () (_ BitVec 4) (bvadd (bvadd (ite owns_1_1 #b0010 #b0000) (ite owns_2_1 #b1000 #b0000)) (bvadd (ite owns_3_1 #b0010 #b0000) (ite owns_4_1 #b0010 #b0000))))
(assert (bvult weight_1 #b1001))
(define-fun weight_2 () (_ BitVec 4) (bvadd (ite owns_2_2 #b1000 #b0000) (ite owns_3_2 #b0010 #b0000)))
(assert (bvult weight_2 #b1001))
(define-fun weight_3 () (_ BitVec 3) (bvadd (ite owns_3_3 #b010 #b000) (ite owns_4_3 #b010 #b000)))
(define-fun total () (_ BitVec 10) (bvadd (bvadd (bvshl ((_ zero_extend 8) (bvadd (ite (= weight_1 #b0010) (_ bv1 2) (_ bv0 2)) (bvadd (ite (= weight_2 #b0010) (_ bv1 2) (_ bv0 2)) (ite (= weight_3 #b010) (_ bv1 2) (_ bv0 2))))) (_ bv0 10)) (bvshl ((_ zero_extend 8) (bvadd (ite (= weight_0 #b100) (_ bv1 2) (_ bv0 2)) (bvadd (ite (= weight_1 #b0100) (_ bv1 2) (_ bv0 2)) (ite (= weight_3 #b100) (_ bv1 2) (_ bv0 2))))) (_ bv2 10))) (bvadd (bvshl ((_ zero_extend 8) (bvadd (ite (= weight_0 #b110) (_ bv1 2) (_ bv0 2)) (ite (= weight_1 #b0110) (_ bv1 2) (_ bv0 2)))) (_ bv4 10)) (bvshl ((_ zero_extend 8) (bvadd (ite (= weight_1 #b1000) (_ bv1 2) (_ bv0 2)) (ite (= weight_2 #b1000) (_ bv1 2) (_ bv0 2)))) (_ bv6 10)))))
(assert (bvule total #b0001001001))
(declare-const time_0 (_ BitVec 2))
(declare-const time_1 (_ BitVec 2))
(declare-const time_2 (_ BitVec 2))
(declare-const time_3 (_ BitVec 2))
(declare-const covered_1 (_ BitVec 2))
(assert (=> used_0 (ite owns_1_0 (= covered_1 time_0) (bvult covered_1 time_0))))
(assert (=> used_1 (ite owns_1_1 (= covered_1 time_1) (bvult covered_1 time_1))))
(declare-const covered_2 (_ BitVec 2))
(assert (=> used_1 (ite owns_2_1 (= covered_2 time_1) (bvult covered_2 time_1))))
(assert (=> used_2 (ite owns_2_2 (= covered_2 time_2) (bvult covered_2 time_2))))
(declare-const covered_3 (_ BitVec 2))
(assert (=> used_1 (ite owns_3_1 (= covered_3 time_1) (bvult covered_3 time_1))))
(assert (=> used_2 (ite owns_3_2 (= covered_3 time_2) (bvult covered_3 time_2))))
(assert (=> used_3 (ite owns_3_3 (= covered_3 time_3) (bvult covered_3 time_3))))
(declare-const covered_4 (_ BitVec 2))
(assert (=> used_1 (ite owns_4_1 (= covered_4 time_1) (bvult covered_4 time_1))))
(assert (=> used_3 (ite owns_4_3 (= covered_4 time_3) (bvult covered_4 time_3))))
(check-sat)
