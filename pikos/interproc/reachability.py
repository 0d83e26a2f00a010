"""Whether some run surely gets to a fault, so that it may be called an error.

A branch that tests input goes whichever way a run likes. One that tests memory, or a value that the
analysis has joined, may seem to go both ways and yet always go one. So a fault counts only if some
choice of input leads to it however those branches go.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.code import Code
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.program import Program
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph

# Library functions whose results only tell what memory holds.
_READERS: Final = (
    "strl", "strn", "strc", "strr", "strs", "strp", "strtok", "mem", "wcs", "bcmp",
    "__pikos_",
)  # fmt: skip


@final
class Conditions:
    """Of one function. `read` has the functions whose code that took."""

    def __init__(self) -> None:
        self.vague_sites: set[int] = set()  # of the branches that do not test input
        self.returns_input = False
        self.read: set[int] = set()


@final
class ConditionIndex:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._known: dict[int, Conditions] = {}

    def of(self, function: ir.Function, follows_calls: bool = True) -> Conditions:
        key = function.index * 2 + follows_calls
        if key not in self._known:
            self._known[key] = self._scan(function, follows_calls)
        return self._known[key]

    def _scan(self, function: ir.Function, follows_calls: bool) -> Conditions:
        options, body = self.program.options, self.program.module.body(function)
        conditions = Conditions()
        conditions.read.add(function.index)
        is_entry = function.name in options.entry_points or options.proc == "intra"
        pending = [] if is_entry or not follows_calls else [at.index for at in body.parameters]
        users: dict[int, list[int]] = {}
        local = {
            at.result.index
            for at in body.blocks[0].instructions
            if isinstance(at, ir.Allocate) and at.result
        }
        heads = Graph(body.successors()).loop_heads()
        for number, block in enumerate(body.blocks):
            for instruction in [*block.phis, *block.instructions]:
                result = instruction.result
                if result is None:
                    continue
                if isinstance(instruction, ir.Call):
                    is_vague = not self._gives_input(instruction, follows_calls, conditions)
                else:
                    is_vague = not _keeps_input(instruction, heads[number] or not follows_calls)
                    is_vague = is_vague or self._may_read_own_writes(instruction, local)
                    for operand in (
                        instruction.operands if not isinstance(instruction, ir.Load) else []
                    ):
                        if isinstance(operand, ir.Register):
                            users.setdefault(operand.index, []).append(result.index)
                pending += [result.index] if is_vague else []
        vague = set(pending)
        while pending:
            found = [user for user in users.get(pending.pop(), []) if user not in vague]
            vague.update(found)
            pending += found
        for terminator in [block.terminator for block in body.blocks]:
            if any(isinstance(at, ir.Register) and at.index in vague for at in terminator.operands):
                conditions.vague_sites.add(terminator.site)
        conditions.returns_input = not conditions.vague_sites
        return conditions

    def _may_read_own_writes(self, load: ir.Instruction, local: set[int]) -> bool:
        """Of a volatile load, which else gives input."""
        if not isinstance(load, ir.Load) or not load.volatile:
            return False
        address = load.operands[0]
        if isinstance(address, ir.Address):
            return (
                self.program.module.symbols[address.symbol].number
                in self.program.written_variables()
            )
        return isinstance(address, ir.Register) and (
            self.program.is_bare_metal or address.index not in local
        )

    def _gives_input(self, call: ir.Call, follows_calls: bool, conditions: Conditions) -> bool:
        callee = direct_callee(self.program, call)
        if callee is None:
            return False
        if not callee.defined or self.program.model_of(callee) is not None:
            return not callee.name.startswith(_READERS)
        if not follows_calls:
            return False
        conditions.read.add(callee.index)
        return self.of(callee, False).returns_input  # such as a wrapper of `malloc`


def _keeps_input(instruction: ir.Instruction, may_choose: bool) -> bool:
    """Whether its result is input, or exact, if its operands are."""
    if isinstance(instruction, ir.Phi):
        return may_choose or (instruction.result is not None and instruction.result.type.bits == 1)
    if isinstance(instruction, ir.Load):
        return instruction.volatile
    return isinstance(instruction, (ir.Binary, ir.Compare, ir.Convert, ir.Select, ir.ReadLocal))


def is_surely_reached(code: Code, taken: dict[int, int], vague: set[int], goals: list[int]) -> bool:
    """`taken` has a bit for each edge of a branching node that a state has left by.

    Loops are taken to end.
    """
    successors = code.schedule.successors
    edges = [
        [target for at, target in enumerate(targets) if taken.get(node, 1) >> at & 1]
        for node, targets in enumerate(successors)
    ]
    predecessors: list[list[int]] = [[] for _ in edges]
    for node, targets in enumerate(edges):
        for target in targets:
            predecessors[target].append(node)
    forks = [node for node in taken if node not in goals and _is_vague(code, node, vague)]
    lost: set[int] = set()
    while True:
        leading = set(goals)
        pending = goals.copy()
        while pending:
            found = [
                at for at in predecessors[pending.pop()] if at not in leading and at not in lost
            ]
            leading.update(found)
            pending += found
        strays = [at for at in forks if at in leading and not leading.issuperset(edges[at])]
        if 0 not in leading or not strays:
            return 0 in leading
        lost.update(strays)


def _is_vague(code: Code, node: int, vague: set[int]) -> bool:
    operations = code.nodes[node].operations
    return len(operations) > 0 and operations[-1].site in vague
