"""Procedures as graphs of steps, before their threads are turned into parallel calls."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Final, NamedTuple

from pikos.dataflow.variables import Frame, Pointee, Variable
from pikos.forkjoin import Expression

ENTRY: Final = 0
# The ways out of a procedure, which are also its nodes for them.
RETURN: Final = 1
THROW: Final = 2
JUMP: Final = 3
QUIT: Final = 4  # its thread ends
WAYS: Final = (RETURN, THROW, JUMP, QUIT)


class Place(NamedTuple):
    """A source line, or without debug information a basic block."""

    function: str
    file: str | None = None
    line: int | None = None
    block: str | None = None


class Step:
    def __init__(self, target: int, place: Place | None = None) -> None:
        self.target = target
        self.place = place


class Access(Step):
    def __init__(self, target: int, place: Place | None) -> None:
        super().__init__(target, place)
        self.reads: tuple[Variable, ...] = ()
        self.computes: tuple[Expression, ...] = ()
        self.written: Pointee | None = None
        self.size = 0  # of what it writes, or 0 if that is unknown
        self.is_certain = False  # it overwrites the whole variable
        self.constant: Hashable = None


class Indirect(Step):
    """An access through a pointer of unknown origin, to at least `size` bytes."""

    def __init__(self, target: int, place: Place | None, size: int, writes: bool) -> None:
        super().__init__(target, place)
        self.size = size
        self.writes = writes


class Birth(Step):
    """The exposed locals of a new call hold nothing yet."""

    def __init__(self, target: int, variables: list[Variable]) -> None:
        super().__init__(target)
        self.variables = variables


class Invoke(Step):
    """A call. `targets` says where each way out of the callee leads."""

    def __init__(self, callee: Code, targets: dict[int, int], is_team: bool = False) -> None:
        super().__init__(targets[RETURN])
        self.callee = callee
        self.targets = targets
        self.is_team = is_team  # any number of threads run it


class Thread:
    """A place that starts threads, and how they are treated."""

    def __init__(self, place: Place | None, starter: str, routine: str | None) -> None:
        self.place = place
        self.starter = starter
        self.routine = routine  # None if it is called through a pointer
        self.obstacle = ""  # why it is approximated
        self.joins: dict[Place, None] = {}
        self.waits_until: dict[Place, None] = {}  # later joins, to which its own is moved


class Start(Step):
    def __init__(self, target: int, callee: Code, handle: Pointee | None, thread: Thread) -> None:
        super().__init__(target)
        self.callee = callee
        self.handle = handle
        self.thread = thread


class Release(Step):
    """Joins or detaches the thread whose handle is stored there."""

    def __init__(self, target: int, place: Place | None, handle: Pointee, is_join: bool) -> None:
        super().__init__(target, place)
        self.handle = handle
        self.is_join = is_join


class Code:
    def __init__(self, name: str, frame: Frame | None = None) -> None:
        self.name = name
        self.frame = frame  # None for glue, such as that of an indirect call
        self.steps: list[list[Step]] = [[] for _ in range(QUIT + 1)]  # by node
        self.lines: dict[Place, list[int]] = {}  # the nodes at which control enters each
        self.threads: list[tuple[int, Thread]] = []  # with the node that starts them
        self.landing = JUMP  # where a long jump arrives
        self.ways = {RETURN}  # those that it may take

    def node(self) -> int:
        self.steps.append([])
        return len(self.steps) - 1

    def all_steps(self) -> Iterator[tuple[int, Step]]:
        return ((node, step) for node, steps in enumerate(self.steps) for step in steps)

    def callees(self) -> list[Code]:
        return [step.callee for _, step in self.all_steps() if isinstance(step, Invoke | Start)]


def branches(step: Step) -> list[tuple[int, int]]:
    """Each way in which it may end, with the node that this leads to."""
    if isinstance(step, Invoke):
        return [(way, node) for way, node in step.targets.items() if way in step.callee.ways]
    return [(RETURN, step.target)]
