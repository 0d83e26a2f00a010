"""Cuts short the calls that a newly found recursion makes pointless.

Recursion through a function pointer is found only when a call reaches a function that is already on
the stack. The work done since that function was entered is then discarded, and it is analysed again
as a recursive group. Going on with every call meanwhile would try callbacks in every order.
"""

from __future__ import annotations

from pikos.interproc.context import CallingContext
from pikos.semantics.call_graph import CallGraph
from pikos_frontend.ir import Function


def skips_call(graph: CallGraph, context: CallingContext, cycle: int, callee: int) -> bool:
    """After `cycle` is found, a call matters only if it may add a member to a group here.

    A skipped call voids the whole analysis of the body, even if this run of the block is not its
    last: a loop may have become stable only for lack of it.
    """
    if not cycle & (callee | _outside(graph, context)):
        return False
    context.cycle |= cycle
    return True


def reentered(graph: CallGraph, context: CallingContext, callees: list[Function]) -> int:
    """The callees that are active further out."""
    outside = _outside(graph, context)
    found = 0
    if outside:
        for callee in callees:
            number = graph.numbers.get(callee.index, -1)
            if number >= 0 and outside >> number & 1:
                found |= 1 << number
    return found


def _outside(graph: CallGraph, context: CallingContext) -> int:
    """The active functions that the context's group, or one that it begins, cannot take in."""
    if context.group is not None:
        return context.blocked & ~context.group.members
    if context.code is None:
        return context.blocked
    return context.blocked & ~(1 << graph.numbers[context.code.function.index])
