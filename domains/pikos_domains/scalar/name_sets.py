"""Sets of block names, as ascending tuples.

Equal sets mostly come out as one tuple. That saves memory, and lets the work on large sets be
remembered by identity. No result depends on it.
"""

from __future__ import annotations

from typing import Final, final

_LARGE: Final = 12  # names; less work than that is quicker done than looked up
_CAPACITY: Final = 1_000_000  # names in all tables, which then start afresh
_ENTRY_SIZE: Final = 24
_MOST_UNITED_IN_TURN: Final = 4


@final
class _Outcome:
    """It keeps its operands alive, so that no other tuple takes their addresses."""

    def __init__(
        self, left: tuple[int, ...], right: tuple[int, ...], result: tuple[int, ...]
    ) -> None:
        self.left = left
        self.right = right
        self.result = result


@final
class _Tables:
    def __init__(self) -> None:
        self.sets: dict[tuple[int, ...], tuple[int, ...]] = {}
        self.unions: dict[int, _Outcome] = {}
        self.replacements: dict[tuple[int, int], _Outcome] = {}
        self.size = 0

    def make_room(self, names: int) -> None:
        self.size += _ENTRY_SIZE + names
        if self.size > _CAPACITY:
            self.sets, self.unions, self.replacements, self.size = {}, {}, {}, 0


_KNOWN: Final = _Tables()


def _ascending(names: list[int]) -> tuple[int, ...]:
    """Of distinct names. It sorts the list in place."""
    names.sort()
    fresh = tuple(names)
    _KNOWN.make_room(len(fresh))
    return _KNOWN.sets.setdefault(fresh, fresh)


def is_subset(smaller: tuple[int, ...], larger: tuple[int, ...]) -> bool:
    if smaller is larger:
        return True
    if _LARGE <= len(smaller) <= len(larger):
        return union(larger, smaller) is larger
    return _is_within(smaller, larger)


def _is_within(smaller: tuple[int, ...], larger: tuple[int, ...]) -> bool:
    spare = len(larger) - len(smaller)
    if spare < 0:
        return False
    index = 0
    for target in smaller:
        while larger[index] != target:
            spare -= 1
            if spare < 0:
                return False
            index += 1
        index += 1
    return True


def union(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    """`a` itself if it holds all of `b`."""
    if a is b or not b:
        return a
    if len(a) + len(b) < _LARGE:
        return _united(a, b)
    key = id(a) ^ (id(b) << 8)
    known = _KNOWN.unions.get(key)
    if known is None or known.left is not a or known.right is not b:
        _KNOWN.make_room(max(len(a), len(b)))
        known = _KNOWN.unions[key] = _Outcome(a, b, _united(a, b))
    return known.result


def union_of(sets: list[tuple[int, ...]]) -> tuple[int, ...]:
    if len(sets) > _MOST_UNITED_IN_TURN:
        found: set[int] = set()
        for names in sets:
            found.update(names)
        return _ascending(list(found))
    united: tuple[int, ...] = ()
    for names in sets:
        united = union(united, names)
    return united


def _united(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    if _is_within(b, a):
        return a
    if _is_within(a, b):
        return b
    return _ascending(list(dict.fromkeys(a + b)))  # two ascending runs, which sort in one merge


def replaced(names: tuple[int, ...], old: int, new: tuple[int, ...]) -> tuple[int, ...]:
    """With the names `new` for `old`, which must be among them."""
    if len(names) == 1:
        return new
    key = (id(names), old)
    known = _KNOWN.replacements.get(key)
    if known is None or known.right != new:
        others = list(names)
        others.remove(old)
        others.extend([name for name in new if name not in others])
        known = _KNOWN.replacements[key] = _Outcome(names, new, _ascending(others))
    return known.result
