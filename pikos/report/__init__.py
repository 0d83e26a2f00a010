"""Results in every format, saved results, and what they need of the source files."""
