"""The solvers as an `Engine`: a graph's equations become a system with one unknown for each node.

An unknown is the value on entry to its node. Only heads widen and narrow, and each has the highest
key of its component, which makes them an admissible set (section 6).
"""

from __future__ import annotations

from typing import Any, TypeVar, final

from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.warrowing.catalogue import LOCAL, make_solver
from pikos.fixpoint.warrowing.checker import require_post_solution
from pikos.fixpoint.warrowing.combining import join
from pikos.fixpoint.warrowing.system import Access, System
from pikos.order.nesting import NONE

V = TypeVar("V")
H = TypeVar("H")


@final
class WarrowingEngine(Engine):
    """Values live until their solve ends. Checks run then, on a verified post-solution."""

    def __init__(self, solver: str, policy: Policy) -> None:
        super().__init__()
        self.solver = solver
        self.policy = policy

    def solve(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        system = GraphSystem(schedule, equations, start, self.policy)
        solver = make_solver(self.solver, system)
        try:
            solver.solve(system.roots() if self.solver in LOCAL else system.heads_last())
        finally:
            self.evaluations += solver.evaluations
        require_post_solution(system, solver.values())
        for node in schedule.order:
            step = system.run(node, solver.value(node))
            if step is not None and step.held is not None:
                equations.check(node, step.held)


@final
class GraphSystem(System[int, V]):
    """A node runs when its outputs are first read, and again only on another input."""

    def __init__(
        self, schedule: Schedule, equations: Equations[V, H], start: V, policy: Policy
    ) -> None:
        size = schedule.nesting.size
        self.schedule = schedule
        self.equations: Equations[V, Any] = equations
        self.start = start
        self.policy = policy
        self._guides: dict[int, list[int]] = {}
        self._inputs: list[V | None] = [None] * size
        self._steps: list[Step[V, Any] | None] = [None] * size
        self._incoming: list[V | None] = [None] * (schedule.start_edge + 1)  # when last joined
        self._joined: list[V | None] = [None] * size

    def heads_last(self) -> list[int]:
        """The WTO with each head after its component, so that inner loops are stable first."""
        wto = self.schedule.wto
        order: list[int] = []
        unfinished: list[int] = []
        for position in range(len(wto.order)):
            unfinished.append(wto.order[position])
            while unfinished and wto.end[unfinished[-1]] == position + 1:
                order.append(unfinished.pop())
        return order

    def roots(self) -> list[int]:
        """The outermost nodes and heads, from which a local solver is guided along the WTO.

        A member of a component first reads the one before it, and a head its last member. Left to
        search backwards, the solver would enter a loop by its exit and widen there.
        """
        roots: list[int] = []
        last_member: dict[int, int] = {}
        for node in self.schedule.order:
            head = self.schedule.parent[node]
            if head == NONE:
                roots.append(node)
                continue
            if head in last_member:
                self._guides[node] = [last_member[head]]
            last_member[head] = node
        for head, member in last_member.items():
            self._guides.setdefault(head, []).append(member)
        return roots

    def rhs(self, x: int, access: Access[int, V]) -> V | None:
        schedule = self.schedule
        if x in self._guides:
            for guide in self._guides[x]:
                access.get(guide)
        edges = schedule.forward_edges[x]
        if schedule.heads[x]:
            edges = edges + schedule.back_edges[x]
        has_changed = False
        for edge in edges:
            value = self._along(edge, access)
            if value is not self._incoming[edge]:
                self._incoming[edge] = value
                has_changed = True
        if has_changed:
            joined: V | None = None
            for edge in edges:
                joined = join(self, x, joined, self._incoming[edge])
            self._joined[x] = joined
        return self._joined[x]

    def _along(self, edge: int, access: Access[int, V]) -> V | None:
        if edge == self.schedule.start_edge:
            return self.start
        nesting = self.schedule.nesting
        source = nesting.sources[edge]
        step = self.run(source, access.get(source))
        return None if step is None else step.outputs[edge - nesting.first_edge[source]]

    def run(self, node: int, pre: V | None) -> Step[V, Any] | None:
        if pre is None:
            return None
        if pre is not self._inputs[node]:
            step = self.equations.transfer(node, pre)
            if len(step.outputs) != len(self.schedule.successors[node]):
                raise ValueError(f"node {node} must give one output for each successor")
            self._inputs[node] = pre
            self._steps[node] = step
        return self._steps[node]

    def join(self, x: int, left: V, right: V) -> V:
        return self.equations.join(left, right)

    def includes(self, x: int, larger: V, smaller: V) -> bool:
        return self.equations.includes(larger, smaller)

    def widens_at(self, x: int) -> bool:
        return self.schedule.heads[x]

    def anticipate(self, x: int, first: V) -> V:
        return self.equations.anticipate(x, first) if self.schedule.heads[x] else first

    def widen(self, x: int, old: V, new: V, count: int) -> V:
        return self.policy.ascend(self.equations, x, old, new, count)

    def narrow(self, x: int, old: V, new: V, count: int) -> V:
        """Each loop around a head may pass its own narrowings on to it."""
        if count >= self.policy.narrowing_iterations * self.schedule.depth[x]:
            return old
        return self.equations.narrow(x, old, new)
