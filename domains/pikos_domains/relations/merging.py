"""The lattice of relations. Each side first gets the variables that only the other one knows."""

from __future__ import annotations

from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations


def extended(relations: Relations, ground: Ground, like: Relations) -> Relations:
    """The same states, with as many of the other's variables as can be bounded."""
    missing = like.known - relations.known
    if not missing:
        return relations
    absent: list[int] = []
    for name in sorted(missing):
        if variables.kind_of(name) == variables.LENGTH and ground.block(name) is None:
            absent.append(name)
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


def _only(relations: Relations, names: frozenset[int]) -> Relations:
    return (
        relations if relations.known <= names else relations.without(list(relations.known - names))
    )


def join(left: Relations, at_left: Ground, right: Relations, at_right: Ground) -> Relations:
    if left.known != right.known:
        left, right = extended(left, at_left, right), extended(right, at_right, left)
        left = _only(left, right.known)
        right = _only(right, left.known)
    return left.holding(left.numeric.join(right.numeric))


def _aligned(relations: Relations, ground: Ground, like: Relations) -> Relations:
    return _only(ground.confine(extended(relations, ground, like)), like.known)


def includes(larger: Relations, smaller: Relations, at_smaller: Ground) -> bool:
    if not larger.known:
        return True
    smaller = _aligned(smaller, at_smaller, larger)
    # A length that is known also says that its unit divides the size.
    return larger.known == smaller.known and larger.numeric.includes(smaller.numeric)


def widen(old: Relations, new: Relations, at_new: Ground) -> Relations:
    """It adds no variable, so it ends when the domain's widening does."""
    new = _aligned(new, at_new, old)
    old = _only(old, new.known)
    return old.holding(old.numeric.widen(old.numeric.join(new.numeric)))


def narrow(old: Relations, new: Relations, at_new: Ground) -> Relations:
    new = _aligned(new, at_new, old)
    return old.holding(old.numeric.narrow(new.numeric))
