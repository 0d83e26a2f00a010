"""How the relations at a loop head grow."""

from __future__ import annotations

from typing import Final

from pikos.semantics.code import Bound, Node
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
    relations = _with_limits(head, entry, relations)
    steps: dict[int, int] = {}
    for counter in head.counters:
        name = _known_view(relations, relations.slots[counter.slot])
        if name != NO_NAME:
            steps[name] = counter.step
    start = relations.numeric.relate(sorted(steps))
    stepped = start
    for name, step in steps.items():
        stepped = stepped.assign(name, variable(name).shifted(step))
    if head.counter in relations.known:
        stepped = stepped.advance_counter(head.counter)
    guess = relations.holding(start.widen(start.join(stepped)))
    guess = _up_to_limits(head, guess, [relations])
    return State(first.registers, first.memory, first.demoted, _confined(first, guess))


def _pairs(head: Node, relations: Relations) -> list[tuple[int, int, Bound]]:
    """Each variable that the loop compares with another, and that one, in the same view."""
    pairs: list[tuple[int, int, Bound]] = []
    for bound in head.bounds:
        name = _known_view(relations, relations.slots[bound.slot])
        partner = relations.slots[bound.partner]
        if name != NO_NAME and partner != NO_NAME:
            pairs.append((name, partner + variables.view_of(name), bound))
    return pairs


def _with_limits(head: Node, state: State, relations: Relations) -> Relations:
    for name, partner, _ in _pairs(head, relations):
        if partner not in relations.known:
            relations = _ground(state, relations).introduce(relations, partner) or relations
        if partner in relations.known:
            relations = relations.holding(relations.numeric.relate(sorted({name, partner})))
    return relations


def _up_to_limits(head: Node, grown: Relations, parts: list[Relations]) -> Relations:
    """Thresholds for relations: a counter stays on the side of its limit where all `parts` are."""
    numeric = grown.numeric
    for name, partner, bound in _pairs(head, grown):
        if partner not in grown.known:
            continue
        for sign in (1, -1):
            distance = variable(name).minus(variable(partner)).times(sign)
            highs = [part.numeric.range_of(distance).high for part in parts]
            for offset in sorted([sign * offset for offset in bound.offsets]):
                is_kept = all(high is not None and high <= offset for high in highs)
                if is_kept and sign * bound.direction >= 0:
                    numeric = numeric.assume(distance.shifted(-offset)) or numeric
                    break
    return grown.holding(numeric)


def _confined(state: State, relations: Relations) -> Relations:
    return _ground(state, relations).confine(relations)


def widen(head: Node, old: State, new: State, grown: State, count: int) -> State:
    """Gives relations to `grown`, which is the widening of the values."""
    before, after = old.relations, new.relations
    if before is None or after is None:
        return grown
    at_old, at_new = old.ground(), new.ground()
    if count >= _MOST_WIDENINGS + head.extra_rounds:
        relations = before.without(list(before.known))
    else:
        if count < _OPEN_WIDENINGS + head.extra_rounds:
            before, after = merging.alike(_with_limits(head, old, before), at_old, after, at_new)
            before = at_old.confine(before)
        after = merging.aligned(after, at_new, before)
        if count == 0 and head.is_patient:
            relations = merging.join(before, at_old, after, at_new)
        else:
            relations = _up_to_limits(head, merging.widen(before, after, at_new), [before, after])
    return State(grown.registers, grown.memory, grown.demoted, _confined(grown, relations))
