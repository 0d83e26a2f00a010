"""Calls of functions that have no body: known effects, and unknown code."""

from __future__ import annotations

from typing import final

from pikos.pointsto import folding
from pikos.pointsto.activations import Site
from pikos.pointsto.effects import Effect
from pikos.pointsto.library import counts
from pikos.pointsto.machine import Machine
from pikos.pointsto.objects import HEAP
from pikos.pointsto.values import (
    ENDLESS,
    NOTHING,
    NUMBER,
    WILD,
    ZERO,
    Value,
    address,
    anywhere,
    bits_in,
    join,
    moved,
)
from pikos.pointsto.world import context_of
from pikos_frontend import ir


def call_unknown(machine: Machine, site: Site, arguments: list[Value]) -> Value:
    _use_all(machine, arguments)
    machine.run_unknown_code(site, arguments)
    return WILD


def call_external(
    machine: Machine, site: Site, function: ir.Function, arguments: list[Value], is_nested: bool
) -> Value:
    """Its result, or nothing if it never returns. `is_nested`: the library itself calls it."""
    effect = machine.run.world.library.effect_of(function)
    if effect is None or (is_nested and effect.calls_back):
        result = call_unknown(machine, site, arguments)
    else:
        if not effect.is_blind:
            _use_all(machine, arguments)
        result = _Invocation(machine, site, effect, arguments, is_nested).run()
        if function.name.startswith("llvm.mem") and arguments[-1].number != 0:  # volatile
            machine.write(arguments[0], ENDLESS, NUMBER)
    return NOTHING if function.never_returns else result


def _use_all(machine: Machine, arguments: list[Value]) -> None:
    if machine.run.has_chains:
        for argument in arguments:
            if argument.targets & ~machine.objects.read_only:
                machine.load(argument, ENDLESS)


@final
class _Invocation:
    def __init__(
        self, machine: Machine, site: Site, effect: Effect, arguments: list[Value], is_nested: bool
    ) -> None:
        self.machine = machine
        self.site = site
        self.effect = effect
        self.arguments = arguments
        self.is_nested = is_nested

    def run(self) -> Value:
        machine = self.machine
        result = NUMBER
        for step in self.effect.steps:
            verb = step[0]
            if verb == "format":
                if self._may_count():
                    machine.write(self._value(step[1]), ENDLESS, NUMBER)
                continue
            first = self._value(step[1]) if len(step) > 1 else NOTHING
            if verb == "return":
                result = NUMBER if first.is_nothing() else first
            elif verb == "write":
                machine.write(first, self._size(step[2]), folding.unsized(self._value(step[3])))
            elif verb == "copy":
                machine.copy(first, self._value(step[2]), self._size(step[3]))
            elif verb == "permute":
                size = self._size(step[2])
                elements = self._stepped(first, size)
                machine.copy(elements, elements, size)
            elif verb == "invalidates":
                machine.activation.frees_wildly = True
            elif verb == "free":
                machine.activation.own.frees |= first.targets
                machine.activation.frees_wildly |= first.wild
            elif verb == "escape":
                machine.memory.escape(first.targets)
            elif verb == "share":
                machine.memory.escape(first.targets)
                machine.run.shared |= first.targets
            elif verb == "call":
                self._call_back(first, [self._value(word) for word in step[2:]])
            elif verb == "unknown":
                call_unknown(machine, self.site, [self._value(word) for word in step[1:]])
            elif verb == "export":
                for symbol in machine.objects.module.symbols:
                    if symbol.defined and not symbol.internal:
                        machine.memory.escape(1 << machine.objects.of_symbol(symbol.index))
        return result

    def _may_count(self) -> bool:
        """Whether the format may hold `%n`."""
        call, world = self.machine.instruction, self.machine.run.world
        if not world.library.has_counting_format:
            return False
        if self.is_nested or not isinstance(call, ir.Call):
            return True
        format = call.operands[call.fixed_count]  # of a `v` form, its `va_list`
        symbol = world.module.symbols[format.symbol] if isinstance(format, ir.Address) else None
        if not isinstance(symbol, ir.Global) or not symbol.constant:
            return True
        text = world.module.initialiser(symbol)
        return not isinstance(text, ir.Bytes) or counts(text.data.decode("latin-1"))

    def _call_back(self, pointer: Value, arguments: list[Value]) -> None:
        machine = self.machine
        if pointer.wild:
            call_unknown(machine, self.site, arguments)
        for number in bits_in(pointer.targets & machine.objects.functions):
            function = machine.objects.function(number)
            self.site.callbacks.add(function.index)
            if machine.run.world.library.has_body(function):
                context = context_of(function, machine.activation, machine.instruction.site)
                launched = machine.run.launch(function, context, arguments)
                machine.activation.callbacks.add(launched.number)
            else:
                call_external(machine, self.site, function, arguments, True)

    def _size(self, word: str) -> int:
        if word == "*":
            return ENDLESS
        size = 1
        for factor in word.split("*"):
            if factor[0] == "#":
                given = self._term(factor[1:])
                if not given.is_constant():
                    return ENDLESS
                size *= given.number
            else:
                size *= self.machine.word if factor == "l" else int(factor)
        return min(size, ENDLESS)

    def _stepped(self, pointer: Value, size: int) -> Value:
        return moved(pointer, 0, size if size < ENDLESS else 1, 0)

    def _value(self, word: str) -> Value:
        value = NOTHING
        for term in word.split("|"):
            value = join(value, self._term(term))
        return value

    def _term(self, term: str) -> Value:
        machine = self.machine
        if term.isdigit():
            return self.arguments[int(term)] if int(term) < len(self.arguments) else NUMBER
        if term.endswith("+"):
            return anywhere(self._term(term[:-1]))
        if term[0] == "*":
            return machine.load(self._term(term[1:]), machine.word)
        if ":" in term:
            start, _, size = term.partition(":")
            if not size.endswith("!"):
                return machine.load(self._term(start), self._size(size))
            return self._closure(self._term(start), self._size(size[:-1]))
        if "+" in term:
            start, _, size = term.partition("+")
            return self._stepped(self._term(start), self._size(size))
        if term.endswith(".."):
            value = NOTHING
            for argument in self.arguments[int(term[:-2]) :]:
                value = join(value, argument)
            return value
        if term[0] == "@":
            return machine.kept(term)
        if term == "new":
            return self._new_block()
        if term == "args":
            return machine.passed(machine.activation, -1)
        return {"null": ZERO, "num": NUMBER, "wild": WILD}[term]

    def _closure(self, value: Value, size: int) -> Value:
        while True:
            larger = join(value, self.machine.load(value, size))
            if larger is value:
                return value
            value = larger

    def _new_block(self) -> Value:
        machine = self.machine
        call = machine.instruction
        number = machine.objects.number(HEAP, call.site, machine.activation.context)
        block = machine.objects.all[number]
        block.debug = call.debug
        is_plain = self.site.is_direct and not self.is_nested
        block.is_all_of_site = is_plain and self.effect.is_all_known
        return address(number)
