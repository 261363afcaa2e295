; The rules of the wall solver. After each use of a rule, they are tried again from the first.
;
; In a fact, an angle is signed: anticlockwise about its middle joint, from the first to the last.
; (side ...), (across ...) and (along ...) read the sketch, and choose among solutions.

; Other spellings of the same fact.

(defrule distance-reversed (distance ?a ?b ?d) --> (distance ?b ?a ?d))
(defrule slope-reversed (slope ?a ?b ?s) --> (slope ?b ?a (+ ?s 180)))
(defrule angle-reversed (angle ?a ?b ?c ?v) --> (angle ?c ?b ?a (- ?v)))
(defrule equal-point-swapped (equal-point ?a ?b) --> (equal-point ?b ?a))
(defrule equal-distance-swapped (equal-distance ?a ?b ?c ?d) --> (equal-distance ?c ?d ?a ?b))
(defrule equal-slope-swapped (equal-slope ?a ?b ?c ?d) --> (equal-slope ?c ?d ?a ?b))
(defrule equal-angle-swapped (equal-angle ?a ?b ?c ?d ?e ?f) --> (equal-angle ?d ?e ?f ?a ?b ?c))
(defrule parallel-swapped (parallel ?a ?b ?c ?d) --> (parallel ?c ?d ?a ?b))
(defrule perpendicular-swapped (perpendicular ?a ?b ?c ?d) --> (perpendicular ?c ?d ?a ?b))

; The eleven of Gougoulidis, "Hyperwalls", in that paper's order.

(defrule equal-point (point ?a ?p) (equal-point ?a ?b) --> (point ?b ?p))
(defrule equal-distance (distance ?a ?b ?v) (equal-distance ?a ?b ?c ?d) --> (distance ?c ?d ?v))
(defrule equal-angle (angle ?a ?b ?c ?v) (equal-angle ?a ?b ?c ?d ?e ?f)
  --> (angle ?d ?e ?f (* (abs ?v) (side ?e ?d ?f))))
(defrule equal-slope (slope ?a ?b ?s) (equal-slope ?a ?b ?c ?d) --> (slope ?c ?d ?s))
(defrule collinear (point ?a ?p) (point ?c ?q) (collinear ?a ?b ?c ?o)
  --> (point ?b (towards ?p ?q ?o)))
(defrule two-distances (point ?a ?p) (point ?b ?q) (distance ?a ?c ?r) (distance ?b ?c ?s)
  --> (point ?c (circles ?p ?r ?q ?s (side ?a ?b ?c))))
(defrule distance-and-angle (point ?a ?p) (point ?b ?q) (distance ?a ?c ?d) (angle ?c ?a ?b ?v)
  --> (point ?c (polar ?p (- (direction ?p ?q) ?v) ?d)))
(defrule two-angles (point ?a ?p) (point ?b ?q) (angle ?c ?a ?b ?v) (angle ?a ?b ?c ?w)
  --> (point ?c (lines ?p (- (direction ?p ?q) ?v) ?q (+ (direction ?q ?p) ?w))))
(defrule angle-to-slope (point ?a ?p) (point ?b ?q) (angle ?c ?a ?b ?v)
  --> (slope ?a ?c (- (direction ?p ?q) ?v)))
(defrule two-slopes (point ?a ?p) (point ?b ?q) (slope ?a ?c ?s) (slope ?b ?c ?t)
  --> (point ?c (lines ?p ?s ?q ?t)))
(defrule slope-and-distance (point ?a ?p) (slope ?a ?b ?s) (distance ?a ?b ?d)
  --> (point ?b (polar ?p ?s ?d)))

; Openings.

(defrule door (point ?a ?p) (point ?c ?q) (door ?a ?b ?c ?o) --> (point ?b (towards ?p ?q ?o)))
(defrule window (point ?a ?p) (point ?c ?q) (window ?a ?b ?c ?o) --> (point ?b (towards ?p ?q ?o)))
(defrule opening-in-arc (point ?a ?p) (point ?c ?q) (on-arc ?a ?b ?c ?o)
  --> (point ?b (on-arc ?p ?q ?o)))
(defrule opening-in-cubic
  (on-cubic ?a ?b ?c ?d ?e ?o) (point ?a ?p) (point ?c ?q) (point ?d ?r) (point ?e ?s)
  --> (point ?b (on-cubic ?p ?r ?s ?q ?o)))

; Directions that follow from others.

(defrule parallel (slope ?a ?b ?s) (parallel ?a ?b ?c ?d)
  --> (slope ?c ?d (+ ?s (* 90 (- 1 (along ?a ?b ?c ?d))))))
(defrule perpendicular (slope ?a ?b ?s) (perpendicular ?a ?b ?c ?d)
  --> (slope ?c ?d (+ ?s (* 90 (across ?a ?b ?c ?d)))))
(defrule slope-round-corner (slope ?b ?a ?s) (angle ?a ?b ?c ?v) --> (slope ?b ?c (+ ?s ?v)))
(defrule slope-on-line (slope ?a ?c ?s) (on-line ?a ?b ?c)
  --> (slope ?a ?b (+ ?s (* 90 (- 1 (along ?a ?c ?a ?b))))))

(defrule collinear-line (collinear ?a ?b ?c ?o) --> (on-line ?a ?b ?c) (distance ?a ?b (abs ?o)))
(defrule on-line-reversed (on-line ?a ?b ?c) --> (on-line ?c ?b ?a) (on-line ?a ?c ?b))

; Joints that are placed give their measures to the relations.

(defrule measure-distance (equal-distance ?a ?b ?c ?d) (point ?a ?p) (point ?b ?q)
  --> (distance ?c ?d (span ?p ?q)))
(defrule measure-angle (equal-angle ?a ?b ?c ?d ?e ?f) (point ?a ?p) (point ?b ?q) (point ?c ?r)
  --> (angle ?a ?b ?c (turn ?p ?q ?r)))
(defrule measure-slope (equal-slope ?a ?b ?c ?d) (point ?a ?p) (point ?b ?q)
  --> (slope ?a ?b (direction ?p ?q)))
(defrule measure-parallel (parallel ?a ?b ?c ?d) (point ?a ?p) (point ?b ?q)
  --> (slope ?a ?b (direction ?p ?q)))
(defrule measure-perpendicular (perpendicular ?a ?b ?c ?d) (point ?a ?p) (point ?b ?q)
  --> (slope ?a ?b (direction ?p ?q)))
(defrule measure-line (on-line ?a ?b ?c) (point ?a ?p) (point ?c ?q)
  --> (slope ?a ?c (direction ?p ?q)))

(defrule slope-and-far-distance (point ?a ?p) (point ?b ?q) (slope ?a ?c ?s) (distance ?b ?c ?d)
  --> (point ?c (ray-circle ?p ?s ?q ?d (along ?a ?c ?b ?c))))

; When nothing else applies, a part is built in a frame of its own, and then moved into place.

(defrule rigid-part (distance ?a ?b ?d) --> (local ?a (xy 0 0)) (local ?b (xy ?d 0)))
