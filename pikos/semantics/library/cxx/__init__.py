"""Models of the C++ run-time system: `new`, exceptions, type descriptors and streams."""
