"""Membership and emptiness of the tree sets, against the histories of all short runs."""

import pytest

from pikos.forkjoin import (
    BITS,
    EMPTY,
    FOCUS,
    Entered,
    FlowGraph,
    Transfer,
    Tree,
    complete_trees,
    execution_trees,
    process_trees,
    solve,
)
from tests.forkjoin.interleavings import random_graph

STEPS = 7


def moves(graph, thread):
    """A thread is its history, with a point or else an open call and its branches."""
    history, *state = thread
    if len(state) == 1:
        for edge in graph.edges:
            if edge.source == state[0] and edge.callees:
                yield (history, edge, tuple((EMPTY, each.entry) for each in edge.callees)), None
            elif edge.source == state[0]:
                yield (Tree(edge, (history,)), edge.target), edge
        return
    edge, branches = state
    if [branch[1:] for branch in branches] == [(point,) for point in edge.returns]:
        yield (Tree(edge, (history, *(branch[0] for branch in branches))), edge.target), None
    for at, branch in enumerate(branches):
        for moved, step in moves(graph, branch):
            yield (history, edge, (*branches[:at], moved, *branches[at + 1 :])), step


def histories(graph):
    """With the join over their interleavings, which all have one length."""
    level = {(EMPTY, graph.main.entry): 1}
    found = {}
    for _ in range(STEPS):
        found |= level
        following = {}
        for thread, value in level.items():
            for moved, edge in moves(graph, thread):
                after = value & edge.label.keep | edge.label.add if edge else value
                following[moved] = following.get(moved, 0) | after
        level = following
        if len(level) > 60:
            break
    return found, not level


def focused(tree):
    if tree == EMPTY:
        return FOCUS
    return Tree(tree.symbol, (focused(tree.children[0]), *tree.children[1:]))


def unfocused(thread):
    if len(thread) == 2:
        return thread[0], Tree(thread[1])
    executions, processes = zip(*map(unfocused, thread[2]), strict=True)
    return Tree(Entered(thread[1]), (thread[0], *executions)), Tree(thread[1], processes)


def views(thread):
    """For each active point: it, the execution tree and the process tree."""
    if len(thread) == 2:
        yield thread[1], focused(thread[0]), FOCUS
        return
    history, edge, branches = thread
    for at, branch in enumerate(branches):
        for point, *trees in views(branch):
            pairs = [unfocused(each) for each in branches]
            pairs[at] = trees
            executions, processes = zip(*pairs, strict=True)
            yield point, Tree(Entered(edge), (focused(history), *executions)), Tree(edge, processes)


def some(trees):
    return trees[:: len(trees) // 8 + 1]


def random_transfer(chance):
    return Transfer(chance.randrange(4), chance.choice([0, 0, 1, 2]))


def label_of(edge):
    return edge.label


@pytest.mark.parametrize("seed", range(25))
def test_trees_equal_the_enumeration(seed):
    graph = random_graph(seed, random_transfer, extras=False)
    found, is_whole = histories(graph)
    seen = [(*view, value) for thread, value in found.items() for view in views(thread)]
    solution = solve(graph, BITS, label_of, 1)
    for point in range(len(graph.owners)):
        assert execution_trees(graph, point).is_empty() != solution.reaches(point)
        for bound in (1, 2 + point % 2):
            executions = execution_trees(graph, point, BITS, label_of, 1, bound)
            processes = process_trees(graph, point, BITS, label_of, 1, bound)
            members = [each for each in seen if each[0] == point and each[3] | bound == bound]
            for _, execution, process, _ in some(members) + some(seen):
                assert (execution in executions) == any(execution == each[1] for each in members)
                is_seen = any(process == each[2] for each in members)
                assert (process in processes) == is_seen or not (is_seen or is_whole)
            assert executions.is_empty() == processes.is_empty()
            assert executions.is_empty() == (not members) or not (members or is_whole)
            if not executions.is_empty():
                assert executions.example() in executions
                assert processes.example() in processes
    complete = complete_trees(graph, graph.main)
    assert complete.is_empty() != solution.reaches(graph.main.exit)
    for thread in found:
        if len(thread) == 2:
            assert (thread[0] in complete) == (thread[1] == graph.main.exit)


def test_unbounded_parallelism_and_deep_trees():
    graph = FlowGraph()
    p, q = graph.procedure("p"), graph.procedure("q")
    fork = graph.call(p.entry, p.exit, p, q)
    graph.step(q.entry, q.exit)
    trees = process_trees(graph, p.entry)
    good, bad = FOCUS, FOCUS
    for depth in range(5000):
        good = Tree(fork, (good, Tree(q.exit if depth % 2 else q.entry)))
        bad = Tree(fork, (bad, Tree(q.exit if depth else p.exit)))
    assert good in trees
    assert bad not in trees
    assert process_trees(graph, p.exit).is_empty()


def test_spawns_are_refused():
    graph = FlowGraph()
    main = graph.procedure("main")
    graph.spawn(main.entry, main.exit, main)
    with pytest.raises(ValueError, match="spawns"):
        execution_trees(graph, main.entry)
