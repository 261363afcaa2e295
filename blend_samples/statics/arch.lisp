(plan-version 2)
; A deck on an arch that must clear a channel. Metres and kilonewtons.
(distributed-load deck (0 7) (24 7) (0 -360) 10)
(funicular-between arch (0 0) (24 0) (-200 0) :posts)
(buildable-area valley (-1 -1) (8 -1) (8 3.6) (16 3.6) (16 -1) (25 -1) (25 7.2) (-1 7.2))
(keep-inside clear valley)
(keep-compression pressed arch)
(load-case dead)
(load-case traffic (deck (0 -420)))
