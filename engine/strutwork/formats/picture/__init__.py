"""What to draw, whatever the file's format. `formats.svg` and `formats.dxf` write it."""
