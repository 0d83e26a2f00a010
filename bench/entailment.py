"""The entailment paper's tables: evaluations and time of its six algorithms."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bench.tools import (
    BenchError,
    Table,
    print_geometric_mean,
    programs_in,
    run_child,
    samples_within,
)
from pikos.fixpoint.entailment import ALGORITHMS

ANALYSES = ("points-to", "def-use")
COSTS = ("evaluations", "seconds")
WORKLIST_ORDERS = ALGORITHMS[:-1]

_LEAST_COST = 1e-6  # a ratio needs more than zero


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("programs", type=Path, help="a folder of bitcode, or one file")
    parser.add_argument("--analysis", choices=ANALYSES, help="only this one (default: both)")


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    if parsed.pikos_flags:
        raise BenchError("this benchmark takes no --pikos-flags")
    programs = programs_in(parsed.programs)
    whole_limit = parsed.time_limit * (parsed.runs * len(ALGORITHMS) + 1)
    figures: dict[str, dict[str, Any]] = {}
    for analysis in [parsed.analysis] if parsed.analysis else ANALYSES:
        print(f"{analysis}: evaluations, and below them CPU seconds")
        table = Table(programs, "program", "functions", "nodes", *ALGORITHMS, "suspended")
        rows = figures[analysis] = {}
        for name, path in programs.items():
            found = compare_on(path, analysis, whole_limit, parsed, scratch)
            if "problem" in found:
                table.row(name, found["problem"])
            else:
                rows[name] = found
                _print_row(table, name, found)
        if not rows:
            raise BenchError("no program could be measured")
        _print_means(list(rows.values()))
    return figures


def compare_on(
    path: Path, analysis: str, whole_limit: float, parsed: argparse.Namespace, scratch: Path
) -> dict[str, Any]:
    """The figures of each algorithm, or the `problem`."""
    arguments = (f"{analysis},{parsed.runs},{parsed.time_limit}", path.absolute())
    done, found = run_child("entailment", arguments, whole_limit, samples_within(parsed), scratch)
    if done.outcome != "done":
        return {"problem": done.problem}
    for algorithm in ALGORITHMS:
        if found[algorithm] and not found[algorithm]["agrees"]:
            raise BenchError(f"{path}: '{algorithm}' and 'guided' found different solutions")
    return found


def over_guided(rows: list[dict[str, Any]], algorithms: Sequence[str], cost: str) -> list[float]:
    """The cost of each algorithm on each program, over the guided one's, where both finished."""
    return [
        max(row[algorithm][cost], _LEAST_COST) / max(row["guided"][cost], _LEAST_COST)
        for row in rows
        for algorithm in algorithms
        if row[algorithm] and row["guided"]
    ]


def _print_row(table: Table, name: str, row: dict[str, Any]) -> None:
    results = [row[algorithm] for algorithm in ALGORITHMS]
    counts = [result["evaluations"] if result else "timeout" for result in results]
    suspended = row["guided"]["suspensions"] if row["guided"] else ""
    table.row(name, row["functions"], row["nodes"], *counts, suspended)
    table.row("", "", "", *[f"{result['seconds']:.4f}" if result else "" for result in results])


def _print_means(rows: list[dict[str, Any]]) -> None:
    print("\nAll algorithms that finished found the same solutions.")
    for algorithm in WORKLIST_ORDERS:
        for cost in COSTS:
            ratios = over_guided(rows, [algorithm], cost)
            print_geometric_mean(f"{algorithm} / guided, {cost}", ratios)
    print()
