"""Finds the walls, doors and windows in the lines of a floor plan. Lengths are metres.

`reading` runs the stages: `tidying` the lines, setting door and window `symbols` aside, `pairing`
faces into `pieces`, linking those into `runs` across openings, and joining the runs in a `network`.
`sketching` writes the result as a sketch.
"""
