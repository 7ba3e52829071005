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

; Owners: a label that is required or in a used edge has an owner.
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

; One owner: no label has two owners.
(assert (not (and owns_1_0 owns_1_1)))
(assert (not (and owns_2_1 owns_2_2)))
(declare-const owner_3 (_ BitVec 2))
(assert (=> owns_3_1 (= owner_3 #b00)))
(assert (=> owns_3_2 (= owner_3 #b01)))
(assert (=> owns_3_3 (= owner_3 #b10)))
(assert (not (and owns_4_1 owns_4_3)))

; Weights: no step is over the budget by itself.
(assert (or (not used_1) (not owns_2_1) (not owns_1_1)))
(assert (or (not used_1) (not owns_2_1) owns_1_1 (not owns_3_1)))
(assert (or (not used_1) (not owns_2_1) owns_1_1 owns_3_1 (not owns_4_1)))
(assert (or (not used_2) (not owns_2_2) (not owns_3_2)))

; Slack: what is paid above the floor fits into the budget.
; The slack is 8.
(define-fun edge_0_has_surplus_0 () Bool (and used_0 owns_1_0))
; If edge_0_has_surplus_0 holds, edge 0 has a surplus of 44.
(define-fun edge_1_has_surplus_0 () Bool (or (and used_1 (not owns_2_1) owns_1_1 owns_3_1 (not owns_4_1)) (and used_1 (not owns_2_1) owns_1_1 (not owns_3_1) owns_4_1) (and used_1 (not owns_2_1) (not owns_1_1) owns_3_1 owns_4_1)))
; If edge_1_has_surplus_0 holds, edge 1 has a surplus of 8.
(define-fun edge_1_has_surplus_1 () Bool (and used_1 (not owns_2_1) owns_1_1 owns_3_1 owns_4_1))
; If edge_1_has_surplus_1 holds, edge 1 has a surplus of 52.
(define-fun edge_3_has_surplus_0 () Bool (and used_3 owns_3_3 owns_4_3))
; If edge_3_has_surplus_0 holds, edge 3 has a surplus of 8.
(assert (not edge_0_has_surplus_0))
(assert (not edge_1_has_surplus_1))
; The surpluses are counted in units of 8.
(declare-const surplus_0 Bool)
(assert (or (not edge_3_has_surplus_0) surplus_0))
(assert (or (not edge_1_has_surplus_0) surplus_0))
(assert (or (not edge_1_has_surplus_0) (not edge_3_has_surplus_0)))

; Total: the cost, from the number of steps of each weight.
(define-fun edge_0_weighs_6 () Bool (and used_0 owns_1_0))
(define-fun edge_0_weighs_4 () Bool (and used_0 (not owns_1_0)))
(define-fun edge_1_weighs_8 () Bool (and used_1 owns_2_1 (not owns_1_1) (not owns_3_1) (not owns_4_1)))
(define-fun edge_1_weighs_6 () Bool (and used_1 (not owns_2_1) owns_1_1 owns_3_1 owns_4_1))
(define-fun edge_1_weighs_4 () Bool (or (and used_1 (not owns_2_1) owns_1_1 owns_3_1 (not owns_4_1)) (and used_1 (not owns_2_1) owns_1_1 (not owns_3_1) owns_4_1) (and used_1 (not owns_2_1) (not owns_1_1) owns_3_1 owns_4_1)))
(define-fun edge_1_weighs_2 () Bool (or (and used_1 (not owns_2_1) owns_1_1 (not owns_3_1) (not owns_4_1)) (and used_1 (not owns_2_1) (not owns_1_1) owns_3_1 (not owns_4_1)) (and used_1 (not owns_2_1) (not owns_1_1) (not owns_3_1) owns_4_1)))
(define-fun edge_2_weighs_8 () Bool (and used_2 owns_2_2 (not owns_3_2)))
(define-fun edge_2_weighs_2 () Bool (and used_2 (not owns_2_2) owns_3_2))
(define-fun edge_3_weighs_4 () Bool (and used_3 owns_3_3 owns_4_3))
(define-fun edge_3_weighs_2 () Bool (or (and used_3 owns_3_3 (not owns_4_3)) (and used_3 (not owns_3_3) owns_4_3)))
; A step of weight 2 costs 2^2, and adds 2^0 to the total.
(define-fun steps_of_weight_2 () (_ BitVec 2) (bvadd ((_ zero_extend 1) (ite edge_1_weighs_2 #b1 #b0)) (bvadd ((_ zero_extend 1) (ite edge_2_weighs_2 #b1 #b0)) ((_ zero_extend 1) (ite edge_3_weighs_2 #b1 #b0)))))
; A step of weight 4 costs 2^4, and adds 2^2 to the total.
(define-fun steps_of_weight_4 () (_ BitVec 2) (bvadd ((_ zero_extend 1) (ite edge_0_weighs_4 #b1 #b0)) (bvadd ((_ zero_extend 1) (ite edge_1_weighs_4 #b1 #b0)) ((_ zero_extend 1) (ite edge_3_weighs_4 #b1 #b0)))))
; A step of weight 6 costs 2^6, and adds 2^4 to the total.
(define-fun steps_of_weight_6 () (_ BitVec 2) (bvadd ((_ zero_extend 1) (ite edge_0_weighs_6 #b1 #b0)) ((_ zero_extend 1) (ite edge_1_weighs_6 #b1 #b0))))
; A step of weight 8 costs 2^8, and adds 2^6 to the total.
(define-fun steps_of_weight_8 () (_ BitVec 2) (bvadd ((_ zero_extend 1) (ite edge_1_weighs_8 #b1 #b0)) ((_ zero_extend 1) (ite edge_2_weighs_8 #b1 #b0))))
(define-fun total () (_ BitVec 10) (bvadd (bvadd ((_ zero_extend 8) steps_of_weight_2) (concat ((_ zero_extend 6) steps_of_weight_4) (_ bv0 2))) (bvadd (concat ((_ zero_extend 4) steps_of_weight_6) (_ bv0 4)) (concat ((_ zero_extend 2) steps_of_weight_8) (_ bv0 6)))))

; Bound: the cost is at most the budget.
; The total leaves out the binary digits that are 0 in every cost. On that scale,
; the budget 292 is 73.
(assert (bvule total #b0001001001))

; Order: the labels that an edge owns come after its other labels.
; first_S_T: label S is covered before label T.
(declare-const first_2_3 Bool)
(declare-const first_2_4 Bool)
(declare-const first_3_4 Bool)
(assert (or first_2_3 first_3_4 (not first_2_4)))
(assert (or (not first_2_3) (not first_3_4) first_2_4))
(assert (or (not owns_2_1) owns_3_1 (not first_2_3)))
(assert (or (not owns_2_1) owns_4_1 (not first_2_4)))
(assert (or (not owns_3_1) owns_2_1 first_2_3))
(assert (or (not owns_3_1) owns_4_1 (not first_3_4)))
(assert (or (not owns_4_1) owns_2_1 first_2_4))
(assert (or (not owns_4_1) owns_3_1 first_3_4))
(assert (or (not owns_2_2) owns_3_2 (not first_2_3)))
(assert (or (not owns_3_2) owns_2_2 first_2_3))
(assert (or (not owns_3_3) owns_4_3 (not first_3_4)))
(assert (or (not owns_4_3) owns_3_3 first_3_4))

(check-sat)
