"""The colours of every picture, as in SVG. DXF shows `INK` as white on a black ground."""

INK, SLATE, GREY, PALE = "#000000", "#3b3f45", "#808080", "#bbbbbb"
COMPRESSION, TENSION, LOAD, FAULT = "#2173ff", "#e6332e", "#259b48", "#d01080"
REACTION, MOMENT, SHAPE = "#555555", "#a040c0", "#0b3f9e"
SUPPORT_FILL, ROOM_FILL = "#dddddd", "#f5f1e8"
DIMENSION = "#1a5fb4"
DOMAIN, DOMAIN_FILL = "#d9a400", "#fbefb8"
#: A grid's members, by their roles.
GRID = INK, "#c77700", "#9aa5b1"
#: From small values to large. Each is darker than the last, so that they also print in grey.
RISING = "#d9b800", "#6fb03c", "#1f9a8a", "#2f5f9e", "#3b1663"
#: From the most negative values to the most positive.
SIGNED = "#0b3f9e", COMPRESSION, "#8fb8f5", "#f3a19c", TENSION, "#96120f"
#: The lines of a plot.
SERIES = "#1a5fb4", "#c77700", "#1f9a8a", "#a040c0", "#6fb03c", "#8a5a2b", "#3b1663", "#56b4e9"
