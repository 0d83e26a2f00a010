import itertools

import networkx as nx
import pytest
from hypothesis import given, settings

from bench.orders import nested_loops
from pikos.order import Exit, weak_partial_order, weak_topological_order
from pikos.order.memory import WtoMemory
from pikos.order.nesting import Nesting
from pikos.order.reference import top_down_wpo, top_down_wto
from pikos.order.wpo import Wpo
from pikos.order.wto import Wto
from tests.order.graphs import digraphs, from_text, successor_lists, to_networkx


def assert_axioms(graph, elements, constraints, head_of_exit):
    exits = set(head_of_exit)
    scheduling = nx.DiGraph(constraints)
    scheduling.add_nodes_from(elements)
    after = {u: nx.descendants(scheduling, u) | {u} for u in scheduling}
    components = {x: {u for u in after[h] if x in after[u]} for x, h in head_of_exit.items()}

    assert exits.isdisjoint(graph), "W1"
    assert set(elements) - set(graph) == exits and set(head_of_exit.values()) <= set(graph), "W2"
    assert set(scheduling) == set(graph) | exits, "W3"
    assert nx.is_directed_acyclic_graph(scheduling), "H1"
    assert len(set(head_of_exit.values())) == len(exits), "H2"
    assert all(x in after[h] for x, h in head_of_exit.items()), "H3"
    for one, other in itertools.combinations(components.values(), 2):
        assert one <= other or other <= one or one.isdisjoint(other), "H4"
    for x, component in components.items():
        assert all(v in after[x] or x in after[v] for u in component for v in after[u]), "H5"
    for u, v in graph.edges:
        feedback = any(h == v and u in components[x] for x, h in head_of_exit.items())
        assert feedback or (u != v and v in after[u]), "W5"


@given(digraphs())
def test_the_wpo_meets_the_axioms(graph):
    wpo = weak_partial_order(graph)
    assert_axioms(graph, wpo.elements(), wpo.constraints(), {Exit(h): h for h in wpo.heads()})


@given(successor_lists())
def test_the_lifted_wpo_meets_the_axioms(successors):
    nesting = Nesting(successors)
    wpo = Wpo(nesting, Wto(nesting), lift=True)
    constraints = [(u, v) for u, targets in enumerate(wpo.successors) for v in targets]
    exits = {x: head for x, head in enumerate(wpo.head_of) if x != head}
    assert_axioms(to_networkx(successors), range(len(wpo.head_of)), constraints, exits)


@settings(max_examples=200)
@given(digraphs())
def test_bottom_up_equals_top_down(graph):
    constraints = weak_partial_order(graph).constraints()
    assert len(constraints) == len(set(constraints))
    assert set(constraints) == top_down_wpo(graph)

    written = str(top_down_wto(graph))[1:-1].replace(",", "").replace("[", "(").replace("]", ")")
    assert str(weak_topological_order(graph)) == written


@given(digraphs())
def test_the_wto_meets_bourdoncles_definition(graph):
    wto = weak_topological_order(graph)
    order = list(wto)
    assert sorted(order) == sorted(graph)
    for u, v in graph.edges:
        assert order.index(u) < order.index(v) or u in wto.component(v)


@given(digraphs())
def test_outer_predecessors_are_counted_as_defined(graph):
    wpo = weak_partial_order(graph)
    for head in wpo.heads():
        inside = {*wpo.component(head), *map(Exit, wpo.component(head))}
        entering = [v for u, v in wpo.constraints() if u not in inside and v in inside]
        for element in wpo.elements():
            assert wpo.count_outer_predecessors(element, head) == entering.count(element)


# The edges of these three graphs are reconstructed from the text of the paper's examples.
def test_g1_of_the_parallel_paper():
    graph = from_text("1-2 2-10 2-6 2-3 3-4 4-3 3-5 5-2 6-9 6-7 6-5 7-8 9-8 8-6")
    assert str(weak_topological_order(graph)) == "1 (2 (3 4) (6 7 9 8) 5) 10"
    assert set(weak_partial_order(graph).constraints()) == {
        *[(1, 2), (2, 3), (2, 6), (3, 4), (4, Exit(3)), (6, 7), (6, 9), (7, 8), (9, 8)],
        *[(8, Exit(6)), (Exit(3), 5), (Exit(6), 5), (5, Exit(2)), (Exit(2), 10)],
    }


def test_the_irreducible_g2_of_the_parallel_paper():
    wpo = weak_partial_order(from_text("1-2 2-3 3-4 4-3 3-2 2-5 5-4 1-6 6-4"))
    assert {u for u, v in wpo.constraints() if v == 4} == {3, 5, 6}
    assert wpo.count_outer_predecessors(4, head=3) == 2
    assert wpo.count_outer_predecessors(4, head=2) == 1


def test_g3_of_the_parallel_paper():
    graph = from_text("1-2 2-3 3-2 3-4 4-4 1-5 5-6 6-7 7-6 6-8 8-5 7-3 8-4")
    assert set(weak_partial_order(graph).constraints()) == {
        *[(5, 6), (6, 7), (7, Exit(6)), (Exit(6), 8), (8, Exit(5)), (2, 3), (3, Exit(2))],
        *[(4, Exit(4)), (1, 2), (1, 5), (Exit(5), 3), (Exit(5), 4), (Exit(2), 4)],
    }


def test_nodes_may_be_anything_hashable_and_the_entry_picks_the_head():
    graph = nx.DiGraph([("a", (1, 2)), ((1, 2), "a"), ("a", frozenset())])
    assert weak_topological_order(graph).heads() == ["a"]
    wto = weak_topological_order(graph, entry=(1, 2))
    assert list(wto) == [(1, 2), "a", frozenset()]
    assert [wto.parent(node) for node in wto] == [None, (1, 2), None]


def test_the_empty_graph_has_empty_orders():
    assert list(weak_topological_order(nx.DiGraph())) == []
    assert weak_partial_order(nx.DiGraph()).elements() == []


def test_bad_input_is_named():
    with pytest.raises(TypeError, match="DiGraph"):
        weak_partial_order(nx.Graph([(1, 2)]))
    with pytest.raises(ValueError, match="entry 7"):
        weak_partial_order(from_text("1-2"), entry=7)
    with pytest.raises(ValueError, match="not the head"):
        weak_partial_order(from_text("1-2")).component(1)
    with pytest.raises(ValueError, match="successor -1"):
        Nesting([[-1]])


def test_ten_thousand_nested_loops_need_no_stack():
    depth = 10_000
    nesting = Nesting(nested_loops(depth))
    wto = Wto(nesting)
    assert wto.depth[depth] == depth
    assert len(Wpo(nesting, wto).head_of) == 3 * depth + 1
    assert WtoMemory(nesting, wto).pre_loops(depth) == list(reversed(range(depth)))
