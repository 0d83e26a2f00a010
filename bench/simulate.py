"""Simulated speed-ups on more cores, from a replay of each program's task graph."""

import argparse
import shlex
from pathlib import Path

from bench.tools import (
    Table,
    positive,
    print_geometric_mean,
    programs_in,
    run_child,
    samples_within,
)

_COUNTS = ("2", "4", "8")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of bitcode")
    parser.add_argument(
        "--send-microseconds",
        type=positive,
        default=1000,
        help="what sending a task costs (default: %(default)s)",
    )


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    programs = programs_in(parsed.folder)
    headings = [f"simulated, {count}" for count in _COUNTS]
    table = Table(programs, "program", "work s", *headings, "work / critical path")
    variant = ",".join([str(parsed.send_microseconds / 1e6), *_COUNTS])
    figures = {}
    for name, program in programs.items():
        arguments = [variant, program, *shlex.split(parsed.pikos_flags)]
        samples = samples_within(parsed)
        whole, found = run_child("recording", arguments, parsed.time_limit, samples, scratch)
        if not found:
            table.row(name, whole.problem)
            continue
        figures[name] = found
        cells = [found["work_seconds"], *[found["speedups"][at] for at in _COUNTS], found["bound"]]
        table.row(name, *[f"{cell:.2f}" for cell in cells])
    for count in _COUNTS:
        speedups = [each["speedups"][count] for each in figures.values()]
        print_geometric_mean(f"Simulated speed-up with {count} processes", speedups)
    return figures
