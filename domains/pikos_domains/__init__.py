"""Lattices of numbers, pointers and memory."""
