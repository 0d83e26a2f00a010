"""What ten times the size costs the fork/join library."""

import argparse
import gc
import random
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from bench.tools import Table, growth_headings, positive
from pikos.forkjoin import BITS, Edge, FlowGraph, Lattice, Procedure, Transfer, solve

_FACTOR = 10
_BITS = 64  # the time is O(height of the lattice * size), so the height stays fixed
_BODY = 10  # edges of a procedure


def _step(graph: FlowGraph, source: int, target: int, chance: random.Random) -> None:
    graph.step(
        source, target, Transfer(~(1 << chance.randrange(_BITS)), 1 << chance.randrange(_BITS))
    )


def _program(size: int, pick: Callable[[random.Random, int, int], int], spawns: bool) -> FlowGraph:
    """Each procedure has a loop, a call and a parallel call, which it may skip."""
    chance = random.Random(0)
    graph = FlowGraph()
    procedures = [graph.procedure(f"p{number}") for number in range(max(size // _BODY, 1))]

    def callee(caller: int, child: int) -> Procedure | None:
        number = 2 * caller + child if child else pick(chance, caller, len(procedures))
        return procedures[number] if number < len(procedures) else None

    for number, procedure in enumerate(procedures):
        points = [procedure.entry, *(graph.point(procedure) for _ in range(5)), procedure.exit]
        for source, target in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (4, 1), (0, 6)]:
            _step(graph, points[source], points[target], chance)
        if other := callee(number, 0):
            (graph.spawn if spawns and number % 3 == 0 else graph.call)(points[1], points[2], other)
        if children := [each for each in (callee(number, 1), callee(number, 2)) if each]:
            graph.call(points[3], points[4], *children)
    return graph


def _wide(size: int) -> FlowGraph:
    chance = random.Random(0)
    graph = FlowGraph()
    main = graph.procedure("main")
    threads = [graph.procedure(f"t{number}") for number in range(max(size // 2, 1))]
    for thread in threads:
        _step(graph, thread.entry, thread.exit, chance)
    graph.call(main.entry, main.exit, *threads)
    return graph


def _nested_loops(size: int) -> FlowGraph:
    chance = random.Random(0)
    graph = FlowGraph()
    main, body = graph.procedure("main"), graph.procedure("body")
    graph.call(main.entry, main.exit, body, body)
    head, tail = body.entry, body.exit
    for _ in range(size // 3):
        inner_head, inner_tail = graph.point(body), graph.point(body)
        for source, target in [(head, inner_head), (inner_tail, tail), (tail, head)]:
            _step(graph, source, target, chance)
        head, tail = inner_head, inner_tail
    _step(graph, head, tail, chance)
    return graph


def _anywhere(chance: random.Random, _: int, count: int) -> int:
    return chance.randrange(count)


SHAPES: dict[str, Callable[[int], FlowGraph]] = {
    "call chain": lambda size: _program(size, lambda _, caller, count: caller + 1, False),
    "one callee for all": lambda size: _program(size, lambda _, caller, count: count - 1, False),
    "random recursion": lambda size: _program(size, _anywhere, False),
    "random spawns": lambda size: _program(size, _anywhere, True),
    "one wide call": _wide,
    "nested loops": _nested_loops,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size", type=positive, default=10_000, help="edges, at first (default: %(default)s)"
    )


def count_joins(graph: FlowGraph) -> int:
    """The lattice operations of a forward and a backward analysis, which no machine changes."""
    count = 0

    def join(left: int, right: int) -> int:
        nonlocal count
        count += 1
        return left | right

    for backward in (False, True):
        solve(graph, Lattice(0, -1, join, BITS.meet), _label, 0, backward=backward)
    return count


def _label(edge: Edge) -> Transfer[int]:
    label: Transfer[int] = edge.label
    return label


def _seconds(graph: FlowGraph) -> float:
    gc.disable()  # as in the `pikos` command
    try:
        began = time.process_time()
        for backward in (False, True):
            solve(graph, BITS, _label, 0, backward=backward)
        return time.process_time() - began
    finally:
        gc.enable()


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    sizes = (parsed.size, parsed.size * _FACTOR)
    table = Table(SHAPES, "shape", *growth_headings(sizes, "s", "joins"))
    figures = {}
    for name, generate in SHAPES.items():
        graphs = [generate(size) for size in sizes]
        runs = [[_seconds(graph) for graph in graphs] for _ in range(parsed.runs)]
        small, large = map(statistics.median, zip(*runs, strict=True))
        few, many = map(count_joins, graphs)
        ratio = f"{large / small:.1f}" if small else "-"
        table.row(name, f"{small:.2f}", f"{large:.2f}", ratio, few, many, f"{many / few:.1f}")
        figures[name] = {"sizes": sizes, "seconds": runs, "joins": [few, many]}
    return figures
