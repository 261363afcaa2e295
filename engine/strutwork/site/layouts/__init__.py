"""Trusses of least material inside a site, by linear programming."""
