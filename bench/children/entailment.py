"""Solves one program with each entailment algorithm, for `bench.entailment`."""

import gc
import statistics
import time
from typing import Any

from bench.children.harness import serve
from pikos.fixpoint.entailment import ALGORITHMS
from pikos.fixpoint.entailment.catalogue import make_solver
from pikos.options import Options
from pikos.pointsto.analysis import solve
from pikos.pointsto.nodes import Graph
from pikos.pointsto.world import World
from pikos.resolving import roots_of
from pikos.semantics.library.effects import library_of
from pikos_frontend.module import Module


def solved(world: World, algorithm: str, has_chains: bool, limit: float) -> list[Graph]:
    """Both passes."""
    deadline = time.process_time() + limit

    def watch() -> None:
        if time.process_time() > deadline:
            raise TimeoutError

    passes: list[Graph] = []
    for _ in range(2):
        solver = make_solver(algorithm)
        solver.watch = watch
        earlier = passes[-1] if passes else None
        passes.append(solve(world, roots_of(world, None), solver, earlier, has_chains))
    return passes


def measure(module: Module, options: Options, variant: str) -> dict[str, Any]:
    """The variant is ANALYSIS,RUNS,SECONDS."""
    analysis, runs, limit = variant.split(",")
    world, has_chains = World(module, library_of(module, options.libc)), analysis == "def-use"
    reference = solved(world, "guided", has_chains, float("inf"))[-1]  # it also lifts the functions
    figures: dict[str, object] = {
        "functions": len({function for function, _ in reference.functions}),
        "nodes": len(reference.nodes()),
    }
    for algorithm in ALGORITHMS:
        seconds = []
        try:
            for _ in range(int(runs)):
                gc.collect()
                started = time.process_time()
                passes = solved(world, algorithm, has_chains, float(limit))
                seconds.append(time.process_time() - started)
        except TimeoutError:
            figures[algorithm] = None
            continue
        figures[algorithm] = {
            "evaluations": sum(each.solver.evaluations for each in passes),
            "suspensions": sum(each.solver.suspensions for each in passes),
            "seconds": statistics.median(seconds),
            "agrees": passes[-1].outcome() == reference.outcome(),
        }
    return figures


if __name__ == "__main__":
    serve(measure)
