"""The table of merged functions: which to merge, and the rounds that solve it."""
