"""Hashes of all that a summary depends on, but for the plan and the results of the table."""

from __future__ import annotations

import marshal
from hashlib import blake2b
from typing import Any, Final, final

from pikos.interproc.decoded import Decoded
from pikos.interproc.merging.effects import EffectsIndex
from pikos.pointsto.values import bits_in
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import CONSTANT, FUNCTION, index_of, kind_of
from pikos_domains.memory.packing import pack
from pikos_domains.scalar.values import Value
from pikos_domains.transport import WITHOUT_REFERENCES, pack_block

_MOST_BLOCKS: Final = 20_000  # whose hashes it remembers


def hashed(data: Any) -> bytes:
    return blake2b(marshal.dumps(data, WITHOUT_REFERENCES), digest_size=16).digest()


class Inputs:
    """Within one run, where the code is the same for all."""

    def __init__(self) -> None:
        self.is_lasting = False
        self._blocks: dict[Block, bytes] = {}

    def of_arguments(self, arguments: list[Value]) -> bytes:
        return hashed([(pack(value), self.of_targets(targets_of(value))) for value in arguments])

    def of_inputs(self, blocks: list[Block | None]) -> bytes:
        digest = blake2b(digest_size=16)
        for block in blocks:
            digest.update(b"-" if block is None else self._of_block(block))
        return digest.digest()

    def _of_block(self, block: Block) -> bytes:
        digest = self._blocks.get(block)
        if digest is None:
            if len(self._blocks) == _MOST_BLOCKS:
                self._blocks.clear()
            digest = hashed((pack_block(block), self.of_targets(targets_of(block.contents))))
            self._blocks[block] = digest
        return digest

    def of_targets(self, names: tuple[int, ...]) -> list[bytes]:
        return []

    def of_functions(self, called: int, merges: bool) -> bytes:
        return b""


@final
class InputsAndCode(Inputs):
    """Between runs. Constants are in no state, so they count with whatever names them."""

    def __init__(self, decoded: Decoded, effects: EffectsIndex) -> None:
        super().__init__()
        self.is_lasting = True
        self.decoded = decoded
        self.effects = effects
        self.program = decoded.program
        self.module = decoded.program.module
        self._digests = self.module.digests()
        self._fixed: dict[int, tuple[bytes, list[int]]] = {}
        self._closures: dict[int, bytes] = {}
        self._bits: dict[int, bytes] = {}
        self._effects: dict[int, bytes] = {}

    def of_targets(self, names: tuple[int, ...]) -> list[bytes]:
        return [self._of_closure(name) for name in names if _is_fixed(name)]

    def _of_closure(self, start: int) -> bytes:
        digest = self._closures.get(start)
        if digest is None:
            names, seen = [start], {start}
            for name in names:
                found = [target for target in self._of_fixed(name)[1] if target not in seen]
                names += found
                seen.update(found)
            digest = self._closures[start] = hashed([self._of_fixed(name)[0] for name in names])
        return digest

    def _of_fixed(self, name: int) -> tuple[bytes, list[int]]:
        known = self._fixed.get(name)
        if known is None:
            symbol = self.module.by_number.get(index_of(name))
            declaration = "" if symbol is None else self._digests.of_declaration(symbol)
            block = self.program.block(name) if kind_of(name) == CONSTANT else None
            targets = () if block is None else targets_of(block.contents)
            known = (
                hashed((declaration, pack_block(block))),
                [at for at in targets if _is_fixed(at)],
            )
            self._fixed[name] = known
        return known

    def of_functions(self, called: int, merges: bool) -> bytes:
        bits = bits_in(called)
        parts = [self._of_bit(bit) for bit in bits]
        if merges:
            count = len(self.decoded.graph.functions)
            parts += [self._of_effects(bit) for bit in bits if bit < count]
        return hashed(sorted(parts))

    def _of_bit(self, bit: int) -> bytes:
        digest = self._bits.get(bit)
        if digest is None:
            digest = self._bits[bit] = hashed(self._meaning(bit))
        return digest

    def _meaning(self, bit: int) -> object:
        graph, lasting = self.decoded.graph, self.decoded.lasting_numbers
        count = len(graph.functions)
        if bit < count:
            return self._interface(bit)
        if bit == count:
            return None
        if bit == count + 1:
            return self._points_to()
        if bit == count + 2:
            return [(lasting[at], [lasting[to] for to in graph.callees[at]]) for at in range(count)]
        return self._code(bit - count - 3)

    def _interface(self, number: int) -> object:
        graph = self.decoded.graph
        function = graph.functions[number]
        return (
            self._digests.of_declaration(function),
            function.first_site,
            graph.names_blocks_by_caller(number),
            [self.decoded.lasting_numbers[member] for member in bits_in(graph.cycles[number])],
            self._relational(number),
        )

    def _relational(self, number: int) -> object:
        if self.program.numeric is None:
            return None
        graph, symbols = self.decoded.graph, self.module.symbols
        variables = [symbols[index].number for index in bits_in(graph.variables_of(number))]
        return graph.is_light(number), variables

    def _code(self, number: int) -> object:
        """With all that decoding asks of the whole program."""
        graph, module = self.decoded.graph, self.module
        function = graph.functions[number]
        mentioned = module.references(function)[1]
        names = tuple(sorted([self.program.name_of(module.symbols[at]) for at in mentioned]))
        guards = [graph.functions[at] for at in graph.callees[number]]
        return (
            self._digests.of_code(function),
            function.first_site,
            self.of_targets(names),
            sorted([guard.number for guard in guards if graph.assumes(guard)]),
            graph.command_line(function),
            function.name == "main" and graph.is_called(function),
        )

    def _of_effects(self, number: int) -> bytes:
        """All that a merged call takes from the callee's code."""
        digest = self._effects.get(number)
        if digest is None:
            function = self.decoded.graph.functions[number]
            effects = self.effects.of([function])
            uses = effects.uses
            names = tuple(effects.fixed)
            digest = self._effects[number] = hashed(
                (
                    function.number,
                    [
                        (at, use.fields())
                        for at, use in [*effects.variables.items(), *effects.parameters]
                    ],
                    (uses.writes_elsewhere, uses.frees_elsewhere, uses.calls_elsewhere),
                    (uses.closes_streams, uses.closes_descriptors, sorted(uses.storage)),
                    (self.of_targets(names), effects.escaping),
                    self._parameters(number),
                )
            )
        return digest

    def _parameters(self, number: int) -> object:
        code = self.decoded.code_of(number)
        return sorted([position for position in code.entry if position >= 0]), code.reads_varargs

    def _points_to(self) -> object:
        if self.program.options.proc == "intra":  # it asks far more
            return self.module.text
        pre_analysis = self.program.pre_analysis()
        if pre_analysis is None:
            return None
        facts = pre_analysis.facts
        answers: list[tuple[int, list[int], bool]] = []
        for site in sorted([at for at, call in facts.sites.items() if not call.is_direct]):
            callees, may_stray = facts.callees(site)
            answers.append((site, [callee.number for callee in callees], may_stray))
        functions = self.module.functions
        return answers, sorted([each.number for each in functions if facts.is_called_back(each)])


def _is_fixed(name: int) -> bool:
    return kind_of(name) == CONSTANT or kind_of(name) == FUNCTION
