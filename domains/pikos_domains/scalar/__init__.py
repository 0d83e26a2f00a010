"""Lattices of what one register may hold: integers, floats and pointers."""
