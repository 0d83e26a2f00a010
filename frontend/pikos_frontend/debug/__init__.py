"""What debug information tells: source positions, variables and their types."""
