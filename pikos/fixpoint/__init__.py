"""Fixpoints over any lattice: `solve` for a graph, and `solve_system` for any equations."""

# Importing `typing` for this flag would slow down every start.
TYPE_CHECKING = False

__all__ = ["Lattice", "Solution", "solve", "solve_system", "violations"]

if TYPE_CHECKING:
    from pikos.fixpoint.api import Lattice, Solution, solve, solve_system, violations
else:
    # Loaded on first use, so that importing one engine does not import them all.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'pikos.fixpoint' has no attribute {name!r}")
        from pikos.fixpoint import api

        return getattr(api, name)

    def __dir__():
        return sorted({*globals(), *__all__})
