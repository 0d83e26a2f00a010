"""Solving your own equations: a generator that yields the nodes which it entails."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar, final

from pikos.fixpoint.entailment.catalogue import make_solver
from pikos.fixpoint.entailment.graph import Node, Solver

if TYPE_CHECKING:
    from pikos.fixpoint.api import Lattice

N = TypeVar("N", bound=Hashable)
X = TypeVar("X")
Y = TypeVar("Y")


@final
class Solution(Generic[N, X, Y]):
    """Each dictionary has every node that was entailed. Bottom is `None`."""

    def __init__(self, evaluations: int, suspensions: int) -> None:
        self.prestates: dict[N, X | None] = {}
        self.poststates: dict[N, Y | None] = {}
        self.entails: dict[N, list[N]] = {}  # what each node's last evaluation asked for
        self.evaluations = evaluations  # one that is suspended counts again when it is resumed
        self.suspensions = suspensions


@final
class _System:
    def __init__(self, functional: Any, prestates: Any, poststates: Any, solver: Solver) -> None:
        self.functional = functional
        self.prestates = prestates
        self.poststates = poststates
        self.solver = solver
        self.unknowns: dict[object, _Unknown] = {}

    def enter(self, key: object, prestate: object) -> _Unknown:
        unknown = self.unknowns.get(key)
        if unknown is None:
            unknown = self.unknowns[key] = _Unknown(self, key)
            self.solver.wake(unknown)
        if prestate is not None and self.prestates is None:
            raise ValueError(f"{key!r} was given a prestate, so `prestates` must be a lattice")
        if _exceeds(self.prestates, prestate, unknown.pre):
            unknown.pre = _join(self.prestates, unknown.pre, prestate)
            self.solver.wake(unknown)
        return unknown


@final
class _Unknown(Node):
    def __init__(self, system: _System, key: object) -> None:
        super().__init__()
        self.system = system
        self.key = key
        self.pre: object = None
        self.post: object = None
        self.entails: dict[object, None] = {}

    def evaluate(self) -> Iterator[Node]:
        system = self.system
        self.entails = {}
        evaluation = system.functional(self.key, self.pre)
        if not hasattr(evaluation, "send"):
            raise TypeError("the functional must be a generator function")
        finished, item = _advance(evaluation, None)
        while not finished:
            if not isinstance(item, tuple) or len(item) != 2:
                raise TypeError(f"the functional must yield (node, prestate), not {item!r}")
            successor = system.enter(item[0], item[1])
            self.entails[successor.key] = None
            yield successor
            finished, item = _advance(evaluation, successor.post)
        if _exceeds(system.poststates, item, self.post):
            self.post = _join(system.poststates, self.post, item)
            system.solver.changed(self)


def _advance(evaluation: Any, answer: object) -> tuple[bool, Any]:
    try:
        return False, evaluation.send(answer)
    except StopIteration as end:
        return True, end.value


def _exceeds(lattice: Any, new: object, old: object) -> bool:
    return new is not None and (old is None or not lattice.includes(old, new))


def _join(lattice: Any, old: object, new: object) -> object:
    return new if old is None else lattice.join(old, new)


def solve(
    functional: Callable[[N, X | None], Generator[tuple[N, X | None], Y | None, Y | None]],
    start: N,
    prestate: X | None = None,
    *,
    poststates: Lattice[Y],
    prestates: Lattice[X] | None = None,
    algorithm: str = "guided",
) -> Solution[N, X, Y]:
    """The least fixpoint of a monotonic functional, on the nodes that `start` entails.

    `functional(node, prestate)` is a generator that returns the node's poststate. It gets that of
    another node from `yield other, its_prestate`. A node's prestates are joined, and so are its
    poststates. Bottom is `None`. The lattices need `join` and `includes`, and a finite height.
    """
    solver = make_solver(algorithm)
    system = _System(functional, prestates, poststates, solver)
    system.enter(start, prestate)
    solver.solve()
    solution: Solution[Any, Any, Any] = Solution(solver.evaluations, solver.suspensions)
    for key, unknown in system.unknowns.items():
        solution.prestates[key] = unknown.pre
        solution.poststates[key] = unknown.post
        solution.entails[key] = list(unknown.entails)
    return solution
