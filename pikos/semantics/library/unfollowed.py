"""Calls of the program's own functions that are not followed: detached, or under `--proc intra`.

They act like unknown code, except on the blocks that the points-to analysis shows them to spare.
"""

from __future__ import annotations

from functools import partial

from pikos.semantics.coercion import any_value
from pikos.semantics.library.callbacks import may_leave_abruptly, run_unknown_code
from pikos.semantics.machine import Machine, Signature
from pikos.semantics.program import Program
from pikos_domains.blocks import EXPOSED, LIVE, MAYBE_FREED
from pikos_domains.escape import (
    add_to_list,
    clobber_escaped,
    escape,
    escape_blocks,
    initialise_reachable,
    list_block,
    listed,
    maybe_free_escaped,
)
from pikos_domains.lattice import targets_of
from pikos_domains.names import FREEABLE, REWRITTEN
from pikos_domains.tree import Tree, find, insert
from pikos_domains.values import Value
from pikos_frontend.ir import Function


def call_unfollowed(
    machine: Machine, function: Function, arguments: list[Value], signature: Signature
) -> Value | None:
    program = machine.program
    detached = machine.frame.detached
    foresight = program.foresight()
    outlook = None if foresight is None else foresight.facts.outlook(function, machine.site)
    if foresight is None or outlook is None or program.has_threads:
        run_unknown_code(machine, arguments, signature.may_unwind)
        if detached is None and program.frees:
            maybe_free_escaped(machine)
    else:
        initialise_reachable(machine, arguments, partial(foresight.may_write, outlook))
        for argument in arguments:
            escape(machine, argument)
        if detached is not None:
            detached.expose(machine, ())
        _expose_contents(machine)
        rewritten = listed(machine, REWRITTEN)
        _clobber_except(machine, [at for at in rewritten if not foresight.may_write(outlook, at)])
        if outlook.frees and program.frees:
            for list_name in FREEABLE:
                for name in listed(machine, list_name):
                    if foresight.may_free(outlook, name):
                        _maybe_free(machine, name)
        may_leave_abruptly(machine, signature.may_unwind)
    if function.never_returns or (outlook is not None and not outlook.returns):
        return None
    if foresight is None or outlook is None:
        return any_value(signature.result)
    return foresight.result(outlook, function, signature.result)


def _expose_contents(machine: Machine) -> None:
    """On a joined path where a block had not escaped, neither had what it points to."""
    for name in listed(machine, REWRITTEN):
        block = machine.block(name)
        if block is not None and block.sure_exposure < EXPOSED:
            escape_blocks(machine, targets_of(block.contents), EXPOSED)


def _clobber_except(machine: Machine, spared: list[int]) -> None:
    rewritten = listed(machine, REWRITTEN)
    if len(spared) == len(rewritten):
        machine.overwrite_exposed()
        return
    kept = set(spared)
    machine.adjust(REWRITTEN, list_block(tuple([at for at in rewritten if at not in kept])))
    clobber_escaped(machine)
    add_to_list(machine, REWRITTEN, tuple(spared))


def _maybe_free(machine: Machine, name: int) -> None:
    block = machine.block(name)
    if block is not None:
        if block.freed == LIVE:
            block = block.copy()
            block.freed = MAYBE_FREED
        machine.adjust(name, block)  # even if unchanged, for the calls whose input lies within ours


def with_constant_variables(program: Program, memory: Tree | None) -> Tree | None:
    """In a memory where every variable has been forgotten, restores those that nothing writes.

    They stay off the list of rewritten blocks, so unknown code does not make them unknown again.
    """
    foresight = program.foresight()
    for variable in [] if foresight is None else foresight.constant_variables():
        name = program.name_of(variable)
        block = find(memory, name)
        if block is not None:
            initial = program.initial_block(variable)
            memory = insert(memory, name, block.with_contents(initial.contents))
    return memory


def arguments_of(program: Program, function: Function) -> list[Value]:
    """What holds of them in every call."""
    foresight = program.foresight()
    return [] if foresight is None else foresight.arguments(function)
