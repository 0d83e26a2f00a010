"""Lists that are freed in order, by the age of their nodes.

A pointer's age is the number of blocks allocated before its own. A link that only points one way
in time orders the ages, so the rest of a list is older, or younger, than all that has been freed.
"""

from __future__ import annotations

from pikos.semantics.machine import Machine
from pikos.semantics.relational.contents.pending import Pending, assume, holds
from pikos_domains.memory import links
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.links import ANY_ORDER, HAS_FREED, TO_OLDER, TO_YOUNGER
from pikos_domains.memory.names import DEAD, HEAP, age_of, dead_name, kind_of, old_name, recent_name
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.variables import AGE, NO_NAME
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Pointer, Value


def _summary_of(machine: Machine, pointer: Value) -> int:
    """The name of the old blocks, if it points to those of one site and they are linked."""
    if not isinstance(pointer, Pointer) or pointer.wild or machine.program.has_threads:
        return NO_NAME
    live = [name for name in pointer.targets if age_of(name) != DEAD]
    if not live or kind_of(live[0]) != HEAP:
        return NO_NAME
    old = old_name(live[0])
    if any(name not in (old, recent_name(old), dead_name(old)) for name in pointer.targets):
        return NO_NAME
    return old if _links(machine, old) & ANY_ORDER else NO_NAME


def _links(machine: Machine, old: int) -> int:
    summary, recent = machine.block(old), machine.block(recent_name(old))
    if summary is None or max(summary.exposure, (recent or summary).exposure) != PRIVATE:
        return 0
    return links.of_site(old, recent, summary)


def _freed(old: int, side: int) -> int:
    """The least or the greatest age among the site's freed blocks."""
    return variables.count(old, 0, 1, 2 + side) + AGE


def age_at(machine: Machine, base: int, pointer: Value) -> Linear | None:
    """Of the pointer that `base` names. Any number will do for null."""
    relations = machine.relations
    if relations is None or base == NO_NAME:
        return None
    if base + AGE not in relations.known and _summary_of(machine, pointer) == NO_NAME:
        return None
    machine.relations = relations.adding(base + AGE, relations.numeric)
    return variable(base + AGE)


def after_link_read(machine: Machine, address: int, result: int) -> None:
    node, following = machine.registers[address], machine.registers[result]
    old, names = _summary_of(machine, following), machine.forms.names
    if old == NO_NAME or _summary_of(machine, node) != old or not isinstance(node, Pointer):
        return
    side = 0 if node.offset.stride else links.direction(_links(machine, old), node.offset.low)
    own, other = age_at(machine, names[address], node), age_at(machine, names[result], following)
    if side and own is not None and other is not None:
        assume(machine, own.times(side), other.times(side), 1)


def before_free(pending: Pending, slot: int) -> None:
    machine = pending.machine
    pointer = machine.registers[slot]
    old = _summary_of(machine, pointer)
    age = age_at(machine, machine.forms.names[slot], pointer)
    if (
        old == NO_NAME
        or age is None
        or not isinstance(pointer, Pointer)
        or pointer.number is not None
    ):
        return
    for side in (TO_OLDER, TO_YOUNGER):
        bound = variable(_freed(old, side))
        if not _links(machine, old) & HAS_FREED or holds(
            machine, bound.times(side), age.times(side)
        ):
            pending.future(_freed(old, side), age)


def before_store(pending: Pending, address: int) -> None:
    """No store frees anything."""
    machine = pending.machine
    old = _summary_of(machine, machine.registers[address])
    for side in (TO_OLDER, TO_YOUNGER) if old != NO_NAME else ():
        if machine.relations is not None and _freed(old, side) in machine.relations.known:
            pending.future(_freed(old, side), variable(_freed(old, side)))


def revive(machine: Machine, slot: int) -> None:
    """Takes back the doubt that a `free` has cast on a pointer beyond all freed blocks."""
    pointer, name, relations = machine.registers[slot], machine.forms.names[slot], machine.relations
    if relations is None or name == NO_NAME or name + AGE not in relations.known:
        return
    old = _summary_of(machine, pointer)
    if old == NO_NAME or not isinstance(pointer, Pointer) or dead_name(old) not in pointer.targets:
        return
    for side in (TO_OLDER, TO_YOUNGER):
        bound, age = variable(_freed(old, side)), variable(name + AGE)
        if _freed(old, side) in relations.known and holds(
            machine, bound.times(side), age.times(side), 1
        ):
            live = tuple([at for at in pointer.targets if age_of(at) != DEAD])
            machine.registers[slot] = pointers.with_targets(pointer, live)


def revive_all(machine: Machine) -> None:
    for slot in range(len(machine.forms.names)) if machine.program.follows_contents else ():
        revive(machine, slot)
