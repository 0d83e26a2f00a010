"""What instructions, calls and library functions do to a state."""
