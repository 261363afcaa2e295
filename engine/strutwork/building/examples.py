"""Sample buildings. Each is a wall sketch, and the TOML that rests roofs on it."""

SAMPLES = {
    "hall": (
        """\
; A hall. Change a variable, and the roof, the porch and the loads follow.
(version 1)
(defvar length 18)
(defvar width 10)
(defvar eaves 4.2)
(defvar thick 0.36)
(defvar bay (/ length 6))

(joint a (0 0))
(joint b (18 0))
(joint c (18 10))
(joint d (0 10))
(wall a b :thickness thick :height eaves)
(wall b c :thickness thick :height eaves)
(wall c d :thickness thick :height eaves)
(wall d a :thickness thick :height eaves)
(floor :thickness 0.03)

(point a (0 0))
(slope a b 0)
(distance a b length)
(distance d a width)
(angle d a b 90)
(angle a b c 90)
(parallel a b d c)

(door b entrance c (/ width 2) :width 2.4 :height 2.6)
(window a s1 b (* bay 0.5) :width 1.3 :height 2.2 :sill 1.1)
(window a s2 b (* bay 1.5) :width 1.3 :height 2.2 :sill 1.1)
(window a s3 b (* bay 2.5) :width 1.3 :height 2.2 :sill 1.1)
(window a s4 b (* bay 3.5) :width 1.3 :height 2.2 :sill 1.1)
(window a s5 b (* bay 4.5) :width 1.3 :height 2.2 :sill 1.1)
(window a s6 b (* bay 5.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n1 c (* bay 0.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n2 c (* bay 1.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n3 c (* bay 2.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n4 c (* bay 3.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n5 c (* bay 4.5) :width 1.3 :height 2.2 :sill 1.1)
(window d n6 c (* bay 5.5) :width 1.3 :height 2.2 :sill 1.1)
""",
        """\
[[roof]]
name = "roof"
kind = "trusses"
rise = "0.3 * width"
overhang = 0.7
size = 1.7
spacing = "bay"
plan_load = 0.6
snow = 0.8
material = "timber"

[[roof]]
name = "porch"
kind = "grid"
outline = [
    ["length + 0.4", 1.4], ["length + 6.4", 1.4],
    ["length + 6.4", "width - 1.4"], ["length + 0.4", "width - 1.4"],
]
columns = [
    ["length + 1.8", 2.8], ["length + 5", 2.8],
    ["length + 5", "width - 2.8"], ["length + 1.8", "width - 2.8"],
]
branches = 4
height = 3.4
size = 2
depth = 0.6
plan_load = 0.3
snow = 0.8
material = "timber"
""",
    ),
    "chapel": (
        """\
; A chapel with an apse. Its vault has no tie, so buttresses take the thrust.
(version 1)
(defvar nave 15)
(defvar width 8)
(defvar eaves 4.5)
(defvar thick 0.6)

(joint a (0 0))
(joint b (15 0))
(joint c (15 8))
(joint d (0 8))
(wall a b :thickness thick :height eaves)
(wall b c :thickness thick :height eaves :bulge 1)
(wall c d :thickness thick :height eaves)
(wall d a :thickness thick :height eaves)
(floor :thickness 0.03)

(point a (0 0))
(slope a b 0)
(distance a b nave)
(distance d a width)
(angle d a b 90)
(angle a b c 90)
(parallel a b d c)

(door d entrance a (/ width 2) :width 1.4 :height 2.6)
(window a s1 b (* nave 0.1) :width 0.8 :height 2.2 :sill 1.5)
(window a s2 b (* nave 0.3) :width 0.8 :height 2.2 :sill 1.5)
(window a s3 b (* nave 0.5) :width 0.8 :height 2.2 :sill 1.5)
(window a s4 b (* nave 0.7) :width 0.8 :height 2.2 :sill 1.5)
(window a s5 b (* nave 0.9) :width 0.8 :height 2.2 :sill 1.5)
(window d n1 c (* nave 0.1) :width 0.8 :height 2.2 :sill 1.5)
(window d n2 c (* nave 0.3) :width 0.8 :height 2.2 :sill 1.5)
(window d n3 c (* nave 0.5) :width 0.8 :height 2.2 :sill 1.5)
(window d n4 c (* nave 0.7) :width 0.8 :height 2.2 :sill 1.5)
(window d n5 c (* nave 0.9) :width 0.8 :height 2.2 :sill 1.5)
""",
        """\
[[roof]]
name = "vault"
kind = "vault"
rise = "0.45 * width"
size = 1
tie = false
plan_load = 0
cladding = 2.4

[[buttress]]
wall = "a b"
depth = 0.9

[[buttress]]
wall = "c d"
depth = 0.9

[[buttress]]
wall = "b c"
depth = 0.9
spacing = 3.2

[[buttress]]
wall = "d a"
depth = 0.9
spacing = 2.7
""",
    ),
}
