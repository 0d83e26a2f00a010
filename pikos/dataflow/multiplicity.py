"""Which procedures may have several calls under way at once, by recursion or in threads."""

from __future__ import annotations

from collections import Counter

from pikos.dataflow.code import Code, Invoke, Start, branches
from pikos.order.components import strong_components


def on_cycles(successors: list[list[int]]) -> set[int]:
    return {
        node
        for component in strong_components(successors)
        for node in component
        if len(component) > 1 or node in successors[node]
    }


def looping_nodes(code: Code) -> set[int]:
    return on_cycles([[at for step in steps for _, at in branches(step)] for steps in code.steps])


def plural_codes(codes: list[Code]) -> set[Code]:
    """The first is the process."""
    numbers = {code: number for number, code in enumerate(codes)}
    calls: list[list[int]] = [[] for _ in codes]
    roots = {0}
    for number, code in enumerate(codes):
        for _, step in code.all_steps():
            if isinstance(step, Start) or (isinstance(step, Invoke) and step.is_team):
                roots.add(numbers[step.callee])
            if isinstance(step, Invoke):
                calls[number].append(numbers[step.callee])
    once = _run_once(codes)
    # Two names stand for a thread that may have several instances, and two are enough to know.
    threads: list[set[int]] = [set() for _ in codes]
    pending = [(root, root) for root in roots]
    pending += [(root, -1) for root in roots if codes[root] not in once]
    while pending:
        number, thread = pending.pop()
        if len(threads[number]) < 2 and thread not in threads[number]:
            threads[number].add(thread)
            pending += [(callee, thread) for callee in calls[number]]
    recursive = on_cycles(calls)
    return {
        code
        for code, number in numbers.items()
        if number in recursive or (len(threads[number]) > 1 and code not in once)
    }


def _run_once(codes: list[Code]) -> set[Code]:
    sites = Counter(callee for code in codes for callee in code.callees())
    once = [codes[0]]
    for code in once:  # it grows
        looping = looping_nodes(code)
        for node, step in code.all_steps():
            if isinstance(step, Start) or (isinstance(step, Invoke) and not step.is_team):
                may_recur = node in looping and any(at in looping for _, at in branches(step))
                if sites[step.callee] == 1 and not may_recur:
                    once.append(step.callee)
    return set(once)
