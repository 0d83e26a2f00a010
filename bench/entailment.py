"""The entailment paper's tables: evaluations and time of its six algorithms."""

import argparse
import marshal
from pathlib import Path
from typing import Any

from bench.measure import measure
from bench.tools import (
    BenchError,
    Table,
    child_command,
    print_geometric_mean,
    programs_in,
    samples_within,
)
from pikos.fixpoint.entailment import ALGORITHMS

ANALYSES = ("points-to", "def-use")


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
    result = scratch / "result"
    variant = f"{analysis},{parsed.runs},{parsed.time_limit}"
    command = child_command("bench.children.entailment", result, variant, path.absolute())
    done = measure(command, whole_limit, samples=samples_within(parsed))
    if done.outcome != "done":
        return {"problem": done.complaint or done.outcome}
    found: dict[str, Any] = marshal.loads(result.read_bytes())
    for algorithm in ALGORITHMS:
        if found[algorithm] and not found[algorithm]["agrees"]:
            raise BenchError(f"{path}: '{algorithm}' and 'guided' found different solutions")
    return found


def _print_row(table: Table, name: str, row: dict[str, Any]) -> None:
    results = [row[algorithm] for algorithm in ALGORITHMS]
    counts = [result["evaluations"] if result else "timeout" for result in results]
    suspended = row["guided"]["suspensions"] if row["guided"] else ""
    table.row(name, row["functions"], row["nodes"], *counts, suspended)
    table.row("", "", "", *[f"{result['seconds']:.4f}" if result else "" for result in results])


def _print_means(rows: list[dict[str, Any]]) -> None:
    print("\nAll algorithms that finished found the same solutions.")
    for algorithm in ALGORITHMS[:-1]:
        pairs = [
            (row[algorithm], row["guided"]) for row in rows if row[algorithm] and row["guided"]
        ]
        for key in ("evaluations", "seconds"):
            ratios = [
                ours[key] / guided[key] for ours, guided in pairs if ours[key] and guided[key]
            ]
            print_geometric_mean(f"{algorithm} / guided, {key}", ratios)
    print()
