"""Programs whose variables are tied to each other and to the sizes of blocks."""
