"""Drawing, picking and dragging in the 3D Viewport, for every workbench."""
