"""What a quick scan of the direct calls tells about each function, before it is decoded."""

from __future__ import annotations

from typing import Final, final

from pikos.order.components import strong_components
from pikos.pointsto.references import variables_by_function
from pikos.semantics.command_line import receivers
from pikos.semantics.program import Program
from pikos.semantics.wrappers import KEEPS, RETURNS, STORES, fate_of_new_blocks
from pikos_frontend import ir

_MODEL_WEIGHT: Final = 10
_LARGEST_WEIGHT: Final = 1 << 40
_LARGEST_ALLOCATOR: Final = 200  # lines, if it does not return the block
_LARGEST_GUARD: Final = 30
_LIGHT_WEIGHT: Final = 300


@final
class CallGraph:
    """Sets of functions are integers, with bit `numbers[function.index]` for each."""

    def __init__(self, program: Program) -> None:
        module = program.module
        self.program = program
        self.functions = [
            function
            for function in module.functions
            if function.defined and program.model_of(function) is None
        ]
        self.numbers = {function.index: number for number, function in enumerate(self.functions)}
        self.callees: list[list[int]] = []
        self.address_taken: set[int] = set()
        self._called: set[int] = set()
        self._allocators: list[set[int]] = []  # the symbols of those that each function calls
        self._variables: list[int] = []
        self._fates = [KEEPS] * len(self.functions)
        for function in self.functions:
            self._scan(function)
        for variable in module.globals:
            self._note_addresses(module.references(variable)[1])
        self._note_addresses([function.index for function in module.allocators])
        self.cycles = [0] * len(self.functions)  # the recursion that each is part of
        self.recursive = 0
        self.ranks = [0] * len(self.functions)  # callees before callers
        self._weights = [0] * len(self.functions)
        self._assumes: dict[int, bool] = {}
        self._command_lines: dict[int, list[int]] | None = None
        self._summarise()
        taken = [self._weights[number] for number in self.address_taken]
        self._indirect_weight = _MODEL_WEIGHT + sum(taken) // max(1, len(taken))

    def _scan(self, function: ir.Function) -> None:
        module = self.program.module
        called, mentioned = module.references(function)
        self._called.update(called)
        self._note_addresses(mentioned)
        self.callees.append(sorted({self.numbers[at] for at in called if at in self.numbers}))
        allocators: set[int] = set()
        for index in called:
            callee = module.symbols[index]
            model = self.program.model_of(callee) if isinstance(callee, ir.Function) else None
            if model is not None and model.allocates:
                allocators.add(index)
        self._allocators.append(allocators)

    def _note_addresses(self, symbols: list[int]) -> None:
        self._called.update(symbols)
        self.address_taken.update([self.numbers[at] for at in symbols if at in self.numbers])

    def _summarise(self) -> None:
        for rank, component in enumerate(strong_components(self.callees)):
            is_cycle = len(component) > 1 or component[0] in self.callees[component[0]]
            cycle = sum([1 << number for number in component]) if is_cycle else 0
            self.recursive |= cycle
            for number in component:
                self.cycles[number] = cycle
                self.ranks[number] = rank
                weight = self.functions[number].line_count // 2
                for callee in self.callees[number]:
                    weight += self._weights[callee]
                    if self._fates[callee] == RETURNS or self._fills_container(callee):
                        self._allocators[number].add(self.functions[callee].index)
                self._fates[number] = self._fate(number)
                self._weights[number] = min(weight * (8 if is_cycle else 1), _LARGEST_WEIGHT)

    def is_model(self, function: ir.Function) -> bool:
        return self.program.has_cxx_models and self.program.module.is_from_system_header(function)

    def _fills_container(self, number: int) -> bool:
        return self._fates[number] == STORES and self.is_model(self.functions[number])

    def _fate(self, number: int) -> int:
        function = self.functions[number]
        is_small = function.line_count <= _LARGEST_ALLOCATOR
        if (
            self._allocators[number]
            and self.is_model(function)
            and function.type.kind != ir.POINTER
        ):
            return STORES
        if not self._allocators[number] or not (is_small or function.type.kind == ir.POINTER):
            return KEEPS
        return fate_of_new_blocks(self.program.module.body(function), self._allocators[number])

    def names_blocks_by_caller(self, number: int) -> bool:
        """Whether it wraps an allocation, so that each of its callers should get its own block."""
        return self._fates[number] != KEEPS

    def variables_of(self, number: int) -> int:
        """Bit n: it or a direct callee, at any depth, names the variable whose symbol is n."""
        if not self._variables:
            module = self.program.module
            self._variables = variables_by_function(module, self.functions, self.callees)
        return self._variables[number]

    def is_called(self, function: ir.Function) -> bool:
        return function.index in self._called

    def command_line(self, function: ir.Function) -> list[int]:
        """The positions of the parameters that always hold `main`'s `argc` and `argv`, if any."""
        kinds = [type.kind for type in function.parameters]
        if ir.INTEGER not in kinds or ir.POINTER not in kinds:
            return []
        if self._command_lines is None:
            self._command_lines = {}
            main = self.program.module.by_name.get("main")
            if isinstance(main, ir.Function) and main.index in self.numbers:
                kinds = [type.kind for type in main.parameters[:2]]
                if kinds == [ir.INTEGER, ir.POINTER] and not self.is_called(main):
                    self._command_lines = receivers(self.program, main, self._only_callers())
        return self._command_lines.get(function.index, [])

    def _only_callers(self) -> dict[int, int]:
        callers: dict[int, int] = {}
        for number, callees in enumerate(self.callees):
            for callee in callees:
                if callee not in self.address_taken:
                    index = self.functions[callee].index
                    callers[index] = -1 if index in callers else self.functions[number].index
        return callers

    def weight(self, function: ir.Function) -> int:
        """A guess at the number of operations in a call."""
        number = self.numbers.get(function.index)
        return _MODEL_WEIGHT if number is None else _MODEL_WEIGHT + self._weights[number]

    def is_light(self, number: int) -> bool:
        return self._weights[number] <= _LIGHT_WEIGHT and not self.cycles[number]

    def indirect_weight(self) -> int:
        return self._indirect_weight

    def assumes(self, function: ir.Function) -> bool:
        """Whether it returns only if its argument is not zero, as a user's own `assert` does."""
        if function.index not in self.numbers or function.line_count > _LARGEST_GUARD:
            return False
        if not function.parameters or function.parameters[0].kind != ir.INTEGER:
            return False
        if function.index not in self._assumes:
            self._assumes[function.index] = _stops_on_zero(self.program.module.body(function))
        return self._assumes[function.index]


def _stops_on_zero(body: ir.Body) -> bool:
    entry = body.blocks[0]
    branch = entry.terminator
    if not isinstance(branch, ir.Branch):
        return False
    for compare in entry.instructions:
        if isinstance(compare, ir.Compare) and compare.result is branch.operands[0]:
            tested, zero = compare.operands
            is_zero = isinstance(zero, ir.IntegerConstant) and zero.value == 0
            if tested is body.parameters[0] and is_zero and compare.predicate in ("eq", "ne"):
                return not _may_return(body, branch.targets[0 if compare.predicate == "eq" else 1])
    return False


def _may_return(body: ir.Body, start: int) -> bool:
    seen = {start}
    pending = [start]
    while pending:
        block = body.blocks[pending.pop()]
        if isinstance(block.terminator, ir.Return):
            return True
        for target in block.successors():
            if target not in seen:
                seen.add(target)
                pending.append(target)
    return False
