"""Finds the code between the start of a thread and its join, which runs in parallel with it.

That code becomes a *region*, a procedure of its own. Each path leaves it where the thread is
joined, or where it no longer can be. The first makes a parallel call of the thread and the region.
The second spawns the thread and calls the region. Regions nest, so a thread that is joined inside
the region of a later one counts as running until that region ends.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from pikos.dataflow.code import ENTRY, WAYS, Access, Code, Place, Release, Start, Step, branches
from pikos.dataflow.multiplicity import looping_nodes
from pikos.dataflow.variables import Pointee, Variable

_OPEN: Final = 0
_JOINED: Final = 1
_LOST: Final = 2
_DEEPEST: Final = 100
_MOST_COPIES: Final = 8  # of a node, on average; threads that are started on conditions need some
_SPARE_STATES: Final = 20_000


class Region:
    def __init__(self, source: State | None, starts: tuple[Start, ...]) -> None:
        self.source = source  # from which the last of `starts` is taken
        self.starts = starts  # outermost first
        self.states: dict[tuple[int, tuple[int, ...]], State] = {}


class State:
    """A node in a region, with what has become of each thread around it."""

    def __init__(self, region: Region, node: int, fates: tuple[int, ...]) -> None:
        self.region = region
        self.node = node
        self.fates = fates
        self.outside: State | None = None  # where control goes on, if the region ends here

    @property
    def is_joined(self) -> bool:
        return self.fates[-1] == _JOINED


class Plan:
    """`regions` starts with the procedure itself, and each region's states with its entry."""

    def __init__(
        self, code: Code, is_plural: bool, writers: dict[Variable, set[Code]], handle_size: int
    ) -> None:
        self._code = code
        self._handle_size = handle_size
        self._joinable: dict[Start, set[int]] = {}
        starts = [(at, step) for at, step in code.all_steps() if isinstance(step, Start)]
        self._arrivals: list[list[tuple[int, Step]]] = [[] for _ in code.steps if starts]
        for node, step in code.all_steps() if starts else ():
            for _, target in branches(step):
                self._arrivals[target].append((node, step))
        looping = looping_nodes(code) if starts else set()
        for node, start in starts:
            thread = start.thread
            thread.obstacle = thread.obstacle or self._obstacle(start, is_plural, writers)
            if thread.obstacle and node in looping and start.handle is not None:
                thread.obstacle = "it is started in a loop, and " + thread.obstacle
        if not self._lay_out(_MOST_COPIES * len(code.steps) + _SPARE_STATES):
            for start in self._joinable:
                start.thread.obstacle = "too many threads are started on different paths"
                start.thread.joins.clear()
                start.thread.waits_until.clear()
            self._joinable.clear()
            self._lay_out(len(code.steps))

    def _obstacle(self, start: Start, is_plural: bool, writers: dict[Variable, set[Code]]) -> str:
        handle = start.handle
        if handle is None or handle.variable is None:
            return "its handle is stored through a pointer"
        if handle.offset is None:
            return "its handle is in an array, at a computed index"
        if handle.variable.is_exposed:
            return "the address of its handle is passed on"
        releases = [
            (node, step)
            for node, step in self._code.all_steps()
            if isinstance(step, Release) and step.handle == handle
        ]
        joins = [node for node, step in releases if step.is_join]
        joinable = self._reaching(joins, handle)
        if start.target not in joinable:
            return (
                "it is detached" if len(joins) < len(releases) else "its function does not join it"
            )
        if not handle.variable.is_private and (
            is_plural or writers[handle.variable] != {self._code}
        ):
            return "other code may overwrite its handle"
        self._joinable[start] = joinable
        return ""

    def _reaching(self, goals: list[int], handle: Pointee | None) -> set[int]:
        """The nodes with a path to a goal, on which the handle keeps its thread."""
        found = set(goals)
        pending = list(goals)
        while pending:
            for source, step in self._arrivals[pending.pop()]:
                if source not in found and (handle is None or self._fate(step, handle) == _OPEN):
                    found.add(source)
                    pending.append(source)
        return found

    def _lay_out(self, most_states: int) -> bool:
        self.regions = [Region(None, ())]
        self.moves: list[tuple[State, Step, int, State]] = []  # with the way of a call
        self._pending: list[State] = []
        self._lost: dict[Start, set[int]] = {}
        self._arrive(self.regions[0], ENTRY, ())
        while self._pending:
            most_states -= 1
            if most_states < 0:
                return False
            state = self._pending.pop()
            for step in self._code.steps[state.node]:
                self._take(state, step)
        for start, nodes in self._lost.items():
            # A path that ends the process leaves nothing for the thread to run beside.
            again = [node for node, step in self._code.all_steps() if step is start]
            if not nodes.isdisjoint(self._reaching([*WAYS, *again], None)):
                start.thread.obstacle = "only some paths join it"
        return True

    def _take(self, state: State, step: Step) -> None:
        region = state.region
        if isinstance(step, Start) and step in self._joinable:
            if step not in region.starts and len(region.starts) < _DEEPEST:
                self.regions.append(Region(state, (*region.starts, step)))
                self._arrive(self.regions[-1], step.target, (*state.fates, _OPEN))
                return
            step.thread.obstacle = "its start and its join do not nest with those of other threads"
        for way, node in branches(step):
            fates = tuple(self._fates(state, step, node)) if state.fates else ()
            self.moves.append((state, step, way, self._arrive(region, node, fates, step.place)))

    def _fates(self, state: State, step: Step, target: int) -> Iterator[int]:
        for start, fate in zip(state.region.starts, state.fates, strict=True):
            if fate == _OPEN:
                assert start.handle is not None
                fate = self._fate(step, start.handle)
                if fate == _JOINED and step.place is not None:
                    start.thread.joins[step.place] = None
                elif fate == _LOST or (fate == _OPEN and target not in self._joinable[start]):
                    fate = _LOST
                    self._lost.setdefault(start, set()).add(target)
            yield fate

    def _arrive(
        self, region: Region, node: int, fates: tuple[int, ...], by: Place | None = None
    ) -> State:
        state = region.states.get((node, fates))
        if state is None:
            state = region.states[node, fates] = State(region, node, fates)
            if region.source is None or fates[-1] == _OPEN:
                self._pending.append(state)
            else:
                thread = region.starts[-1].thread
                if state.is_joined and by is not None and by not in thread.joins:
                    thread.waits_until[by] = None
                state.outside = self._arrive(region.source.region, node, fates[:-1], by)
        return state

    def _fate(self, step: Step, handle: Pointee) -> int:
        if isinstance(step, Release) and step.handle == handle:
            return _JOINED if step.is_join else _LOST
        if isinstance(step, Access) and step.written and step.written.variable is handle.variable:
            offset = step.written.offset
            if offset is None or handle.offset is None or not step.size:
                return _LOST
            return _LOST if -step.size < offset - handle.offset < self._handle_size else _OPEN
        return _OPEN
