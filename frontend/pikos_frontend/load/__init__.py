"""Compiling, reading and linking. All but `formats` and `protocol` runs in the child process."""
