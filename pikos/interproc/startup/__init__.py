"""The functions that no call of the program starts: entry points, and detached functions."""
