"""How the relations at a loop head grow."""

from __future__ import annotations

from typing import Final

from pikos.semantics.code import Node
from pikos_domains.numeric.linear import variable
from pikos_domains.relations import merging, variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import NO_NAME, OFFSET
from pikos_domains.state import State

_OPEN_WIDENINGS: Final = 2  # that still take in new variables
_MOST_WIDENINGS: Final = 12  # so that even a user's domain ends


def _ground(state: State, relations: Relations) -> Ground:
    return Ground(state.registers, relations.slots, state.memory)


def _known_view(relations: Relations, name: int) -> int:
    for view in range(OFFSET + 1 if name != NO_NAME else 0):
        if name + view in relations.known:
            return name + view
    return NO_NAME


def anticipate(head: Node, entry: State, first: State) -> State:
    """Gives `first`, whose counters have their whole range, the relations of a step taken at will.

    They include those of `entry`, so a wrong guess costs only a round.
    """
    relations = entry.relations
    if relations is None or first is entry:
        return first
    ground = _ground(entry, relations)
    steps: dict[int, int] = {}
    for counter in head.counters:
        name = _known_view(relations, relations.slots[counter.slot])
        if name != NO_NAME:
            steps[name] = counter.step
    limits: list[tuple[int, int, int, int]] = []
    for bound in head.bounds:
        name = _known_view(relations, relations.slots[bound.slot])
        partner = relations.slots[bound.partner]
        if name in steps and partner != NO_NAME and bound.direction:
            partner += variables.view_of(name)
            if partner not in relations.known:
                relations = ground.introduce(relations, partner) or relations
            if partner in relations.known:
                limits.append((name, partner, bound.offsets[0], 1 if bound.direction > 0 else -1))
    start = relations.numeric.relate(sorted({*steps, *[limit[1] for limit in limits]}))
    stepped = start
    for name, step in steps.items():
        stepped = stepped.assign(name, variable(name).shifted(step))
    if head.counter in relations.known:
        stepped = stepped.advance_counter(head.counter)
    for name, partner, offset, sign in limits:
        excess = variable(name).minus(variable(partner)).shifted(-offset).times(sign)
        stepped = stepped.assume(excess) or stepped
    relations = relations.holding(start.widen(start.join(stepped)))
    return State(first.registers, first.memory, first.aged, _confined(first, relations))


def _confined(state: State, relations: Relations) -> Relations:
    return _ground(state, relations).confine(relations)


def widen(head: Node, old: State, new: State, grown: State, count: int) -> State:
    """Gives relations to `grown`, which is the widening of the values."""
    before, after = old.relations, new.relations
    if before is None or after is None:
        return grown
    if count >= _MOST_WIDENINGS:
        relations = before.without(list(before.known))
    elif count >= _OPEN_WIDENINGS:
        relations = merging.widen(before, after, _ground(new, after))
    else:
        at_old, at_new = _ground(old, before), _ground(new, after)
        before, after = merging.alike(before, at_old, after, at_new)
        if count == 0 and head.is_patient:
            relations = merging.join(before, at_old, after, at_new)
        else:
            relations = merging.widen(at_old.confine(before), after, at_new)
    return State(grown.registers, grown.memory, grown.aged, _confined(grown, relations))
