"""The relations that a function starts with."""

from __future__ import annotations

from typing import Final

from pikos.semantics.code import Code
from pikos.semantics.relational.handover import Fact
from pikos_domains.memory.names import ARGUMENTS
from pikos_domains.numeric.domain import NumericDomain, assuming
from pikos_domains.numeric.linear import Linear, Range, variable
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations, no_relations
from pikos_domains.relations.variables import ARGUMENT, CELL, ENTRY, OFFSET
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.workspace import Workspace

_ARGC: Final = variables.make(ARGUMENT, 0)


def on_entry(
    space: Workspace,
    top: NumericDomain,
    code: Code,
    arguments: list[Value],
    facts: tuple[Fact, ...],
) -> Relations | None:
    """`space` has the registers of the first block."""
    plan = code.entry_plan
    if plan is None:
        return None
    ground = Ground(space.registers, plan.slots, space.memory)
    relations = assuming_facts(space, ground, no_relations(top, plan.slots), facts)
    for slot in range(len(plan.slots)):  # so that the caller learns what is tested here
        name, value = plan.slots[slot], space.registers[slot]
        if variables.kind_of(name) == ARGUMENT and isinstance(value, Interval):
            relations = _with_number(space, ground, relations, name)
    for position, block, offset, size in plan.counted_cells:
        base = arguments[position] if position >= 0 else None
        if isinstance(base, Pointer) and len(base.targets) == 1 and base.offset.stride == 0:
            block, offset = base.targets[0], offset + base.offset.low
        if block >= 0 and 0 <= offset < variables.OFFSET_LIMIT and space.block(block) is not None:
            relations = _with_number(space, ground, relations, variables.cell(block, offset, size))
    for name in relations.cells:
        if variables.kind_of(name) == CELL and not variables.is_count(name):
            relations = relations.assigning(variables.with_kind(name, ENTRY), variable(name))
    vector = space.block(ARGUMENTS) if plan.is_main and space.constants.follows_contents else None
    if vector is not None and _ARGC not in plan.slots and isinstance(arguments[1], Pointer):
        # `argc` is not used, but the length of `argv` still matters.
        size = arguments[1].size
        words = Range(vector.least // size - 1, vector.most // size - 1)
        relations = relations.adding(_ARGC, relations.numeric.confine(_ARGC, words) or top)
    return _with_argv(relations, arguments) if plan.is_main else relations


def assuming_facts(
    space: Workspace, ground: Ground, relations: Relations, facts: tuple[Fact, ...]
) -> Relations:
    for terms, constant, is_equality in facts:
        for name, _ in terms:
            relations = _with_variable(space, ground, relations, name)
        after = assuming(relations.numeric, Linear(terms, constant), is_equality)
        relations = relations.holding(after or relations.numeric)
    return relations


def _with_variable(space: Workspace, ground: Ground, relations: Relations, name: int) -> Relations:
    if name in relations.known:
        return relations
    if variables.is_in_memory(name):
        space.block(variables.block_of(name))  # the result now depends on it
    bounded = None if ground.may_be_arbitrary(name) else ground.introduce(relations, name)
    return bounded or relations.adding(name, relations.numeric)


def _with_number(space: Workspace, ground: Ground, relations: Relations, name: int) -> Relations:
    """In its natural view, unless it is a constant or known already."""
    value = ground.value(name)
    if isinstance(value, Pointer):
        name += OFFSET
    elif isinstance(value, Interval):
        name += ranges.natural_view(value, name, relations.known)
    number = ground.number(name)
    if number is None or number.stride == 0:
        return relations
    return _with_variable(space, ground, relations, name)


def _with_argv(relations: Relations, arguments: list[Value]) -> Relations:
    """`argv` has `argc + 1` entries."""
    argc, argv = _ARGC, arguments[1]
    if argc not in relations.known or not isinstance(argv, Pointer) or argv.targets != (ARGUMENTS,):
        return relations
    count = variable(argc).shifted(1)
    relations = relations.assigning(variables.length(ARGUMENTS, argv.size), count)
    return relations.assigning(variables.length(ARGUMENTS, 1), count.times(argv.size))
