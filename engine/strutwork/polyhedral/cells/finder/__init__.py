"""Finds the cells of a force diagram in a soup of faces."""
