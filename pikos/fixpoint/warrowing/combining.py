"""How an unknown's old value is combined with the value of its right-hand side.

Each way gives back the old value itself if the unknown is stable, and only if it includes the new.
"""

from __future__ import annotations

from typing import Final, TypeVar

from pikos.fixpoint.warrowing.system import System
from pikos.fixpoint.warrowing.unknown import Unknown

X = TypeVar("X")
V = TypeVar("V")

MOST_SWITCHES: Final = 16
MOST_RESTARTS: Final = 16


def warrow(system: System[X, V], x: Unknown[X, V], new: V | None, most_switches: int) -> V | None:
    """The combined operator of section 3: narrow if the value shrinks, else widen.

    After `most_switches` returns from narrowing to widening, `x` is never narrowed again, which
    ends any iteration (section 4). So a bound of 0 makes this plain widening.
    """
    old = x.value
    if new is old:
        return old
    if not system.widens_at(x.name):
        return replace(system, x, new)
    if new is not None and (old is None or not system.includes(x.name, old, new)):
        if x.narrowings:
            x.switches += 1
            x.widenings = x.narrowings = 0
        if old is None:
            return system.anticipate(x.name, new)
        x.widenings += 1
        return system.widen(x.name, old, new, x.widenings - 1)
    if old is None or x.switches >= most_switches:
        return old
    narrowed = None if new is None else system.narrow(x.name, old, new, x.narrowings)
    if narrowed is not None and (narrowed is old or system.includes(x.name, narrowed, old)):
        return old
    x.narrowings += 1
    return narrowed


def replace(system: System[X, V], x: Unknown[X, V], new: V | None) -> V | None:
    """Away from widening points. Should `x` become one, its iteration starts from here."""
    old = x.value
    if are_equal(system, x.name, old, new):
        return old
    x.begin_afresh()
    return system.anticipate(x.name, new) if old is None and new is not None else new


def are_equal(system: System[X, V], x: X, left: V | None, right: V | None) -> bool:
    return left is right or (includes(system, x, left, right) and includes(system, x, right, left))


def includes(system: System[X, V], x: X, larger: V | None, smaller: V | None) -> bool:
    if smaller is None or larger is smaller:
        return True
    return larger is not None and system.includes(x, larger, smaller)


def join(system: System[X, V], x: X, left: V | None, right: V | None) -> V | None:
    if left is None or left is right:
        return right
    return left if right is None else system.join(x, left, right)
