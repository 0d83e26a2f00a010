"""A copy whose source and target share bytes."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import OVERLAP
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.names import CONSTANT, common_name, kind_of
from pikos_domains.scalar import arithmetic, intervals
from pikos_domains.scalar.resources import SYMBOLIC, resource_of
from pikos_domains.scalar.values import Pointer


def check_apart(
    inspector: Inspector,
    target: Pointer,
    source: Pointer,
    written: tuple[int, int],
    read: tuple[int, int],
    may_be_same: bool = False,
) -> None:
    """Sizes are the least and the most bytes. A struct `may_be_same` as the one it is set to."""
    if not inspector.enabled & OVERLAP or not written[1] or not read[1]:
        return
    if inspector.settings.has_symbolic_blocks and _may_be_aliases(inspector, target, source):
        inspector.alarm(OVERLAP, False, "the caller may pass objects that overlap")
    theirs = {common_name(name) for name in source.targets}
    for name in target.targets:
        block = inspector.block(name) if common_name(name) in theirs else None
        if block is None or kind_of(name) == CONSTANT or not _may_be_one(name, source):
            continue
        distance = arithmetic.subtract(source.offset, target.offset)
        near = intervals.clamp_signed(distance, 1 - read[1], written[1] - 1)
        if near is None or (may_be_same and near.low == 0 == near.high):
            return
        is_one = target.targets == source.targets == (name,) and not block.many
        is_certain = (
            is_one
            and target.number is None
            and source.number is None
            and -read[0] < intervals.signed_min(distance)
            and intervals.signed_max(distance) < written[0]
            and min(read[0], written[0]) > 0
            and not (may_be_same and intervals.contains(distance, 0))
        )
        inspector.alarm(OVERLAP, is_certain, "{block} {is} copied onto itself", "", name)
        return


def _may_be_one(name: int, source: Pointer) -> bool:
    """Other threads know the blocks of a site by one name."""
    return (
        name in source.targets or name == common_name(name) or common_name(name) in source.targets
    )


def _may_be_aliases(inspector: Inspector, target: Pointer, source: Pointer) -> bool:
    for one in target.targets:
        for other in source.targets:
            if one != other and SYMBOLIC in (resource_of(one), resource_of(other)):
                blocks = [inspector.block(one), inspector.block(other)]
                if all(block is not None and block.exposure != PRIVATE for block in blocks):
                    return True
    return False
