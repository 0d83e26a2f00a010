"""Graphs for the tests of orders and engines."""

import networkx as nx
from hypothesis import strategies as st


@st.composite
def successor_lists(draw, max_nodes=10):
    """Any digraph. Half have a spine, or most nodes would be out of reach and few loops nested."""
    size = draw(st.integers(1, max_nodes))
    spine = draw(st.booleans())
    successors = []
    for node in range(size):
        targets = draw(st.lists(st.integers(0, size - 1), max_size=3, unique=True))
        if spine and node + 1 < size and node + 1 not in targets:
            targets.insert(draw(st.integers(0, len(targets))), node + 1)
        successors.append(targets)
    return successors


def to_networkx(successors):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(successors)))
    graph.add_edges_from((u, v) for u, targets in enumerate(successors) for v in targets)
    return graph


def digraphs():
    return successor_lists().map(to_networkx)


def from_text(edges):
    return nx.DiGraph([tuple(map(int, edge.split("-"))) for edge in edges.split()])
