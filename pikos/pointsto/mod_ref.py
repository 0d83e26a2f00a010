"""What a call may do to the memory of its caller, whatever its input: `uses`, with all callees'.

It needs no points-to sets, so it takes linear time, and an edit changes only what the callers do.
"""

from __future__ import annotations

from typing import final

from pikos.order.components import strong_components
from pikos.pointsto.library import Library
from pikos.pointsto.uses import CAPTURE, READ, Scan, Uses, at_any_offset
from pikos_frontend import ir
from pikos_frontend.module import Module


@final
class ModRef:
    def __init__(self, module: Module, library: Library) -> None:
        self.module = module
        self.library = library
        self._uses: dict[int, Uses] = {}

    def of(self, function: ir.Function) -> Uses:
        if function.index not in self._uses:
            self._summarise_from(function)
        return self._uses[function.index]

    def of_any(self, functions: list[ir.Function], is_given_escaped: bool) -> Uses:
        """Of a call of one of them. If its arguments have escaped, the parameters are no roots."""
        joined = Uses()
        for function in functions:
            if not self.library.has_body(function):
                effect = self.library.effect_of(function)
                steps = [] if effect is None else effect.steps
                joined.frees_elsewhere |= any(step[0] == "free" for step in steps)
                joined.closes_streams |= any(step[0] == "fclose" for step in steps)
                joined.closes_descriptors |= any(step[0] == "close" for step in steps)
                continue
            uses = self.of(function)
            joined.add_flags(uses)
            for root, use in uses.roots.items():
                if root >= 0 or not is_given_escaped:
                    joined.add(root, use)
                else:
                    joined.writes_elsewhere |= len(use.written) > 0
                    joined.frees_elsewhere |= use.is_freed
        return joined

    def _summarise_from(self, start: ir.Function) -> None:
        functions = [start]
        numbers = {start.index: 0}
        scans: list[Scan] = []
        successors: list[list[int]] = []
        for function in functions:
            scans.append(Scan(self.module, self.library, function))
            callees = [callee for callee, _ in scans[-1].calls if callee.index not in self._uses]
            for callee in callees:
                if callee.index not in numbers:
                    numbers[callee.index] = len(functions)
                    functions.append(callee)
            successors.append(sorted({numbers[callee.index] for callee in callees}))
        for component in strong_components(successors):
            members = {functions[number].index: scans[number] for number in component}
            for index, scan in members.items():
                self._uses[index] = scan.uses
            while _pass_arguments(members, self._uses):
                pass
            _share_variables(members, self._uses)


def _pass_arguments(members: dict[int, Scan], known: dict[int, Uses]) -> bool:
    """Whether a recursion among them needs another round."""
    is_news = is_recursive = False
    for scan in members.values():
        for callee, arguments in scan.calls:
            parameters = known[callee.index].roots
            is_recursive |= callee.index in members
            for position, origins in enumerate(arguments[: len(callee.parameters)]):
                if callee.index in members and any(at[2] != 0 for at in origins):
                    origins = at_any_offset(origins)  # it may go on moving
                use = parameters.get(~position, READ)
                if use is not READ:
                    is_news |= scan.uses.add_through(origins, use)
            for origins in arguments[len(callee.parameters) :]:
                is_news |= scan.uses.add_through(origins, CAPTURE)
    return is_news and is_recursive


def _share_variables(members: dict[int, Scan], known: dict[int, Uses]) -> None:
    shared = Uses()
    callees = {callee.index for scan in members.values() for callee, _ in scan.calls}
    for index in sorted(callees.union(members)):
        shared.add_flags(known[index])
        for root, use in known[index].roots.items():
            if root >= 0:
                shared.add(root, use)
    for scan in members.values():
        scan.uses.add_flags(shared)
        scan.uses.roots.update(shared.roots)
