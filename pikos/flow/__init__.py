"""Points-to analysis with constant propagation, and def-use chains, by guided entailment."""
