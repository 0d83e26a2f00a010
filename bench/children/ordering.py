"""Times the construction of orders. Both algorithms run interpreted, so neither has an edge."""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

from bench.bourdoncle import weak_topological_order
from bench.children.harness import serve
from bench.orders import Graph, irreducible_nest, nested_loops
from bench.tools import CHECKOUT
from pikos.options import Options
from pikos_frontend import ir
from pikos_frontend.module import Module

FAMILIES = {"nested loops": nested_loops, "irreducible nest": irreducible_nest}
_RUNS = 3


def _from_source() -> Callable[[Graph], object]:
    for name in [name for name in sys.modules if name.partition(".")[0] == "pikos"]:
        del sys.modules[name]
    sys.path.insert(0, str(CHECKOUT))
    nesting, wto, wpo = (import_module(f"pikos.order.{name}") for name in ("nesting", "wto", "wpo"))

    def construct(graph: Graph) -> object:
        forest = nesting.Nesting(graph)
        return wpo.Wpo(forest, wto.Wto(forest))

    return construct


def _reachable_part(body: ir.Body) -> Graph:
    numbers, blocks = {0: 0}, [0]
    graph: Graph = []
    for block in blocks:
        targets = dict.fromkeys(body.blocks[block].terminator.targets)
        for target in targets:
            if target not in numbers:
                numbers[target] = len(blocks)
                blocks.append(target)
        graph.append([numbers[target] for target in targets])
    return graph


def measure(module: Module, options: Options, variant: str) -> dict[str, Any]:
    """The variant is `program`, for all its functions, or FAMILY,DEPTH."""
    if variant == "program":
        graphs = [_reachable_part(module.body(each)) for each in module.functions if each.defined]
    else:
        family, depth = variant.split(",")
        graphs = [FAMILIES[family](int(depth))]
    sys.setrecursionlimit(10**7)
    algorithms = {"wpo_seconds": _from_source(), "bourdoncle_seconds": weak_topological_order}
    figures = dict.fromkeys(algorithms, float("inf"))
    for _ in range(_RUNS):
        for name, construct in algorithms.items():
            began = time.perf_counter()
            for graph in graphs:
                construct(graph)
            figures[name] = min(figures[name], time.perf_counter() - began)
    return {"nodes": sum(map(len, graphs)), **figures}


if __name__ == "__main__":
    serve(measure)
