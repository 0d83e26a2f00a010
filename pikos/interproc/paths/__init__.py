"""Trace partitioning and unrolling on demand, for the higher levels of `--precision`."""
