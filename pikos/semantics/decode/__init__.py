"""Turns a function's IR into operations on flat frames, once."""
