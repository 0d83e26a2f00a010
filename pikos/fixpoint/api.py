"""Solving your own equations: a lattice, with a networkx graph or with right-hand sides."""

from __future__ import annotations

import sys
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar, cast, overload

from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host, Task
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine
from pikos.fixpoint.warrowing.catalogue import LOCAL, SOLVERS, make_solver
from pikos.fixpoint.warrowing.checker import find_violations
from pikos.fixpoint.warrowing.combining import MOST_RESTARTS, MOST_SWITCHES
from pikos.fixpoint.warrowing.system import Access, System
from pikos.order.numbering import number_nodes

if TYPE_CHECKING:
    from networkx import DiGraph

N = TypeVar("N", bound=Hashable)
V = TypeVar("V")
R = TypeVar("R")
X = TypeVar("X", bound=Hashable)

RightHandSides = Callable[[X, Callable[[X], V | None], Callable[[X, V | None], None]], V | None]

_OPERATORS = ("warrow", "widen", "join")
_MOST_NARROWINGS = 16


class Lattice(Generic[V]):
    """Subclass this for your values. They must be immutable. Bottom is `None`, and never passed."""

    def join(self, left: V, right: V) -> V:
        """An upper bound of both."""
        raise NotImplementedError

    def includes(self, larger: V, smaller: V) -> bool:
        raise NotImplementedError

    def widen(self, old: V, new: V) -> V:
        """An upper bound of both that ends every ascent. The default suits finite heights."""
        return self.join(old, new)

    def narrow(self, old: V, new: V) -> V:
        """A value that includes whatever both include. The default does not narrow."""
        return old


@overload
def solve(
    graph: DiGraph[N],
    lattice: Lattice[V],
    transfer: Callable[[N, V], V | None],
    *,
    entry: N,
    start: V,
    check: None = None,
    edge_transfer: Callable[[N, N, V], V | None] | None = None,
    solver: Literal["wpo", "wto"] = "wpo",
    jobs: int = 1,
    memory: Literal["optimal", "keep"] = "optimal",
    widening_delay: int = 1,
    widening_period: int = 1,
    narrowing_iterations: int = 2,
) -> dict[N, V]: ...


@overload
def solve(
    graph: DiGraph[N],
    lattice: Lattice[V],
    transfer: Callable[[N, V], V | None],
    *,
    entry: N,
    start: V,
    check: Callable[[N, V], R],
    edge_transfer: Callable[[N, N, V], V | None] | None = None,
    solver: Literal["wpo", "wto"] = "wpo",
    jobs: int = 1,
    memory: Literal["optimal", "keep"] = "optimal",
    widening_delay: int = 1,
    widening_period: int = 1,
    narrowing_iterations: int = 2,
) -> dict[N, R]: ...


def solve(
    graph: DiGraph[N],
    lattice: Lattice[V],
    transfer: Callable[[N, V], V | None],
    *,
    entry: N,
    start: V,
    check: Callable[[N, V], Any] | None = None,
    edge_transfer: Callable[[N, N, V], V | None] | None = None,
    solver: Literal["wpo", "wto"] = "wpo",
    jobs: int = 1,
    memory: Literal["optimal", "keep"] = "optimal",
    widening_delay: int = 1,
    widening_period: int = 1,
    narrowing_iterations: int = 2,
) -> dict[N, Any]:
    """The value on entry to each reached node, when `start` flows into `entry`.

    `transfer(node, value)` gives the value after a node, and `edge_transfer(source, target, value)`
    refines that for one edge. Both must be pure, and may give `None` for bottom.

    With `check`, the result holds `check(node, value)` instead. It is called once for each reached
    node, in this process, and with `memory="optimal"` the value is freed right after.

    The result does not depend on `solver`, `jobs` or `memory`. With more than one job, values must
    be picklable.
    """
    if solver not in ("wpo", "wto"):
        raise ValueError(f"solver must be 'wpo' or 'wto', not {solver!r}")
    if memory not in ("optimal", "keep"):
        raise ValueError(f"memory must be 'optimal' or 'keep', not {memory!r}")
    if jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    if entry is None:
        raise ValueError("the entry must be a node of the graph, not None")
    policy = Policy(widening_delay, widening_period, narrowing_iterations)
    nodes, successors = number_nodes(graph, entry)
    problem = (nodes, successors, lattice, transfer, edge_transfer)
    equations = _UserEquations(*problem, check)
    keep = memory == "keep"
    engine: Engine = (
        SequentialEngine(policy, keep)
        if solver == "wto"
        else ParallelEngine(policy, keep, jobs, _UserHost(*problem))
    )
    try:
        engine.solve(Schedule(successors), equations, start)
    finally:
        engine.close()
    return {nodes[node]: equations.results[node] for node in sorted(equations.results)}


class _UserEquations(Equations[V, V]):
    def __init__(
        self,
        nodes: list[Any],
        successors: list[list[int]],
        lattice: Lattice[V],
        transfer: Callable[[Any, V], V | None],
        edge_transfer: Callable[[Any, Any, V], V | None] | None,
        check: Callable[[Any, V], Any] | None = None,
    ) -> None:
        self.results: dict[int, Any] = {}
        self._nodes = nodes
        self._successors = successors
        self._lattice = lattice
        self._transfer = transfer
        self._edge_transfer = edge_transfer
        self._check = check

    def transfer(self, node: int, pre: V) -> Step[V, V]:
        source = self._nodes[node]
        targets = self._successors[node]
        post = self._transfer(source, pre)
        if post is None or self._edge_transfer is None:
            return Step([post] * len(targets), pre)
        return Step([self._edge_transfer(source, self._nodes[to], post) for to in targets], pre)

    def join(self, left: V, right: V) -> V:
        return self._lattice.join(left, right)

    def includes(self, larger: V, smaller: V) -> bool:
        return bool(self._lattice.includes(larger, smaller))

    def widen(self, head: int, old: V, new: V, count: int) -> V:
        return self._lattice.widen(old, new)

    def narrow(self, head: int, old: V, new: V) -> V:
        return self._lattice.narrow(old, new)

    def check(self, node: int, held: V) -> None:
        self.results[node] = held if self._check is None else self._check(self._nodes[node], held)

    def pack_task(self, inputs: list[V], peer: int) -> object:
        return _pickle(inputs)

    def pack_result(self, inputs: list[V], outputs: list[V], held: list[V]) -> object:
        return _pickle((outputs, held))

    def unpack_result(self, inputs: list[V], data: object) -> tuple[list[V], list[V]]:
        outputs, held = _unpickle(data)
        return outputs, held


