"""Sample sketches: the examples of Gougoulidis's paper, in metres, and a small house."""

SAMPLES = {
    "diagonal": """\
; The paper's first example: a rough rectangle, driven by two variables.
(version 1)
(defvar side 2)
(defvar diagonal 7)

(joint a (0 0))
(joint b (6 0))
(joint c (6 3))
(joint d (0 3))
(wall a b :thickness 0.25)
(wall b c :thickness 0.25)
(wall c d :thickness 0.25)
(wall d a :thickness 0.25)

(point a (0 0))
(slope a b 0)
(distance a c diagonal)
(distance d a side)
(distance b c (* 2 side))
; The long sides keep the lengths that they were sketched with.
(distance a b 6)
(distance c d 6)
""",
    "polyline": """\
; The paper's second example: a polyline of eight walls, drawn with no structure.
(version 1)
(defvar step 3)

(joint 1 (0.2 -0.3))
(joint 2 (0.6 3.4))
(joint 3 (3.3 2.6))
(joint 4 (5.6 3.6))
(joint 5 (6.4 -0.4))
(joint 6 (8.6 0.5))
(joint 7 (9.5 5.4))
(joint 8 (2.6 6.6))
(joint 9 (-0.5 5.5))
(wall 1 2)
(wall 2 3)
(wall 3 4)
(wall 4 5)
(wall 5 6)
(wall 6 7)
(wall 7 8)
(wall 8 9)

; The paper lists these. By themselves they leave eight freedoms.
(point 1 (0 0))
(point 3 (step step))
(distance 1 2 step)
(distance 2 3 step)
(distance 4 5 step)
(distance 5 6 step)
(distance 6 7 (* 2 step))
(distance 7 8 (* 2 step))

; These are ours, and fix the rest.
(parallel 2 3 3 4)
(equal-distance 2 3 3 4)
(angle 3 4 5 90)
(angle 4 5 6 90)
(perpendicular 5 6 6 7)
(perpendicular 6 7 7 8)
(parallel 7 8 8 9)
(equal-distance 1 2 8 9)
""",
    "taper": """\
; The wall of the paper's figure 3: a cubic that goes from tall and thin to low and wide.
(version 1)
(defvar tall 4)
(defvar wide 1.2)

(joint a (0 0) :height tall :thickness 0.12)
(joint b (9 0) :height 0.8 :thickness wide)
(joint p (3 5))
(joint q (6 -5))
(wall a b :controls (p q))
(point a (0 0))
""",
    "house": """\
; Two rooms and a bay. Change a variable, and the walls, doors and windows follow.
(version 1)
(defvar width 9)
(defvar depth 5)
(defvar outer 0.3)

(joint a (0 0))
(joint b (8.7 0.3))
(joint c (9.2 5.1))
(joint d (0.2 4.8))
(joint e (5.5 0.1))
(joint f (5.6 5))
(wall a b :thickness outer)
(wall b c :thickness outer :bulge 0.45)
(wall c d :thickness outer)
(wall d a :thickness outer)
(wall e f :thickness 0.12)
(floor :thickness 0.2)

(point a (0 0))
(slope a b 0)
(distance a b width)
(distance d a depth)
(angle d a b 90)
(angle a b c 90)
(parallel a b d c)
(collinear d f c (* 0.6 width))
(collinear a e b)
(perpendicular a b e f)

(door a entrance b 1.5 :width 1)
(door e inner f (/ depth 2))
(window a south b (- width 1.8) :width 1.6)
(window b bay c 2.8 :width 2.4 :height 1.5 :sill 0.6)
(window d north c 2.5 :width 2)
""",
}
