"""The time to order large graphs, and how it grows when the graph is ten times as large."""

import gc
import random
import time
from collections.abc import Callable

from pikos.order.memory import WpoMemory, WtoMemory
from pikos.order.nesting import Nesting
from pikos.order.wpo import Wpo
from pikos.order.wto import Wto

Graph = list[list[int]]

_RUNS = 3


def program_like(size: int) -> Graph:
    """Short jumps forwards and backwards, which give branches and loops, some irreducible."""
    chance = random.Random(0)
    graph = [[node + 1] for node in range(size - 1)]
    for node, targets in enumerate(graph):
        target = node + chance.randint(-12, 24)
        if chance.random() < 0.4 and 0 <= target < size and target != node + 1:
            targets.append(target)
    return [*graph, []]


def nested_loops(depth: int) -> Graph:
    heads = [[node + 1] for node in range(depth)]
    latches = [[depth - 1 - level, depth + level + 1] for level in range(depth)]
    return [*heads, *latches, []]


def irreducible_nest(depth: int) -> Graph:
    """Every head also jumps to the innermost latch, so edges cross thousands of components."""
    graph = nested_loops(depth)
    for head in range(depth - 1):
        graph[head].append(depth)
    return graph


def seconds_to_order(graph: Graph) -> float:
    """Processor time for both orders and both memory configurations."""
    began = time.process_time()
    nesting = Nesting(graph)
    wto = Wto(nesting)
    Wpo(nesting, wto)
    WtoMemory(nesting, wto)
    WpoMemory(nesting, wto)
    return time.process_time() - began


def main() -> None:
    families: list[tuple[Callable[[int], Graph], int]] = [
        (program_like, 100_000),
        (nested_loops, 1_000),
        (nested_loops, 10_000),
        (irreducible_nest, 10_000),
    ]
    gc.disable()  # as the analyser does
    print(f"{'graph':<18}{'size':>9}{'seconds':>10}{'10 x size':>11}{'seconds':>10}{'ratio':>7}")
    for build, size in families:
        small, large = (
            min(seconds_to_order(graph) for _ in range(_RUNS))
            for graph in (build(size), build(10 * size))
        )
        name = build.__name__.replace("_", " ")
        print(
            f"{name:<18}{size:>9}{small:>10.4f}{10 * size:>11}{large:>10.4f}{large / small:>7.1f}"
        )


if __name__ == "__main__":
    main()
