"""Calls of the program's own functions that are not followed: cut off, or under `--proc intra`.

They act like unknown code, except on the blocks that the points-to analysis shows them to spare.
"""

from __future__ import annotations

from functools import partial

from pikos.semantics.coercion import any_value
from pikos.semantics.library.callbacks import may_leave_abruptly, run_unknown_code
from pikos.semantics.library.handles import may_close_escaped
from pikos.semantics.machine import CallSite, Machine
from pikos.semantics.program import Program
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
from pikos_domains.memory.blocks import EXPOSED, LIVE, MAYBE_FREED
from pikos_domains.memory.lattice import targets_of, with_undefined
from pikos_domains.memory.names import FREEABLE, REWRITTEN
from pikos_domains.memory.tree import Tree, find, insert
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import Function


def call_unfollowed(
    machine: Machine, function: Function, arguments: list[Value], call_site: CallSite
) -> Value | None:
    program = machine.program
    if machine.frame.detached is not None:
        return _cut_off(machine, function, arguments, call_site)
    pre_analysis = machine.frame.pre_analysis()
    call_facts = (
        None if pre_analysis is None else pre_analysis.facts.call_facts(function, machine.site)
    )
    if pre_analysis is None or call_facts is None or program.has_threads:
        run_unknown_code(machine, arguments, call_site.may_unwind)
        if program.frees:
            maybe_free_escaped(machine)
    else:
        initialise_reachable(machine, arguments, partial(pre_analysis.may_write, call_facts))
        for argument in arguments:
            escape(machine, argument)
        _expose_contents(machine)
        rewritten = listed(machine, REWRITTEN)
        _clobber_except(
            machine, [at for at in rewritten if not pre_analysis.may_write(call_facts, at)]
        )
        if call_facts.frees and program.frees:
            for list_name in FREEABLE:
                for name in listed(machine, list_name):
                    if pre_analysis.may_free(call_facts, name):
                        _maybe_free(machine, name)
        may_leave_abruptly(machine, call_site.may_unwind)
    for resource in program.closes:
        may_close_escaped(machine, resource)
    if function.never_returns or (call_facts is not None and not call_facts.returns):
        return None
    if pre_analysis is None or call_facts is None:
        return any_value(call_site.result)
    return pre_analysis.result(call_facts, function, call_site.result)


def _cut_off(
    machine: Machine, function: Function, arguments: list[Value], call_site: CallSite
) -> Value | None:
    """Nothing is known of the callee, so it need not initialise what it is given, or its result."""
    run_unknown_code(machine, arguments, call_site.may_unwind, False)
    if function.never_returns:
        return None
    result = any_value(call_site.result)
    is_tracked = machine.program.tracks_initialisation and call_site.result.size > 0
    return with_undefined(result, -1) if is_tracked else result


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
    pre_analysis = program.pre_analysis()
    for variable in [] if pre_analysis is None else pre_analysis.constant_variables():
        name = program.name_of(variable)
        block = find(memory, name)
        if block is not None:
            initial = program.initial_block(variable)
            memory = insert(memory, name, block.with_contents(initial.contents))
    return memory
