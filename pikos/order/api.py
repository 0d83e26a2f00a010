"""The orders and the memory configuration of a networkx graph, in terms of its own nodes.

Each function searches the graph depth-first from `entry`, by default its first node, and then from
any node not yet reached. Nodes and edges are taken in the order in which they were added.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Generic, TypeVar

from pikos.order.memory import WtoMemory
from pikos.order.nesting import NONE, Nesting
from pikos.order.numbering import number_nodes
from pikos.order.render import parenthesised
from pikos.order.wpo import Wpo
from pikos.order.wto import Wto

if TYPE_CHECKING:
    from networkx import DiGraph

N = TypeVar("N", bound=Hashable)


class Exit(Generic[N]):
    """The element of a WPO that tests whether the component of `head` is stable."""

    def __init__(self, head: N) -> None:
        self.head = head

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Exit) and bool(self.head == other.head)

    def __hash__(self) -> int:
        return hash((Exit, self.head))

    def __repr__(self) -> str:
        return f"Exit({self.head!r})"


class _Ordered(Generic[N]):
    def __init__(self, graph: DiGraph[N], entry: N | None) -> None:
        self._nodes, successors = number_nodes(graph, entry)
        self._number = {node: index for index, node in enumerate(self._nodes)}
        self._nesting = Nesting(successors)
        self._wto = Wto(self._nesting)

    def _named(self, numbers: list[int]) -> list[N]:
        return [self._nodes[number] for number in numbers]

    def _head_number(self, head: N) -> int:
        number = self._number[head]
        if not self._nesting.heads[number]:
            raise ValueError(f"{head!r} is not the head of a component")
        return number


class _Components(_Ordered[N]):
    def heads(self) -> list[N]:
        """The widening points, in WTO order."""
        return self._named([node for node in self._wto.order if self._nesting.heads[node]])

    def component(self, head: N) -> list[N]:
        """The nodes of the head's component, nested ones included, in WTO order."""
        number = self._head_number(head)
        return self._named(self._wto.order[self._wto.position[number] : self._wto.end[number]])

    def parent(self, node: N) -> N | None:
        """The head of the innermost component that holds the node, other than its own."""
        head = self._nesting.parent[self._number[node]]
        return None if head == NONE else self._nodes[head]


class WeakTopologicalOrder(_Components[N]):
    """Iterating gives the nodes in order, and `str` Bourdoncle's notation: `1 (2 3) 4`."""

    def __iter__(self) -> Iterator[N]:
        return iter(self._named(self._wto.order))

    def __str__(self) -> str:
        return parenthesised(self._nesting, self._wto, [str(node) for node in self._nodes])


class WeakPartialOrder(_Components[N]):
    """Scheduling constraints between elements: the graph's nodes, and an `Exit` for each head."""

    def __init__(self, graph: DiGraph[N], entry: N | None) -> None:
        super().__init__(graph, entry)
        self._wpo = Wpo(self._nesting, self._wto)

    def elements(self) -> list[N | Exit[N]]:
        return [self._element(number) for number in range(len(self._wpo.head_of))]

    def constraints(self) -> list[tuple[N | Exit[N], N | Exit[N]]]:
        """Pairs of which the first must run before the second."""
        return [
            (self._element(source), self._element(target))
            for target, sources in enumerate(self._wpo.predecessors)
            for source in sources
        ]

    def count_outer_predecessors(self, element: N | Exit[N], head: N) -> int:
        """How many constraints on the element enter the head's component from outside."""
        if isinstance(element, Exit):
            number = self._wpo.exit_of[self._head_number(element.head)]
        else:
            number = self._number[element]
        return self._wpo.count_outer_predecessors(number, self._head_number(head))

    def _element(self, number: int) -> N | Exit[N]:
        node = self._nodes[self._wpo.head_of[number]]
        return node if number < len(self._nodes) else Exit(node)


class MemoryConfiguration(_Ordered[N]):
    """The optimal configuration for the WTO. At a head means once its component is stable."""

    def __init__(self, graph: DiGraph[N], entry: N | None) -> None:
        super().__init__(graph, entry)
        self._memory = WtoMemory(self._nesting, self._wto)

    def free_post_at(self, node: N) -> N:
        """DPOST: where the node's output is read for the last time."""
        return self._nodes[self._memory.free_post_at[self._number[node]]]

    def check_at(self, node: N) -> N:
        """ACHK: where the node's input is final."""
        return self._nodes[self._memory.check_at[self._number[node]]]

    def post_loops(self, node: N) -> list[N]:
        """DPOST-loop: whose every round frees the node's output, from the inside out."""
        return self._named(self._memory.post_loops(self._number[node]))

    def pre_loops(self, node: N) -> list[N]:
        """DPRE-loop: whose every round frees the input kept for the node's check."""
        return self._named(self._memory.pre_loops(self._number[node]))


def weak_partial_order(graph: DiGraph[N], entry: N | None = None) -> WeakPartialOrder[N]:
    """The WPO with the fewest constraints, in almost-linear time."""
    return WeakPartialOrder(graph, entry)


def weak_topological_order(graph: DiGraph[N], entry: N | None = None) -> WeakTopologicalOrder[N]:
    """Bourdoncle's WTO, in almost-linear time."""
    return WeakTopologicalOrder(graph, entry)


def memory_configuration(graph: DiGraph[N], entry: N | None = None) -> MemoryConfiguration[N]:
    """When the recursive iteration strategy can free each value and run each check."""
    return MemoryConfiguration(graph, entry)
