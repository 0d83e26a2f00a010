"""How the outside calls an entry point: once, or as a fuzzer or a library's client does."""

from __future__ import annotations

from collections.abc import Callable

from pikos.semantics.coercion import any_value
from pikos.semantics.entry_points import entry_functions, promises_of
from pikos.semantics.library.callbacks import call_back, repeat
from pikos.semantics.library.libc.process import main_arguments
from pikos.semantics.machine import RETURN, THROW, Machine
from pikos_domains import lifetimes
from pikos_domains.escape import clobber_escaped, escape
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.memory.names import HEAP, make_name
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import LENT, RESOURCE_SHIFT, SYMBOLIC
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import POINTER, Function
from pikos_frontend.load.protocol import FUZZ_TARGET


def call_as_entry(machine: Machine, function: Function) -> bool:
    """Whether the program may end by a return."""
    program = machine.program
    if program.options.library:
        defined = [
            at for at in program.module.functions if at.defined and program.model_of(at) is None
        ]
        exports = entry_functions(program.options, defined, program.module)
        repeat(machine, [_client_of(machine, export) for export in exports])
        return True
    if function.name == FUZZ_TARGET:
        start = program.module.by_name.get("LLVMFuzzerInitialize")
        if isinstance(start, Function) and start.defined and call_back(machine, start, []) is None:
            return False
        repeat(machine, [lambda: call_back(machine, function, [])])
        return True
    is_main = function.name == "main"
    arguments = main_arguments(machine, function) if is_main else _arguments(machine, function)
    return call_back(machine, function, arguments) is not None


def _client_of(machine: Machine, function: Function) -> Callable[[], Value | None]:
    def call() -> Value | None:
        """The client keeps the result, catches what is thrown, and writes what it can reach."""
        first = len(machine.outcomes)
        result = call_back(machine, function, _arguments(machine, function))
        for outcome in machine.outcomes[first:]:
            outcome.how = RETURN if outcome.how == THROW else outcome.how
        result = machine.merge_returns(result, first)
        if result is not None:
            escape(machine, result)
            clobber_escaped(machine, False)
        return result

    return call


def _arguments(machine: Machine, function: Function) -> list[Value]:
    """Any that its declaration allows: `nonnull`, `[static N]` and C++'s references."""
    size = machine.program.pointer_size
    arguments = [any_value(type) for type in function.parameters]
    for position, (is_object, room, is_apart) in enumerate(
        promises_of(function, machine.program.module)
    ):
        if function.parameters[position].kind != POINTER or position in function.by_value:
            continue
        if room:
            resource = LENT if is_apart else SYMBOLIC
            name = make_name(HEAP, function.first_site, position) | resource << RESOURCE_SHIFT
            lifetimes.allocate(machine, name, Block(ANYTHING, room, LARGEST_SIZE, 1))
            arguments[position] = pointers.to_block(size, name)
            if not is_apart:
                escape(machine, arguments[position])
        elif is_object:
            arguments[position] = (
                pointers.without_null(pointers.any_pointer(size)) or arguments[position]
            )
    return arguments
