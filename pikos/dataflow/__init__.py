"""Turns a program into a fork/join flow graph, for `pikos dataflow`."""
