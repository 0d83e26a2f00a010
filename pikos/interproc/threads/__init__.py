"""The passes over a threaded program, and the races that the last one finds."""
