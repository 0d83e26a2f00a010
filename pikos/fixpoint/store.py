"""The values of one solve, and the steps on them that both engines take."""

from __future__ import annotations

from typing import Generic, TypeVar

from pikos.fixpoint.deep_stack import checkpoint
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Iteration
from pikos.fixpoint.schedule import Schedule

V = TypeVar("V")
H = TypeVar("H")


class Store(Generic[V, H]):
    """POST, as a value on each edge, and PRE, as what each node holds for its check."""

    def __init__(self, schedule: Schedule, equations: Equations[V, H], keep: bool) -> None:
        size = schedule.nesting.size
        self.schedule = schedule
        self.equations = equations
        self.keep = keep
        self.edges: list[V | None] = [None] * (schedule.start_edge + 1)
        self.held: list[H | None] = [None] * size
        self.kept_inputs: list[V | None] = [None] * (size if keep else 0)

    def join(self, joined: V | None, edges: list[int]) -> V | None:
        """Join the values on these edges to `joined`, from left to right."""
        for edge in edges:
            value = self.edges[edge]
            if value is not None and value is not joined:
                joined = value if joined is None else self.equations.join(joined, value)
        return joined

    def free(self, edges: list[int]) -> None:
        for edge in edges:
            self.edges[edge] = None

    def run(self, node: int, pre: V | None) -> None:
        if pre is None:
            self.forget(node)
            return
        if self.keep:
            self.kept_inputs[node] = pre
        checkpoint()
        step = self.equations.transfer(node, pre)
        first_edge = self.schedule.nesting.first_edge
        edge = first_edge[node]
        if edge + len(step.outputs) != first_edge[node + 1]:
            raise ValueError(f"node {node} must give one output for each successor")
        for output in step.outputs:
            self.edges[edge] = output
            edge += 1
        self.held[node] = step.held

    def begin_round(self, loop: Iteration[V, H]) -> bool:
        """After a pass over a component, run its head again. False if it is stable instead."""
        back_edges = self.schedule.back_edges[loop.head]
        if loop.is_exhausted():
            return False
        if not loop.advance(self.equations, self.join(loop.entry, back_edges)):
            return False
        if not self.keep:
            self._forget_round(loop.head)
        self.run(loop.head, loop.pre)
        return True

    def forget(self, node: int) -> None:
        """Drop all that the node's last run left."""
        first_edge = self.schedule.nesting.first_edge
        for edge in range(first_edge[node], first_edge[node + 1]):
            self.edges[edge] = None
        self.held[node] = None
        if self.keep:
            self.kept_inputs[node] = None

    def _forget_round(self, head: int) -> None:
        """Apply DPOST-loop and DPRE-loop before a component repeats.

        A member that those maps omit has been freed inside the round already, so all can go.
        """
        wto = self.schedule.wto
        for position in range(wto.position[head], wto.end[head]):
            self.forget(wto.order[position])

    def check(self, node: int) -> None:
        held = self.held[node]
        if held is not None:
            self.equations.check(node, held)
            if not self.keep:
                self.held[node] = None

    def check_component(self, head: int) -> None:
        wto = self.schedule.wto
        for position in range(wto.position[head], wto.end[head]):
            self.check(wto.order[position])

    def check_all(self) -> None:
        for node in self.schedule.order:
            self.check(node)