class _UserHost(Host):
    def __init__(self, *problem: Any) -> None:
        self._problem = problem
        self._schedule: Schedule | None = None

    def unpack_task(self, data: object, peer: int) -> Task:
        self._schedule = self._schedule or Schedule(self._problem[1])
        return self._schedule, _UserEquations(*self._problem), _unpickle(data)

    def recipe(self) -> tuple[Callable[..., Host], tuple[Any, ...]]:
        return _UserHost, self._problem


def _pickle(value: object) -> bytes:
    import pickle

    return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)


def _unpickle(data: object) -> Any:
    import pickle

    return pickle.loads(cast(bytes, data))


class Solution(NamedTuple, Generic[X, V]):
    values: dict[X, V | None]  # of every unknown that was met, in that order
    evaluations: int  # of right-hand sides


def solve_system(
    rhs: RightHandSides[X, V],
    lattice: Lattice[V],
    unknowns: Iterable[X],
    *,
    solver: str = "slr3",
    operator: str = "warrow",
    initial: Callable[[X], V | None] | None = None,
    widening_points: Container[X] | None = None,
    max_switches: int | None = MOST_SWITCHES,
    max_narrowings: int | None = _MOST_NARROWINGS,
    max_restarts: int | None = MOST_RESTARTS,
    on_update: Callable[[X, V | None], object] | None = None,
) -> Solution[X, V]:
    """A post-solution of `x = rhs(x, get, side)` for `unknowns` and all that they depend on.

    `get(y)` gives the value of an unknown, and `side(y, value)` contributes to one. `None` is
    bottom. `rhs` must be pure and need not be monotonic. It runs in another thread, for its stack.

    The bounds hold for each unknown, and `None` lifts one. With them every solver ends, provided
    that it meets finitely many unknowns.
    """
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}")
    if operator not in _OPERATORS:
        raise ValueError(f"operator must be one of {', '.join(_OPERATORS)}, not {operator!r}")
    if widening_points is not None and solver in LOCAL:
        raise ValueError(f"widening_points does not apply to the local solver {solver!r}")
    if isinstance(unknowns, str | bytes):
        raise ValueError(f"unknowns must be a list of unknowns, such as [{unknowns!r}]")
    switches = _bound("max_switches", max_switches)
    restarts = _bound("max_restarts", max_restarts)
    system = _UserSystem(rhs, lattice)
    system.start = initial
    system.points = widening_points
    system.only_joins = operator == "join"
    system.most_narrowings = _bound("max_narrowings", max_narrowings)
    running = make_solver(solver, system, switches if operator == "warrow" else 0, restarts)
    running.on_update = on_update
    wanted = list(unknowns)
    run_with_deep_stack(lambda: running.solve(wanted))
    return Solution(running.values(), running.evaluations)


def violations(
    rhs: RightHandSides[X, V], lattice: Lattice[V], values: Mapping[X, V | None]
) -> list[str]:
    """Why `values` is no post-solution, one sentence for each fault. Empty if it is one."""
    return find_violations(_UserSystem(rhs, lattice), dict(values))


def _bound(keyword: str, bound: object) -> int:
    if bound is None:
        return sys.maxsize
    if not isinstance(bound, int) or bound < 0:
        raise ValueError(f"{keyword} must be None or an integer of at least 0, not {bound!r}")
    return bound


class _UserSystem(System[X, V]):
    def __init__(self, rhs: RightHandSides[X, V], lattice: Lattice[V]) -> None:
        self.equations = rhs
        self.lattice = lattice
        self.start: Callable[[X], V | None] | None = None
        self.points: Container[X] | None = None
        self.only_joins = False
        self.most_narrowings = 0

    def rhs(self, x: X, access: Access[X, V]) -> V | None:
        return self.equations(x, access.get, access.side)

    def join(self, x: X, left: V, right: V) -> V:
        return self.lattice.join(left, right)

    def includes(self, x: X, larger: V, smaller: V) -> bool:
        return bool(self.lattice.includes(larger, smaller))

    def widen(self, x: X, old: V, new: V, count: int) -> V:
        grown = self.lattice.join(old, new) if self.only_joins else self.lattice.widen(old, new)
        if grown is None or not (self.includes(x, grown, new) and self.includes(x, grown, old)):
            raise ValueError(f"the lattice gave {grown!r} as an upper bound of {old!r} and {new!r}")
        return grown

    def narrow(self, x: X, old: V, new: V, count: int) -> V:
        if count >= self.most_narrowings:
            return old
        shrunk = self.lattice.narrow(old, new)
        if shrunk is None or not self.includes(x, shrunk, new):
            raise ValueError(f"the lattice gave {shrunk!r} as a value between {new!r} and {old!r}")
        return shrunk

    def initial(self, x: X) -> V | None:
        return None if self.start is None else self.start(x)

    def widens_at(self, x: X) -> bool:
        return self.points is None or x in self.points
