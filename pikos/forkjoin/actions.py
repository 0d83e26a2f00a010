"""The labels that the ready-made analyses understand, and how their facts are kept as bits."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Final, Generic, NamedTuple, TypeVar

from pikos.forkjoin.graph import Edge, FlowGraph, Procedure
from pikos.forkjoin.systems import Solution

Fact = TypeVar("Fact")


class Expression(NamedTuple):
    name: Hashable
    variables: frozenset[Any]


class Action(NamedTuple):
    """What one indivisible step does: first it reads and computes, then it writes."""

    reads: frozenset[Any] = frozenset()
    computes: tuple[Expression, ...] = ()
    writes: frozenset[Any] = frozenset()  # certainly, and as a whole
    may_write: frozenset[Any] = frozenset()
    clobbers: frozenset[Any] = frozenset()  # like `may_write`, of any value and from no named step
    constant: Hashable = None  # the value written, if it is a constant


NOTHING: Final = Action()


def action_of(edge: Edge) -> Action:
    if edge.label is None:
        return NOTHING
    if not isinstance(edge.label, Action):
        raise TypeError(f"the label of {edge!r} is neither an Action nor None")
    return edge.label


class Bits:
    """Numbers the cases of each subject, such as the definitions of a variable, in one stretch."""

    def __init__(self, cases: dict[Any, list[Any]]) -> None:
        self.cases = cases
        self.first: dict[Any, int] = {}
        self._numbers: dict[tuple[Any, Any], int] = {}
        self._masks: dict[tuple[frozenset[Any], Any], int] = {}
        for subject, own in cases.items():
            self.first[subject] = len(self._numbers)
            for case in own:
                self._numbers[subject, case] = len(self._numbers)

    def of(self, subjects: frozenset[Any], case: Any = None) -> int:
        """That case of each subject that is numbered here. None stands for all its cases."""
        if not subjects:
            return 0
        mask = self._masks.get((subjects, case))
        if mask is None:
            mask = 0
            for subject in subjects if len(subjects) < len(self.first) else self.first:
                if subject not in self.first or subject not in subjects:
                    continue
                if case is None:
                    mask |= (1 << len(self.cases[subject])) - 1 << self.first[subject]
                else:
                    mask |= 1 << self._numbers[subject, case]
            self._masks[subjects, case] = mask
        return mask

    def part(self, value: int, subject: Any) -> int:
        return value >> self.first[subject] & (1 << len(self.cases[subject])) - 1


class Facts(Generic[Fact]):
    """The result of a ready-made analysis: for each variable or expression, what holds of it."""

    def __init__(
        self,
        graph: FlowGraph,
        shared: Bits,
        shared_values: Solution[int],
        frames: dict[Procedure, Bits],
        local_value: Callable[[int], int | None],
        meaning: Callable[[list[Any]], Fact | None],
    ) -> None:
        self._graph = graph
        self._shared = shared
        self._shared_values = shared_values
        self._frames = frames
        self._local_value = local_value
        self._meaning = meaning
        self._known: dict[tuple[Bits, Any, int], Fact | None] = {}

    def at(self, *points: int, about: Iterable[Any] | None = None) -> dict[Any, Fact] | None:
        """What holds whichever of the points is active, or None if no run reaches any.

        The points must share their local state. `about` selects subjects, and gives their order.
        """
        frames = {self._graph.owner(point).frame for point in points}
        if len(frames) > 1:
            raise ValueError("the points are in different procedures")
        reached = [point for point in points if self._shared_values.reaches(point)]
        if not reached:
            return None
        shared = local = 0
        for point in reached:
            shared |= self._shared_values.value(point) or 0
            local |= self._local_value(point) or 0
        own = self._frames[frames.pop()]
        facts: dict[Any, Fact] = {}
        for subject in [*own.cases, *self._shared.cases] if about is None else about:
            bits, value = (own, local) if subject in own.cases else (self._shared, shared)
            if subject in bits.cases:
                key = (bits, subject, bits.part(value, subject))
                if key not in self._known:
                    cases = bits.cases[subject]
                    self._known[key] = self._meaning([cases[at] for at in _ones(key[2])])
                fact = self._known[key]
                if fact is not None:
                    facts[subject] = fact
        return facts


def _ones(value: int) -> Iterator[int]:
    return (place for place, digit in enumerate(reversed(f"{value:b}")) if digit == "1")
