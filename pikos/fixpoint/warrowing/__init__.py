"""Solvers that intertwine widening and narrowing, for any equations. Start with `solve_system`.

They are those of Amato, Scozzari, Seidl, Apinis and Vojdani, "Efficiently intertwining widening and
narrowing". The figures and sections that this package cites are that paper's.
"""

from pikos.fixpoint.warrowing.api import Solution, solve_system, violations

__all__ = ["Solution", "solve_system", "violations"]
