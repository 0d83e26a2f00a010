"""Bourdoncle's recursive iteration strategy, with a memory configuration.

This is the fixpoint machine of Kim, Venet and Thakur, "Memory-Efficient Fixpoint Computation"
(SAS 2020), Figure 2. It walks along the WTO and keeps the open components on a list, so the depth
of nesting costs no stack.
"""

from __future__ import annotations

from typing import TypeVar

from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Iteration, Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.store import Store

V = TypeVar("V")
H = TypeVar("H")


class SequentialEngine(Engine):
    """With `keep`, values live and checks wait until the end; else both go as early as they can."""

    def __init__(self, policy: Policy, keep: bool) -> None:
        super().__init__()
        self.policy = policy
        self.keep = keep

    def solve(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        store = Store(schedule, equations, self.keep)
        store.edges[schedule.start_edge] = start
        wto = schedule.wto
        loops: list[Iteration[V, H]] = []
        position = 0
        while loops or position < len(wto.order):
            if loops and position == wto.end[loops[-1].head]:
                self.evaluations += 0 if loops[-1].is_exhausted() else 1
                if store.begin_round(loops[-1]):
                    position = wto.position[loops[-1].head] + 1
                else:
                    self._leave(store, loops.pop().head)
                continue
            node = wto.order[position]
            position += 1
            self.evaluations += 1
            if schedule.heads[node]:
                loops.append(self._enter(store, node))
            else:
                self._execute(store, node)
        if self.keep:
            store.check_all()

    def _execute(self, store: Store[V, H], node: int) -> None:
        schedule = store.schedule
        pre = store.join(None, schedule.forward_edges[node])
        if not self.keep:
            store.free(schedule.dead_edges()[node])
        store.run(node, pre)
        if not self.keep and schedule.depth[node] == 0:
            store.check(node)

    def _enter(self, store: Store[V, H], head: int) -> Iteration[V, H]:
        entry = store.join(None, store.schedule.forward_edges[head])
        loop = Iteration(self.policy, store.equations, head, entry)
        store.run(head, loop.pre)
        return loop

    def _leave(self, store: Store[V, H], head: int) -> None:
        if not self.keep:
            store.free(store.schedule.dead_edges()[head])
            if store.schedule.depth[head] == 1:
                store.check_component(head)
