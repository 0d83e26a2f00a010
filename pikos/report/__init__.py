"""Results in every format, and saved results."""
