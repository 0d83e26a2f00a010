"""The entailment paper's tables: evaluations and time of its six algorithms."""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from bench.tools import BenchError, Table, print_geometric_mean, programs_in
from pikos.fixpoint.entailment import ALGORITHMS

_ANALYSES = ("points-to", "def-use")
_SCRIPT = Path(__file__).with_name("entailment_run.py")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("programs", type=Path, help="a folder of bitcode, or one file")
    parser.add_argument("--analysis", choices=_ANALYSES, help="only this one (default: both)")


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    if parsed.pikos_flags:
        raise BenchError("this benchmark takes no --pikos-flags")
    programs = programs_in(parsed.programs)
    figures: dict[str, dict[str, Any]] = {}
    for analysis in [parsed.analysis] if parsed.analysis else _ANALYSES:
        print(f"{analysis}: evaluations, and below them CPU seconds")
        table = Table(programs, "program", "functions", "nodes", *ALGORITHMS, "suspended")
        rows = figures[analysis] = {}
        for name, path in programs.items():
            done = _measure(path, analysis, parsed)
            if done.returncode:
                table.row(name, done.stderr.strip().rpartition("\n")[2] or "crashed")
            else:
                rows[name] = json.loads(done.stdout)[analysis]
                _print_row(table, name, rows[name])
        if not rows:
            raise BenchError("no program could be measured")
        _print_means(list(rows.values()))
    return figures


def _measure(
    path: Path, analysis: str, parsed: argparse.Namespace
) -> subprocess.CompletedProcess[str]:
    arguments = [str(path), str(parsed.runs), str(parsed.time_limit), analysis]
    command = [sys.executable, "-P", str(_SCRIPT), *arguments]
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def _print_row(table: Table, name: str, row: dict[str, Any]) -> None:
    results = [row[algorithm] for algorithm in ALGORITHMS]
    counts = [result["evaluations"] if result else "timeout" for result in results]
    suspended = row["guided"]["suspensions"] if row["guided"] else ""
    table.row(name, row["functions"], row["nodes"], *counts, suspended)
    table.row("", "", "", *[f"{result['seconds']:.4f}" if result else "" for result in results])
    for algorithm, result in zip(ALGORITHMS, results, strict=True):
        if result and not result["agrees"]:
            raise BenchError(f"{name}: '{algorithm}' and 'guided' found different solutions")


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
