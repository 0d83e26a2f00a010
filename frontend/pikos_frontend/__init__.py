"""Turns C, C++ and bitcode into a typed IR.

`reader` has a child process (`child`, `load/`, `project/`) compile, link and print the program.
`module` indexes that text (`parse/`), and lifts a function (`lift/`, `debug/`) to `ir/` on demand.
"""
