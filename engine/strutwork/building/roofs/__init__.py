"""Lays out each kind of roof over a plan, stands it on its supports, and analyses it."""
