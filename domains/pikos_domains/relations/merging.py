"""The lattice of relations. Each side first gets the variables that only the other one knows."""

from __future__ import annotations

from typing import Final

from pikos_domains.numeric.domain import assuming
from pikos_domains.numeric.linear import Constraint, Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations

_FAR: Final = 1 << 30


def extended(relations: Relations, ground: Ground, like: Relations) -> Relations:
    """The same states, with as many of the other's variables as can be bounded."""
    missing = like.known - relations.known
    if not missing:
        return relations
    absent: list[int] = []
    for name in sorted(missing):
        if variables.kind_of(name) == variables.LENGTH and ground.block(name) is None:
            absent += [] if variables.is_ghost(name) else [name]
        else:
            relations = ground.introduce(relations, name) or relations
    for name in absent:  # any length will do for a block that does not exist
        definition = _definition(like, name, relations.known)
        if definition is not None:
            relations = relations.assigning(name, definition)
    return relations


def _definition(relations: Relations, name: int, among: frozenset[int]) -> Linear | None:
    for constraint in relations.numeric.constraints():
        coefficient = constraint.linear.coefficient(name)
        if constraint.is_equality and abs(coefficient) == 1:
            definition = variable(name).plus(constraint.linear, -coefficient)
            if all(other in among for other, _ in definition.terms):
                return definition
    return None


def _in_views_of(relations: Relations, ground: Ground, like: Relations) -> Relations:
    """A number that is not negative takes the other side's view instead of its own."""
    for name in sorted(relations.known - like.known):
        twin = variables.twin_of(name)
        is_wanted = twin in like.known and twin not in relations.known
        if is_wanted and ground.has_one_view(relations, name):
            relations = relations.assigning(twin, variable(name)).without([name])
    return relations


def alike(
    left: Relations, at_left: Ground, right: Relations, at_right: Ground
) -> tuple[Relations, Relations]:
    """Both with the same variables."""
    if left.known == right.known:
        return left, right
    left = _in_views_of(left, at_left, right)
    right = _in_views_of(right, at_right, left)
    left, right = extended(left, at_left, right), extended(right, at_right, left)
    left = left.only(right.known)
    return left, right.only(left.known)


def join(left: Relations, at_left: Ground, right: Relations, at_right: Ground) -> Relations:
    ends_round = right.ends_round and not left.ends_round
    both_end_it = right.ends_round and left.ends_round
    left, right = alike(left, at_left, right, at_right)
    if not ends_round:
        joined = left.holding(left.numeric.join(right.numeric))
        joined.ends_round = both_end_it
        return joined
    first, second = left.numeric, right.numeric
    moving: list[int] = []
    for name in sorted(left.known):
        before, after = first.range_of(variable(name)), second.range_of(variable(name))
        has_moved = before.low != after.low or before.high != after.high
        if has_moved and variables.kind_of(name) != variables.COUNTER:
            moving.append(name)
    return left.holding(first.relate(moving).join(second.relate(moving)))


def aligned(relations: Relations, ground: Ground, like: Relations) -> Relations:
    return ground.confine(extended(relations, ground, like)).only(like.known)


def includes(larger: Relations, smaller: Relations, at_smaller: Ground) -> bool:
    if not larger.known:
        return True
    smaller = aligned(smaller, at_smaller, larger)
    # A length that is known also says that its unit divides the size.
    return larger.known == smaller.known and larger.numeric.includes(smaller.numeric)


def widen(old: Relations, new: Relations, at_new: Ground) -> Relations:
    """It adds no variable, so it ends when the domain's widening does."""
    new = aligned(new, at_new, old)
    old = old.only(new.known)
    return old.holding(old.numeric.widen(old.numeric.join(new.numeric)))


def is_telling(constraint: Constraint) -> bool:
    """Unlike one that only echoes the limits of the types."""
    return abs(constraint.linear.constant) < _FAR


def narrow(old: Relations, new: Relations, at_new: Ground) -> Relations:
    """Any change costs a round, so it has to be worth one."""
    new = aligned(new, at_new, old)
    chosen = [at for at in new.known if variables.is_ghost(at) or at_new.may_be_arbitrary(at)]
    if chosen and not old.numeric.includes(new.numeric):
        # Each side has its own choice of, say, the length of a block that does not exist.
        new = new.without(sorted(chosen))
    numeric = new.numeric
    constraints = numeric.constraints()
    gains = [each for each in constraints if is_telling(each) and not _holds(old, each)]
    if constraints and not gains:
        return old
    numeric = old.numeric.narrow(numeric)
    for gain in gains:  # a domain's own narrowing may mend only what is unbounded
        numeric = assuming(numeric, gain.linear, gain.is_equality) or numeric
    return old.holding(numeric)


def _holds(relations: Relations, constraint: Constraint) -> bool:
    values = relations.numeric.range_of(constraint.linear)
    is_at_most = values.high is not None and values.high <= 0
    return is_at_most and (values.low == 0 or not constraint.is_equality)
