"""Turns what probes have observed into invariants in the words of the source."""
