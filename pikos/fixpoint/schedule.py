"""All that the engines precompute for one graph.

Values live on edges, in the numbering of `Nesting`. One more edge, the last, brings the start value
to node 0. What only one engine needs is built when that engine first asks.
"""

from __future__ import annotations

from pikos.fixpoint.costs import NodeCosts
from pikos.fixpoint.wide_joins import WIDEST_PLAIN_JOIN, Half, smallest_halves
from pikos.order.dominators import Dominators
from pikos.order.memory import WpoMemory, WtoMemory
from pikos.order.nesting import Nesting
from pikos.order.wpo import Wpo
from pikos.order.wto import Wto


class Schedule:
    """Built once for a graph over the nodes 0 to n - 1, and reused for any number of solves."""

    def __init__(self, successors: list[list[int]]) -> None:
        if not successors:
            raise ValueError("the graph has no node to start from")
        nesting = Nesting(successors)
        wto = Wto(nesting)
        self.successors = successors
        self.nesting = nesting
        self.wto = wto
        self.heads = nesting.heads
        self.parent = nesting.parent
        self.depth = wto.depth
        self.order = wto.order

        # The edges into each node, in the one order in which they are ever joined.
        self.start_edge = len(nesting.targets)
        self.forward_edges: list[list[int]] = [[] for _ in range(nesting.size)]
        self.back_edges: dict[int, list[int]] = {}
        self.forward_edges[0].append(self.start_edge)
        for edge in range(len(nesting.targets)):
            target = nesting.targets[edge]
            if nesting.is_back[edge]:
                self.back_edges.setdefault(target, []).append(edge)
            else:
                self.forward_edges[target].append(edge)

        self._dead_edges: list[list[int]] | None = None
        self._concurrent: ConcurrentPlan | None = None

    def dead_edges(self) -> list[list[int]]:
        """For each node, the edges that the WTO's memory configuration frees there."""
        dead = self._dead_edges
        if dead is None:
            nesting = self.nesting
            free_post_at = WtoMemory(nesting, self.wto).free_post_at
            dead = self._dead_edges = [[] for _ in range(nesting.size)]
            dead[0].append(self.start_edge)
            for edge in range(len(nesting.sources)):
                dead[free_post_at[nesting.sources[edge]]].append(edge)
        return dead

    def concurrent(self) -> ConcurrentPlan:
        plan = self._concurrent
        if plan is None:
            plan = self._concurrent = ConcurrentPlan(self)
        return plan


class ConcurrentPlan:
    """What the counter algorithm needs.

    The WPO is the lifted one: a component starts only when all its outer inputs are there. It can
    then move to another process as a whole, and only its head has outer predecessors to count.
    """

    def __init__(self, schedule: Schedule) -> None:
        nesting, wto = schedule.nesting, schedule.wto
        wpo = Wpo(nesting, wto, lift=True)
        self.successors = wpo.successors
        self.head_of = wpo.head_of
        self.exit_of = wpo.exit_of
        self.predecessor_counts = [len(sources) for sources in wpo.predecessors]
        self.roots = [node for node in wto.order if self.predecessor_counts[node] == 0]
        self.roots.reverse()
        memory = WpoMemory(nesting, wto)
        self.check_at = memory.check_at
        self.free_on_read = memory.free_on_read
        self.free_on_read.append(True)  # the start edge
        self.free_when_stable = memory.free_when_stable
        self._size = nesting.size
        self._costs: dict[int, NodeCosts] = {}
        self._dominators: Dominators | None = None

        # By the element after which an edge of a wide join is final: its reader and its half.
        self.wide_edges: dict[int, list[tuple[int, Half]]] = {}
        readers = [(wpo.exit_of[head], edges) for head, edges in schedule.back_edges.items()]
        for reader, edges in [*enumerate(schedule.forward_edges), *readers]:
            # An edge into the middle of a component is read again, so it must keep its value.
            if len(edges) > WIDEST_PLAIN_JOIN and all(self.free_on_read[edge] for edge in edges):
                for half in smallest_halves(edges):
                    for edge in half.edges:
                        self.wide_edges.setdefault(wpo.source_of(edge), []).append((reader, half))

    def costs(self, cost_class: int) -> NodeCosts:
        costs = self._costs.get(cost_class)
        if costs is None:
            costs = self._costs[cost_class] = NodeCosts(self._size)
        return costs

    def dominators(self) -> Dominators:
        tree = self._dominators
        if tree is None:
            tree = self._dominators = Dominators(self.successors, self.head_of, self.roots)
        return tree
