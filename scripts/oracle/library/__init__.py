"""Compares the models of the C library with its headers, and with what its functions really do."""
