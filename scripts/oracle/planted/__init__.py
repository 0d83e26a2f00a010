"""A seeded generator of programs with faults planted at the edges of their values."""
