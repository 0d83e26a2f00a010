"""Sets of block names, as ascending tuples.

Equal sets mostly come out as one tuple. That saves memory, and lets the work on large sets be
remembered by identity. No result depends on it.
"""

from __future__ import annotations

from typing import Final, final

_LARGE: Final = 12  # names; less work than that is quicker done than looked up
_CAPACITY: Final = 4096  # of each table, which then starts afresh


@final
class _Outcome:
    """It keeps its operands alive, so that no other tuple takes their addresses."""

    def __init__(
        self, left: tuple[int, ...], right: tuple[int, ...], result: tuple[int, ...]
    ) -> None:
        self.left = left
        self.right = right
        self.result = result


_SETS: Final[dict[tuple[int, ...], tuple[int, ...]]] = {}
_UNIONS: Final[dict[int, _Outcome]] = {}
_REPLACEMENTS: Final[dict[tuple[int, int], _Outcome]] = {}


def ascending(names: list[int]) -> tuple[int, ...]:
    """Of distinct names. It sorts the list in place."""
    if len(_SETS) >= _CAPACITY:
        _SETS.clear()
    names.sort()
    fresh = tuple(names)
    return _SETS.setdefault(fresh, fresh)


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
    known = _UNIONS.get(key)
    if known is None or known.left is not a or known.right is not b:
        if len(_UNIONS) >= _CAPACITY:
            _UNIONS.clear()
        known = _UNIONS[key] = _Outcome(a, b, _united(a, b))
    return known.result


def _united(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    if _is_within(b, a):
        return a
    if _is_within(a, b):
        return b
    return ascending(list(dict.fromkeys(a + b)))  # two ascending runs, which sort in one merge


def replaced(names: tuple[int, ...], old: int, new: tuple[int, ...]) -> tuple[int, ...]:
    """With the names `new` for `old`, which must be among them."""
    if len(names) == 1:
        return new
    key = (id(names), old)
    known = _REPLACEMENTS.get(key)
    if known is None or known.right != new:
        if len(_REPLACEMENTS) >= _CAPACITY:
            _REPLACEMENTS.clear()
        others = list(names)
        others.remove(old)
        others.extend([name for name in new if name not in others])
        known = _REPLACEMENTS[key] = _Outcome(names, new, ascending(others))
    return known.result
