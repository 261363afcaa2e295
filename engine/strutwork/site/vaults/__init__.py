"""Compression-only networks over a site, by force densities."""
