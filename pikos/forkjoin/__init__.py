"""Exact dataflow analysis of programs with procedures and fork/join parallelism, in linear time.

After Seidl and Steffen, "Constraint-Based Inter-Procedural Analysis of Parallel Programs".
"""

from pikos.forkjoin.actions import Action, Expression, Facts
from pikos.forkjoin.graph import Edge, FlowGraph, Procedure
from pikos.forkjoin.instances import (
    CLOBBERED,
    INITIAL,
    available_expressions,
    copy_constants,
    live_variables,
    reaching_definitions,
)
from pikos.forkjoin.regular import Tree, TreeSet
from pikos.forkjoin.systems import Solution, solve, solve_local
from pikos.forkjoin.transfer import BITS, Lattice, Transfer
from pikos.forkjoin.trees import (
    EMPTY,
    FOCUS,
    Entered,
    complete_trees,
    execution_trees,
    process_trees,
)

__all__ = [
    "BITS",
    "CLOBBERED",
    "EMPTY",
    "FOCUS",
    "INITIAL",
    "Action",
    "Edge",
    "Entered",
    "Expression",
    "Facts",
    "FlowGraph",
    "Lattice",
    "Procedure",
    "Solution",
    "Transfer",
    "Tree",
    "TreeSet",
    "available_expressions",
    "complete_trees",
    "copy_constants",
    "execution_trees",
    "live_variables",
    "process_trees",
    "reaching_definitions",
    "solve",
    "solve_local",
]
