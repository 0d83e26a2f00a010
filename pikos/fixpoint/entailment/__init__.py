"""Least fixpoints of equations whose graph is discovered while solving. Start with `solve`.

After Chen, Harrison and Yi, "Efficient Computation of Fixpoints that Arise in Complex Program
Analysis".
"""

from pikos.fixpoint.entailment.api import Solution, solve
from pikos.fixpoint.entailment.catalogue import ALGORITHMS

__all__ = ["ALGORITHMS", "Solution", "solve"]
