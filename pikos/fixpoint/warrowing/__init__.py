"""Solvers that intertwine widening and narrowing. `pikos.fixpoint.solve_system` offers them.

They are those of Amato, Scozzari, Seidl, Apinis and Vojdani, "Efficiently intertwining widening and
narrowing". The figures and sections that this package cites are that paper's.
"""
