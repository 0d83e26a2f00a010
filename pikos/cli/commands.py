"""The commands. Each is a module here, with `main` and `_parser`."""

DEFAULT = "analyze"
# What follows each of the others, and what it does.
OTHERS = {
    "scan": ("-- COMMAND...", "run a build, and analyse each program that it makes"),
    "batch": ("INPUT...", "analyse many programs, here or on a cluster"),
    "report": ("RESULT.json", "show a saved result in any format"),
    "explain": ("RESULT.json FILE:LINE", "say why the alarms on a line are there"),
    "invariants": ("INPUT...", "print what holds in a function or before a line"),
    "callgraph": ("INPUT...", "print the resolved call graph, or def-use chains"),
    "dataflow": ("INPUT...", "print classic dataflow facts, over all interleavings"),
    "order": ("INPUT...", "print the orders in which a function is analysed"),
}
COMMANDS = (DEFAULT, *OTHERS)
# LLVM code in a file with the name of any other command is an input.
RESERVED = (DEFAULT, "invariants", "order")
