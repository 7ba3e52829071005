; Ordered Covering Problem, exported by ocp-verify from "testB.json"
; Satisfiable exactly if a covering costs at most 292
; "The paper's second example. Greedy pays 336."
; used_E: edge E is a step. owns_S_E: it is the first to cover label S.
; A label in one edge, or an edge's one label, is owned whenever that edge is used.
; To get the covering, put each label's owner before the other used edges that hold it.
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
(declare-const owns_1_0 Bool)
(assert (=> owns_1_0 used_0))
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
(assert used_0)
(assert (or owns_1_0 owns_1_1))
(assert (or owns_2_1 owns_2_2))
(assert (or owns_3_1 owns_3_2 owns_3_3))
(assert (or owns_4_1 owns_4_3))
(assert (not (and owns_1_0 owns_1_1)))
(assert (not (and owns_2_1 owns_2_2)))
(declare-const owner_3 (_ BitVec 2))
(assert (=> owns_3_1 (= owner_3 #b00)))
(assert (=> owns_3_2 (= owner_3 #b01)))
(assert (=> owns_3_3 (= owner_3 #b10)))
(assert (not (and owns_4_1 owns_4_3)))
(assert (or (not used_1) (not owns_2_1) (not owns_1_1)))
(assert (or (not used_1) (not owns_2_1) owns_1_1 (not owns_3_1)))
(assert (or (not used_1) (not owns_2_1) owns_1_1 owns_3_1 (not owns_4_1)))
(assert (or (not used_2) (not owns_2_2) (not owns_3_2)))
(define-fun total () (_ BitVec 10) (bvadd (bvadd ((_ zero_extend 8) (bvadd ((_ zero_extend 1) (ite (or (not (or (not used_1) owns_2_1 (not owns_1_1) owns_3_1 owns_4_1)) (not (or (not used_1) owns_2_1 owns_1_1 (not owns_3_1) owns_4_1)) (not (or (not used_1) owns_2_1 owns_1_1 owns_3_1 (not owns_4_1)))) #b1 #b0)) (bvadd ((_ zero_extend 1) (ite (not (or (not used_2) owns_2_2 (not owns_3_2))) #b1 #b0)) ((_ zero_extend 1) (ite (or (not (or (not used_3) (not owns_3_3) owns_4_3)) (not (or (not used_3) owns_3_3 (not owns_4_3)))) #b1 #b0))))) (concat ((_ zero_extend 6) (bvadd ((_ zero_extend 1) (ite (not (or (not used_0) owns_1_0)) #b1 #b0)) (bvadd ((_ zero_extend 1) (ite (or (not (or (not used_1) owns_2_1 (not owns_1_1) (not owns_3_1) owns_4_1)) (not (or (not used_1) owns_2_1 (not owns_1_1) owns_3_1 (not owns_4_1))) (not (or (not used_1) owns_2_1 owns_1_1 (not owns_3_1) (not owns_4_1)))) #b1 #b0)) ((_ zero_extend 1) (ite (not (or (not used_3) (not owns_3_3) (not owns_4_3))) #b1 #b0))))) (_ bv0 2))) (bvadd (concat ((_ zero_extend 4) (bvadd ((_ zero_extend 1) (ite (not (or (not used_0) (not owns_1_0))) #b1 #b0)) ((_ zero_extend 1) (ite (not (or (not used_1) owns_2_1 (not owns_1_1) (not owns_3_1) (not owns_4_1))) #b1 #b0)))) (_ bv0 4)) (concat ((_ zero_extend 2) (bvadd ((_ zero_extend 1) (ite (not (or (not used_1) (not owns_2_1) owns_1_1 owns_3_1 owns_4_1)) #b1 #b0)) ((_ zero_extend 1) (ite (not (or (not used_2) (not owns_2_2) owns_3_2)) #b1 #b0)))) (_ bv0 6)))))
(assert (bvule total #b0001001001))
(declare-const covered_2 (_ BitVec 2))
(declare-const covered_3 (_ BitVec 2))
(declare-const covered_4 (_ BitVec 2))
(assert (=> (and owns_2_1 (not owns_3_1)) (bvult covered_3 covered_2)))
(assert (=> (and owns_2_1 (not owns_4_1)) (bvult covered_4 covered_2)))
(assert (=> (and owns_3_1 (not owns_2_1)) (bvult covered_2 covered_3)))
(assert (=> (and owns_3_1 (not owns_4_1)) (bvult covered_4 covered_3)))
(assert (=> (and owns_4_1 (not owns_2_1)) (bvult covered_2 covered_4)))
(assert (=> (and owns_4_1 (not owns_3_1)) (bvult covered_3 covered_4)))
(assert (=> (and owns_2_2 (not owns_3_2)) (bvult covered_3 covered_2)))
(assert (=> (and owns_3_2 (not owns_2_2)) (bvult covered_2 covered_3)))
(assert (=> (and owns_3_3 (not owns_4_3)) (bvult covered_4 covered_3)))
(assert (=> (and owns_4_3 (not owns_3_3)) (bvult covered_3 covered_4)))
(check-sat)
