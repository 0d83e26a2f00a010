import argparse
from itertools import product
from math import gcd, lcm

import pytest

from bench import forkjoin as benchmark
from pikos.forkjoin import BITS, Action, FlowGraph, Lattice, Transfer, live_variables, solve


def test_operations_on_functions_are_pointwise_and_canonical():
    lattice = Lattice(1, 12, lcm, gcd)
    elements = [1, 2, 3, 4, 6, 12]
    functions = [Transfer(*pair) for pair in product(elements, repeat=2)]
    results = {}
    for f, g in product(functions, repeat=2):
        composed, either = lattice.compose(f, g), lattice.either(f, g)
        for x in elements:
            assert lattice.apply(composed, x) == lattice.apply(g, lattice.apply(f, x))
            assert lattice.apply(either, x) == lcm(lattice.apply(f, x), lattice.apply(g, x))
        assert lattice.interleave(f, g) == lattice.either(composed, lattice.compose(g, f))
        for each in (composed, either):
            table = tuple(lattice.apply(each, x) for x in elements)
            assert results.setdefault(table, each) == each


def test_a_thread_that_never_ends_interferes_but_has_no_effect():
    graph = FlowGraph()
    main, spin, work = map(graph.procedure, ["main", "spin", "work"])
    graph.call(main.entry, main.exit, spin, work)
    graph.step(spin.entry, spin.entry, Transfer(-1, 0b010))
    graph.step(spin.exit, spin.exit, Transfer(-1, 0b1000))
    graph.step(work.entry, work.exit, Transfer(0, 0b100))
    solution = solve(graph, BITS, lambda edge: edge.label, 0b001)
    assert solution.value(work.entry) == 0b011
    assert solution.value(work.exit) == 0b110
    assert solution.interference(spin.entry) == 0b100
    assert solution.effect(work.exit) == Transfer(0b100, 0b100)
    assert solution.value(main.exit) is solution.effect(spin.exit) is None


def test_facts_of_several_points_are_joined():
    graph = FlowGraph()
    main = graph.procedure("main")
    middle, lost = graph.point(main), graph.point(main)
    graph.step(main.entry, middle, Action(reads=frozenset("x"), writes=frozenset("y")))
    graph.step(middle, main.exit, Action(reads=frozenset("y")))
    facts = live_variables(graph, local="y")
    assert facts.at(main.entry) == {"x": True}
    assert list(facts.at(main.entry, middle, lost, about="xyz")) == ["x", "y"]
    assert facts.at(lost) is None


def test_malformed_graphs_are_refused():
    graph = FlowGraph()
    with pytest.raises(ValueError, match="no procedure"):
        live_variables(graph)
    main, other = graph.procedure("main"), graph.procedure("other")
    part = graph.procedure("part", inside=other)
    for problem, build in [
        ("different procedures", lambda: graph.step(main.entry, other.exit)),
        ("no point -1", lambda: graph.step(-1, main.exit)),
        ("needs a procedure", lambda: graph.call(main.entry, main.exit)),
        ("each callee", lambda: graph.call(main.entry, main.exit, other, returns=[main.exit])),
        ("must be the caller", lambda: graph.call(main.entry, main.exit, part)),
        ("only one", lambda: graph.call(other.entry, other.exit, part, part)),
        ("cannot be spawned", lambda: graph.spawn(other.entry, other.exit, part)),
        ("another graph", lambda: graph.point(FlowGraph().procedure("main"))),
    ]:
        with pytest.raises(ValueError, match=problem):
            build()
    graph.step(main.entry, main.exit, "x = 1")
    with pytest.raises(TypeError, match="Action"):
        live_variables(graph)


@pytest.mark.parametrize("shape", benchmark.SHAPES)
def test_work_grows_linearly(shape):
    small, large = (benchmark.count_joins(benchmark.SHAPES[shape](size)) for size in (400, 4000))
    assert large < 14 * small


def test_the_benchmark_reports_each_shape(tmp_path, capsys):
    figures = benchmark.run(argparse.Namespace(size=20, runs=1), tmp_path)
    assert list(figures) == list(benchmark.SHAPES)
    assert capsys.readouterr().out.count("\n") == len(figures) + 1
