"""The facts of `pointsto/mod_ref.py` in terms of blocks, for one function or for any of several."""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto.mod_ref import ModRef
from pikos.pointsto.uses import CAPTURE, READ, Use, Uses
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.library.effects import library_of
from pikos.semantics.program import Program
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import (
    CONSTANT,
    FUNCTION,
    GLOBAL,
    kind_of,
)
from pikos_domains.memory.tree import Tree, find, unshared_keys
from pikos_domains.relations.overwrites import WHOLE, Overwrites
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import Function

_MANY_VARIABLES: Final = 16  # fewer are quicker looked at than compared


def _variables_in(memory: Tree | None) -> Tree | None:
    """The tree branches on the lowest bits first, and those of a variable's name are zero."""
    while memory is not None and 0 < memory.bit < 32:
        memory = memory.zero
    return memory


@final
class Constants:
    """What they point to never changes, so it is searched once."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._held: dict[int, list[int]] = {}

    def held_by(self, start: int) -> list[int]:
        """All but constants that it leads to through constants. A function leads to itself."""
        held = self._held.get(start)
        if held is None:
            names, seen = [start], {start}
            for name in names:
                if kind_of(name) == CONSTANT:
                    targets = targets_of(self.program.block(name).contents)
                    names += [target for target in targets if target not in seen]
                    seen.update(targets)
            held = self._held[start] = [name for name in names if kind_of(name) != CONSTANT]
        return held


@final
class Effects:
    """`Uses`, with the names of blocks in place of symbols."""

    def __init__(self, constants: Constants, uses: Uses, functions: int) -> None:
        self.uses = uses
        self.functions = functions  # whose effects they are, as a mask
        self.fixed: list[int] = []  # the constants and functions that it names
        program = constants.program
        variables: dict[int, Use] = {}
        parameters: dict[int, Use] = {}
        escaping: set[int] = set()
        for root, use in uses.roots.items():
            name = -1 if root < 0 else program.name_of(program.module.symbols[root])
            if root < 0:
                parameters[~root] = use
            elif kind_of(name) == GLOBAL:
                variables[name] = variables.get(name, use).join(use)
            else:
                self.fixed.append(name)
                held = CAPTURE if use.is_captured or use.leaked else READ
                for target in constants.held_by(name):
                    if kind_of(target) == GLOBAL:
                        variables[target] = variables.get(target, held).join(held)
                    elif kind_of(target) == FUNCTION and held is CAPTURE:
                        escaping.add(target)
        self.variables = {name: variables[name] for name in sorted(variables)}
        self.written = frozenset([name for name, use in variables.items() if use.written])
        self.overwrites = Overwrites()
        for name in self.written:
            for start, end in variables[name].written:
                self.overwrites.add(name, max(start, 0), min(end, WHOLE))
        self._settled: Tree | None = None  # variables that a call would leave as they are
        self._pointing: set[int] = set()  # those among them whose targets it might not
        self.parameters = [(position, parameters[position]) for position in sorted(parameters)]
        self.escaping = tuple(sorted(escaping))  # functions
        self.fixed.sort()

    def unsettled(self, memory: Tree | None) -> list[int]:
        """All the variables that a call may change or let escape from, and perhaps more."""
        if self._settled is None:
            return list(self.variables)
        changed = unshared_keys(self._settled, _variables_in(memory))
        return sorted(self._pointing.union([name for name in changed if name in self.variables]))

    def settle(self, memory: Tree | None, unsettled: list[int]) -> None:
        """`memory` is what a call has left."""
        if len(self.variables) < _MANY_VARIABLES:
            return
        self._settled, self._pointing = _variables_in(memory), set()
        for name in unsettled:
            block, use = find(memory, name), self.variables[name]
            if block is not None and (use.written or use.leaked) and targets_of(block.contents):
                self._pointing.add(name)

    def written_arguments(self, arguments: list[Value]) -> list[Value]:
        return [arguments[at] for at, use in self.parameters if use.written and at < len(arguments)]

    def written_blocks(self, arguments: list[Value]) -> list[int]:
        """Those that it names, or is given."""
        names = set(self.written)
        for argument in self.written_arguments(arguments):
            names.update(targets_of(argument))
        return sorted(names)


@final
class EffectsIndex:
    def __init__(self, graph: CallGraph) -> None:
        self.graph = graph
        self.program = graph.program
        self.constants = Constants(graph.program)
        self._by_names: dict[tuple[int, ...], Effects] = {}
        self._mod_ref: ModRef | None = None
        self._known: dict[tuple[bool, tuple[int, ...]], Effects] = {}

    def of(self, functions: list[Function], is_given_escaped: bool = False) -> Effects:
        key = is_given_escaped, tuple([function.index for function in functions])
        effects = self._known.get(key)
        if effects is None:
            module = self.program.module
            if self._mod_ref is None:
                self._mod_ref = ModRef(module, library_of(module, self.program.options.libc))
            uses = self._mod_ref.of_any(functions, is_given_escaped)
            numbers = self.graph.numbers
            mask = sum({1 << numbers[index] for index in key[1] if index in numbers})
            effects = self._known[key] = Effects(self.constants, uses, mask)
        return effects

    def of_escaped(self, names: tuple[int, ...]) -> Effects:
        effects = self._by_names.get(names)
        if effects is None:
            functions = [self.program.function_named(at) for at in names if kind_of(at) == FUNCTION]
            effects = self._by_names[names] = self.of(functions, True)
        return effects
