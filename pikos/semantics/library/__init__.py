"""Models of the functions that have no body. The modules here are what the models share.

`catalogue` imports them all, which fills the table in `semantics.models`.
"""
