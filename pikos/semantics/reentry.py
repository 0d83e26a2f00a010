"""Cuts short the calls that a newly found recursion makes pointless.

Recursion through pointers shows only when a call runs into an active function. All that lies
between is then void, and that function starts again with a group. Going on with every call, among
callbacks that lead to each other, would try them in every order.
"""

from __future__ import annotations

from pikos.semantics.call_graph import CallGraph
from pikos.semantics.merger import Merger
from pikos.semantics.scope import Scope
from pikos_frontend.ir import Function


def skips_call(graph: CallGraph, scope: Scope, cycle: int, callee: int) -> bool:
    """After `cycle` is found, a call matters only if it may add a member to a group here.

    A skipped call voids the whole analysis of the body, even if this run of the block is not its
    last: a loop may have become stable only for lack of it.
    """
    if not cycle & (callee | _outside(graph, scope)):
        return False
    scope.cycle |= cycle
    return True


def reentered(
    graph: CallGraph, scope: Scope, callees: list[Function], merger: Merger | None
) -> int:
    """The callees that are active further out, and would be followed."""
    outside = _outside(graph, scope)
    found = 0
    if outside:
        for callee in callees:
            number = graph.numbers.get(callee.index, -1)
            is_outside = number >= 0 and outside >> number & 1 != 0
            if is_outside and (merger is None or not merger.gives_up_on(number, True)):
                found |= 1 << number
    return found


def _outside(graph: CallGraph, scope: Scope) -> int:
    """The active functions that the scope's own group, or one that it begins, cannot take in."""
    if scope.group is not None:
        return scope.blocked & ~scope.group.members
    if scope.code is None:
        return scope.blocked
    return scope.blocked & ~(1 << graph.numbers[scope.code.function.index])
