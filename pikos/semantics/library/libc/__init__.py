"""Models of the standard C library."""
