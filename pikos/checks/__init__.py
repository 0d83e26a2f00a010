"""The checks, one file for each, and the merging of their verdicts into rows."""
