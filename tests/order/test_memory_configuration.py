from hypothesis import given, settings

from pikos.order import memory_configuration
from pikos.order.memory import WpoMemory
from pikos.order.nesting import Nesting
from pikos.order.reference import DeclarativeMemory
from pikos.order.wto import Wto
from tests.order.graphs import digraphs, from_text, successor_lists, to_networkx


@settings(max_examples=200)
@given(digraphs())
def test_the_four_maps_equal_their_definitions(graph):
    memory = memory_configuration(graph)
    defined = DeclarativeMemory(graph)
    for node in graph:
        assert memory.free_post_at(node) == defined.free_post_at[node]
        assert memory.check_at(node) == defined.check_at[node]
        assert set(memory.post_loops(node)) == defined.post_loops[node]
        assert set(memory.pre_loops(node)) == defined.pre_loops[node]


@given(successor_lists())
def test_on_the_wpo_an_edge_lives_until_its_lifted_reader(successors):
    nesting = Nesting(successors)
    memory = WpoMemory(nesting, Wto(nesting))
    defined = DeclarativeMemory(to_networkx(successors))
    for edge, (source, target) in enumerate(zip(nesting.sources, nesting.targets, strict=True)):
        reader = defined.lift(source, target)
        assert memory.free_on_read[edge] == (reader == target)
        assert (edge in memory.free_when_stable.get(reader, [])) == (reader != target)
    assert dict(enumerate(memory.check_at)) == defined.check_at


def test_g1_of_the_memory_paper():
    memory = memory_configuration(from_text("1-2 2-3 2-8 3-4 3-7 4-5 4-6 5-3 5-4 6-3 7-8 7-9 8-7"))
    nodes = range(1, 10)
    assert [memory.free_post_at(node) for node in nodes] == [2, 7, 7, 6, 3, 3, 9, 7, 9]
    post_loops = [[1], [2], [3], [4], [5, 4, 3], [6, 3], [7], [8, 7], [9]]
    assert [memory.post_loops(node) for node in nodes] == post_loops
    assert (memory.check_at(4), memory.check_at(9)) == (3, 9)
    assert (memory.pre_loops(4), memory.pre_loops(9)) == ([3], [])
