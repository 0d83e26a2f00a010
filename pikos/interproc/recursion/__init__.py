"""Recursion, which is solved upwards, with one input and one result for each function."""
