"""A merged call: it passes its input to the table, and goes on without waiting for the callee."""
