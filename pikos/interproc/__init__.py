"""Calls of the program's own functions: contexts, summaries, recursion and threads.

`inliner` handles a call, `bodies` solves the callee, and `startup` runs the entry points. A call
that costs too much goes through `merging` to the `table`. The transfer functions in `semantics`
reach all this only through `Frame.call`.
"""
