"""The counter algorithm on the WPO, for one solve, with the WPO's memory configuration.

Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation" (POPL 2020), Figure 3. An
element is ready when all its scheduling predecessors have run. Ready elements may run in any order,
or anywhere, and the fixpoint is always that of the WTO.

Counters here count down, and are refilled the moment they reach zero. So a component that repeats
has nothing to reset: its exit runs the head again and releases the head's successors.
"""

from __future__ import annotations

from typing import Generic, TypeVar

from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Iteration, Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.store import Store
from pikos.fixpoint.wide_joins import Half
from pikos.order.nesting import NONE

V = TypeVar("V")
H = TypeVar("H")


class CounterSolve(Generic[V, H]):
    """Begin it, then pass elements taken from `ready` to `execute` until none is left."""

    def __init__(
        self, schedule: Schedule, equations: Equations[V, H], policy: Policy, keep: bool
    ) -> None:
        self.schedule = schedule
        self.plan = schedule.concurrent()
        self.costs = self.plan.costs(equations.cost_class())
        self.policy = policy
        self.store = Store(schedule, equations, keep)
        self.checks_early = not keep
        self.waiting = self.plan.predecessor_counts.copy()
        self.ready: list[int] = []
        self.was_reached = False  # the latest node's input was not bottom
        self.loops: dict[int, Iteration[V, H]] = {}
        self._arrived: dict[Half, int] = {}

    def begin(self, start: V) -> None:
        self.store.edges[self.schedule.start_edge] = start
        self.ready.extend(self.plan.roots)

    def begin_part(self, starts: list[int], elements: list[int]) -> None:
        """Run only these elements, for the process that owns the solve and makes its checks."""
        self.checks_early = False
        self.waiting = [-1] * len(self.waiting)  # never counts down to zero
        for element in elements:
            self.waiting[element] = self.plan.predecessor_counts[element]
        self.ready.extend(starts)

    def execute(self, element: int) -> None:
        """Run a ready element."""
        following = self.follow(element)
        if following != NONE:
            self.ready.append(following)

    def follow(self, element: int) -> int:
        """As `execute`, but it gives the newest element that became ready instead of listing it.

        Most elements lead to one other, and a list that keeps emptying is slow. NONE if none did.
        """
        schedule = self.schedule
        if element >= schedule.nesting.size:
            return self._exit(element)
        store = self.store
        edges = schedule.forward_edges[element]
        pre = store.join(None, edges)
        if not store.keep:
            for edge in edges:
                if self.plan.free_on_read[edge]:
                    store.edges[edge] = None
        if schedule.heads[element]:
            loop = self.loops[element] = Iteration(self.policy, store.equations, element, pre)
            pre = loop.pre
        store.run(element, pre)
        if self.checks_early and schedule.depth[element] == 0:
            store.check(element)
        self.was_reached = pre is not None
        return self._release(element)

    def count_down(self, element: int) -> bool:
        """Note that one of the element's predecessors has run. True if that was the last."""
        left = self.waiting[element] - 1
        self.waiting[element] = left or self.plan.predecessor_counts[element]
        return left == 0

    def join_ahead(self, element: int, done: set[int] | None = None) -> None:
        """Do the halves of wide joins that the element completes, except for `done` readers."""
        for reader, smallest in self.plan.wide_edges.get(element, []):
            half = None if done is not None and reader in done else smallest
            while half is not None:
                arrived = self._arrived.pop(half, 0) + 1
                if arrived < half.parts:
                    self._arrived[half] = arrived
                    break
                self.store.join_ahead(half.edges)
                half = half.whole

    def _release(self, element: int) -> int:
        if self.plan.wide_edges:
            self.join_ahead(element)
        newest = NONE
        for successor in self.plan.successors[element]:
            if self.count_down(successor):
                if newest != NONE:
                    self.ready.append(newest)
                newest = successor
        return newest

    def _exit(self, element: int) -> int:
        store = self.store
        head = self.plan.head_of[element]
        loop = self.loops[head]
        if store.begin_round(loop):
            return self._release(head)
        del self.loops[head]
        if not store.keep:
            store.free(self.schedule.back_edges[head])
            side_entries = self.plan.free_when_stable.get(head)
            if side_entries is not None:
                store.free(side_entries)
        if self.checks_early and self.schedule.depth[head] == 1:
            store.check_component(head)
        return self._release(element)
