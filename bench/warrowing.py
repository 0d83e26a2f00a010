"""The warrowing paper's comparisons: precision by program point, and evaluations."""

import argparse
import marshal
import shlex
from collections import Counter
from collections.abc import Sequence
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
from pikos_domains import lattice
from pikos_domains.packing import unpack

VERDICTS = ("better", "worse", "equal", "incomparable")

# Each set-up is compared with the one beside it. `children.solver.measure` explains the names.
EXPERIMENTS = {
    "solvers": [
        ("slr1", "two-phase"),
        ("slr2", "slr1"),
        ("slr3", "slr2"),
        ("slr4", "slr3"),
        ("slr3", "two-phase"),
        ("slr3", "wto"),
        ("slr4", "wto"),
    ],
    "ordered": [("sw", "two-phase"), ("srr", "sw")],
    "globals": [
        ("slr1+", "slr1+:widen"),
        ("slr2+", "slr1+"),
        ("slr3+", "slr2+"),
        ("slr4+", "slr3+"),
    ],
    "restarting": [("wto", "wto:resume"), ("wto:restart", "wto")],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of .bc or .ll files, or one such file")
    parser.add_argument(
        "--experiments",
        nargs="+",
        choices=list(EXPERIMENTS),
        default=list(EXPERIMENTS),
        help="(default: all). The figures are counts, so each run is made once",
    )


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    programs = programs_in(parsed.folder)
    pairs = [pair for name in dict.fromkeys(parsed.experiments) for pair in EXPERIMENTS[name]]
    set_ups = _set_ups(pairs)
    print("Evaluations of right-hand sides (*: the analysis was made coarser to keep its budget)")
    table = Table(programs, "program", *(set_up.rjust(9) for set_up in set_ups))
    figures: dict[str, Any] = {}
    for name, program in programs.items():
        figures[name] = compare_on(program, pairs, parsed, scratch)
        table.row(name, *map(_cell, figures[name]["runs"].values()))
    complaints = [
        f"{name}: {each['complaint']}"
        for name, found in figures.items()
        for each in found["runs"].values()
        if each["outcome"] == "failed"
    ]
    if len(complaints) == len(programs) * len(set_ups):
        raise BenchError(complaints[0])
    for complaint in dict.fromkeys(complaints):
        print(complaint)
    for ours, theirs in pairs:
        _print_comparison(figures, ours, theirs)
    return figures


def compare_on(
    program: Path, pairs: list[tuple[str, str]], parsed: argparse.Namespace, scratch: Path
) -> dict[str, Any]:
    runs = {set_up: _solve(program, set_up, parsed, scratch) for set_up in _set_ups(pairs)}
    points = {set_up: each.pop("points") for set_up, each in runs.items() if "points" in each}
    shares = {
        f"{ours} against {theirs}": compare(points[ours], points[theirs])
        for ours, theirs in pairs
        if ours in points and theirs in points
    }
    return {"runs": runs, "points": shares}


def _set_ups(pairs: list[tuple[str, str]]) -> list[str]:
    return list(dict.fromkeys(set_up for pair in pairs for set_up in reversed(pair)))


def _solve(program: Path, set_up: str, parsed: argparse.Namespace, scratch: Path) -> dict[str, Any]:
    result = scratch / "result"
    flags = shlex.split(parsed.pikos_flags)
    command = child_command("bench.children.solver", result, set_up, program.absolute(), *flags)
    done = measure(command, parsed.time_limit, samples=samples_within(parsed))
    found = marshal.loads(result.read_bytes()) if done.outcome == "done" else {}
    return {"outcome": done.outcome, "complaint": done.complaint, **found}


def _cell(found: dict[str, Any]) -> str:
    if found["outcome"] != "done":
        return str(found["outcome"])
    return f"{found['evaluations']}{'*' if found['coarsened'] else ''}"


def compare(ours: dict[Any, list[object]], theirs: dict[Any, list[object]]) -> dict[str, int]:
    """How many of the points that either reaches have each verdict."""
    counts = dict.fromkeys(VERDICTS, 0)
    for point in ours.keys() | theirs.keys():
        below = _includes(theirs.get(point), ours.get(point))
        above = _includes(ours.get(point), theirs.get(point))
        if below:
            counts["equal" if above else "better"] += 1
        else:
            counts["worse" if above else "incomparable"] += 1
    return counts


def _includes(larger: list[object] | None, smaller: list[object] | None) -> bool:
    if smaller is None or larger is None:
        return smaller is None
    return all(
        left == right or lattice.includes(unpack(left), unpack(right))
        for left, right in zip(larger, smaller, strict=True)
    )


def _print_comparison(figures: dict[str, Any], ours: str, theirs: str) -> None:
    title = f"{ours} against {theirs}"
    compared = {name: found for name, found in figures.items() if title in found["points"]}
    print(f"\n{title}: % of program points, where they differ")
    everything = f"all {len(compared)}"
    table = Table([*compared, everything], "program", "points", *VERDICTS)
    total: Counter[str] = Counter()
    for name, found in compared.items():
        counts = Counter(found["points"][title])
        total += counts
        if counts["equal"] < counts.total():
            table.row(name, *_shares(counts))
    if total:
        table.row(everything, *_shares(total))
    runs = [(found["runs"][ours], found["runs"][theirs]) for found in compared.values()]
    alarms = [sum(pair[side]["alarms"] for pair in runs) for side in (0, 1)]
    print(f"alarms: {alarms[0]} against {alarms[1]}")
    for count in ("evaluations", "blocks_run"):
        ratios = [left[count] / right[count] for left, right in runs if left[count] * right[count]]
        print_geometric_mean(f"ratio of {count.replace('_', ' ')}", ratios)


def _shares(counts: Counter[str]) -> Sequence[object]:
    return [counts.total(), *(f"{100 * counts[each] / counts.total():.1f}" for each in VERDICTS)]
