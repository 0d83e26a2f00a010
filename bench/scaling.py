"""What ten times the functions, blocks, locals, table entries and the like cost."""

import argparse
from pathlib import Path

from bench.measure import Run, median
from bench.tools import MIB, Table, growth_headings, positive, run_pikos
from bench.workloads import SCALABLE, write_bitcode

_FACTOR = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size", type=positive, default=2000, help="the smaller count (default: %(default)s)"
    )


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    sizes = (parsed.size, parsed.size * _FACTOR)
    table = Table(SCALABLE, "count of", *growth_headings(sizes, "s", "MiB"))
    figures = {}
    for name, generate in SCALABLE.items():
        programs = {size: write_bitcode(generate(size), scratch / f"{size}.c") for size in sizes}
        runs: dict[int, list[Run]] = {size: [] for size in sizes}
        for _ in range(parsed.runs):
            for size, program in programs.items():
                if all(earlier.outcome == "done" for earlier in runs[size]):
                    runs[size].append(run_pikos(program, [], parsed))
        table.row(name, *_cells(*(median(runs[size]) for size in sizes)))
        figures[name] = {size: [each._asdict() for each in runs[size]] for size in sizes}
    return figures


def _cells(small: Run, large: Run) -> list[str]:
    for each in (small, large):
        if each.outcome != "done":
            return [each.problem]
    return [
        f"{small.seconds:.2f}",
        f"{large.seconds:.2f}",
        f"{large.seconds / small.seconds:.1f}",
        f"{small.peak_bytes / MIB:.0f}",
        f"{large.peak_bytes / MIB:.0f}",
        f"{large.peak_bytes / small.peak_bytes:.1f}" if small.peak_bytes else "-",
    ]
