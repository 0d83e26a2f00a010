"""The concurrent fixpoint algorithm on worker processes. Start with `engine`.

It knows nothing of what it solves: a `Host` packs and unpacks the problems.
"""
