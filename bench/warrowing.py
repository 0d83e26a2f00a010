"""The warrowing paper's comparisons: precision by program point, and evaluations."""

import argparse
import shlex
from collections import Counter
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
from pikos_domains.memory import lattice
from pikos_domains.memory.packing import unpack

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


class Contest:
    """Two set-ups, on the programs that both finished. `figures` has each one's `compare_on`."""

    def __init__(self, figures: dict[str, Any], ours: str, theirs: str) -> None:
        self.title = _title(ours, theirs)
        self.points: dict[str, Counter[str]] = {
            name: Counter(found["points"][self.title])
            for name, found in figures.items()
            if self.title in found["points"]
        }
        self.total: Counter[str] = sum(self.points.values(), Counter())
        self._runs = {
            name: (figures[name]["runs"][ours], figures[name]["runs"][theirs])
            for name in self.points
        }

    def counts(self, key: str) -> dict[str, tuple[int, int]]:
        """Ours and theirs, by program."""
        return {name: (ours[key], theirs[key]) for name, (ours, theirs) in self._runs.items()}

    def ratios(self, key: str) -> list[float]:
        return [max(ours, 1) / max(theirs, 1) for ours, theirs in self.counts(key).values()]


def _title(ours: str, theirs: str) -> str:
    return f"{ours} against {theirs}"


def percentages(counts: Counter[str]) -> list[float]:
    """In the order of `VERDICTS`."""
    return [100 * counts[verdict] / counts.total() for verdict in VERDICTS]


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
        _print_comparison(Contest(figures, ours, theirs))
    return figures


def compare_on(
    program: Path, pairs: list[tuple[str, str]], parsed: argparse.Namespace, scratch: Path
) -> dict[str, Any]:
    runs = {set_up: _solve(program, set_up, parsed, scratch) for set_up in _set_ups(pairs)}
    points = {set_up: each.pop("points") for set_up, each in runs.items() if "points" in each}
    shares = {
        _title(ours, theirs): compare(points[ours], points[theirs])
        for ours, theirs in pairs
        if ours in points and theirs in points
    }
    return {"runs": runs, "points": shares}


def _set_ups(pairs: list[tuple[str, str]]) -> list[str]:
    return list(dict.fromkeys(set_up for pair in pairs for set_up in reversed(pair)))


def _solve(program: Path, set_up: str, parsed: argparse.Namespace, scratch: Path) -> dict[str, Any]:
    arguments = (set_up, program.absolute(), *shlex.split(parsed.pikos_flags))
    done, found = run_child("solver", arguments, parsed.time_limit, samples_within(parsed), scratch)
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


def _print_comparison(contest: Contest) -> None:
    print(f"\n{contest.title}: % of program points, where they differ")
    everything = f"all {len(contest.points)}"
    table = Table([*contest.points, everything], "program", "points", *VERDICTS)
    for name, counts in contest.points.items():
        if counts["equal"] < counts.total():
            table.row(name, *_share_cells(counts))
    if contest.total:
        table.row(everything, *_share_cells(contest.total))
    alarms = contest.counts("alarms").values()
    ours, theirs = (sum(pair[side] for pair in alarms) for side in (0, 1))
    print(f"alarms: {ours} against {theirs}")
    for count in ("evaluations", "blocks_run"):
        print_geometric_mean(f"ratio of {count.replace('_', ' ')}", contest.ratios(count))


def _share_cells(counts: Counter[str]) -> Sequence[object]:
    return [counts.total(), *(f"{share:.1f}" for share in percentages(counts))]
