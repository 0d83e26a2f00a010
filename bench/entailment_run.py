"""Solves one program with each entailment algorithm, and prints the figures as JSON.

It runs as a script, so that it measures the installed build: FILE RUNS SECONDS ANALYSIS...
"""

import gc
import json
import statistics
import sys
import time

from pikos import InputError
from pikos.fixpoint.entailment import ALGORITHMS
from pikos.fixpoint.entailment.catalogue import make_solver
from pikos.flow.analysis import solve
from pikos.flow.nodes import Graph
from pikos.flow.world import World
from pikos.resolving import read_module, roots_of
from pikos.semantics.library.effects import library_of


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


def measure(world: World, has_chains: bool, runs: int, limit: float) -> dict[str, object]:
    reference = solved(world, "guided", has_chains, float("inf"))[-1]  # it also lifts the functions
    figures: dict[str, object] = {
        "functions": len({function for function, _ in reference.functions}),
        "nodes": len(reference.nodes()),
    }
    for algorithm in ALGORITHMS:
        seconds = []
        try:
            for _ in range(runs):
                gc.collect()
                started = time.process_time()
                passes = solved(world, algorithm, has_chains, limit)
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
    gc.disable()
    path, runs, limit, *analyses = sys.argv[1:]
    try:
        module = read_module([path], [])
        found = {
            name: measure(
                World(module, library_of(module, True)), name == "def-use", int(runs), float(limit)
            )
            for name in analyses
        }
    except InputError as error:
        sys.exit(str(error))
    print(json.dumps(found))
