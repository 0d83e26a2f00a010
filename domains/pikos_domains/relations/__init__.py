"""Ties the variables of a numeric domain to registers, memory cells and block sizes."""
