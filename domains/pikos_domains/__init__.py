"""Abstract domains. They know neither LLVM nor solvers.

`scalar/`, `memory/`, `numeric/` and `relations/` hold the parts of a state. The modules here put
them together: the state, and loading, storing, allocating and escaping on one.
"""
