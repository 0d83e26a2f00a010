"""The arguments and the environment that `main` receives."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.coercion import any_value
from pikos.semantics.library.alternatives import fitted
from pikos.semantics.machine import Machine
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import PRIVATE, Block
from pikos_domains.memory.names import ARGUMENTS, ARGUMENTS_WRITTEN
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import UNBOUNDED, Interval, Value
from pikos_frontend.ir import Function
from pikos_frontend.module import Module

_INT_MAX: Final = 2**31 - 1


def _strings(module: Module) -> Block:
    block = Block(contents.ANYTHING, 1, _INT_MAX, 1)
    block.many = True
    block.zero_low, block.zero_high = 0, _INT_MAX - 1
    return block


_ARGUMENT_TEXT: Final = models.define_block(39, "a command-line argument", _strings)
_ENVIRONMENT_TEXT: Final = models.define_block(40, "an entry of the environment", _strings)


def _vector(size: int, text: int) -> Block:
    """Any number of strings, then null."""
    entry = pointers.join(pointers.to_block(size, text), pointers.null(size))
    entries = contents.fill(contents.ANYTHING, 0, UNBOUNDED, entry)
    return Block(entries, size, (_INT_MAX + 1) * size, size)


ARGV: Final = models.define_block(
    41, "'argv'", lambda module: _vector(module.pointer_size, _ARGUMENT_TEXT), name=ARGUMENTS
)
_ENVP: Final = models.define_block(
    42, "'envp'", lambda module: _vector(module.pointer_size, _ENVIRONMENT_TEXT)
)


def main_arguments(machine: Machine, function: Function) -> list[Value]:
    size = machine.program.pointer_size
    given = machine.program.options.argc
    argc = intervals.between(32, 1, _INT_MAX) if given is None else intervals.constant(32, given)
    refine_argc(machine, argc)
    vectors = [pointers.to_block(size, ARGV), pointers.to_block(size, _ENVP)]
    arguments = fitted(machine, function, [argc, *vectors])
    return arguments + [any_value(type) for type in function.parameters[len(arguments) :]]


def refine_argc(machine: Machine, argc: Interval) -> None:
    """`main`'s own `argc` is now known to be one of these."""
    block = machine.block(ARGV)
    if block is None:
        return
    size = machine.program.pointer_size
    least = max(block.least, (intervals.signed_min(argc) + 1) * size)
    most = min(block.most, (intervals.signed_max(argc) + 1) * size)
    if least > most or (least == block.least and most == block.most):
        return
    changed = block.copy()
    changed.least, changed.most = least, most
    if block.exposure == PRIVATE and machine.block(ARGUMENTS_WRITTEN) is None:
        text = pointers.to_block(size, _ARGUMENT_TEXT)
        changed.contents = contents.fill(block.contents, 0, least - size, text)
        if least == most:
            changed.contents = contents.write(changed.contents, least - size, pointers.null(size))
    machine.adjust(ARGV, changed)
