"""The parallel solver against the sequential one."""

import argparse
import json
import statistics
from pathlib import Path
from typing import Any, NamedTuple

from bench.tools import (
    LONG_SECONDS,
    BenchError,
    Table,
    positive,
    print_geometric_mean,
    programs_in,
    run_pikos,
)
from bench.workloads import event_loop, write_bitcode


class Timing(NamedTuple):
    fixpoint_seconds: float
    whole_seconds: float
    delegated_tasks: int


class Unfinished(BenchError):
    """Leaves one program out, while different results end the benchmark."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, nargs="?", help="of bitcode (default: an event loop)")
    parser.add_argument("--jobs", type=positive, default=2, help="(default: %(default)s)")
    parser.add_argument(
        "--size", type=positive, default=900, help="handlers in the loop (default: %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the loop (default: %(default)s)")


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    if parsed.folder:
        programs = programs_in(parsed.folder)
    else:
        source = event_loop(parsed.size, parsed.seed)
        programs = {f"event loop of {parsed.size}": write_bitcode(source, scratch / "events.c")}
    jobs = f"-j {parsed.jobs}"
    headings = ("wto fixpoint s", jobs, "ratio", "wto whole s", jobs, "ratio", "tasks sent")
    table = Table(programs, "program", *headings)
    figures = {}
    pairs = []
    for name, program in programs.items():
        try:
            timings = _time_solvers(program, parsed, scratch / "report.json")
        except Unfinished as reason:
            table.row(name, reason)
            continue
        figures[name] = {key: [each._asdict() for each in runs] for key, runs in timings.items()}
        wto, wpo = _median(timings["wto"]), _median(timings["wpo"])
        pairs.append((wto, wpo))
        fixpoint = _cells(wto.fixpoint_seconds, wpo.fixpoint_seconds)
        whole = _cells(wto.whole_seconds, wpo.whole_seconds)
        table.row(name, *fixpoint, *whole, wpo.delegated_tasks)
    if not pairs:
        raise BenchError("no program was analysed to the end")
    print(f"\nResults and digests are identical on the {len(pairs)} of {len(programs)} that ended.")
    for scope, least in (("", 0), (f", where wto needs {LONG_SECONDS} s", LONG_SECONDS)):
        chosen = [(wto, wpo) for wto, wpo in pairs if wto.whole_seconds >= least]
        ratios = [wto.fixpoint_seconds / wpo.fixpoint_seconds for wto, wpo in chosen]
        print_geometric_mean(f"Fixpoint speed-up{scope}", ratios)
        ratios = [wto.whole_seconds / wpo.whole_seconds for wto, wpo in chosen]
        print_geometric_mean(f"Whole-run speed-up{scope}", ratios)
    return figures


def _time_solvers(
    program: Path, parsed: argparse.Namespace, report: Path
) -> dict[str, list[Timing]]:
    solvers = {"wto": ["--solver=wto"], "wpo": ["--solver=wpo", f"--jobs={parsed.jobs}"]}
    timings: dict[str, list[Timing]] = {solver: [] for solver in solvers}
    # The first round compares everything. Hashing invariants is extra work, so it is not timed.
    for extra_flags in [["--digest", "--status-filter=*"]] + [[]] * parsed.runs:
        results = []
        for solver, flags in solvers.items():
            result, timing = _analyse(program, flags + extra_flags, parsed, report)
            results.append(result)
            if not extra_flags:
                timings[solver].append(timing)
        if results[0] != results[1]:
            raise BenchError(f"the solvers' results differ on {program}")
    return timings


def _analyse(
    program: Path, flags: list[str], parsed: argparse.Namespace, report: Path
) -> tuple[dict[str, Any], Timing]:
    flags = [*flags, "-f=json", f"--report-file={report}"]
    whole = run_pikos(program, flags, parsed, sample_memory=False)
    if whole.outcome != "done":
        raise Unfinished(whole.problem)
    result = json.loads(report.read_bytes())
    stats = result.pop("stats")
    return result, Timing(stats["fixpoint_seconds"], whole.seconds, stats["delegated_tasks"])


def _median(timings: list[Timing]) -> Timing:
    return Timing(
        statistics.median(timing.fixpoint_seconds for timing in timings),
        statistics.median(timing.whole_seconds for timing in timings),
        statistics.median_low(timing.delegated_tasks for timing in timings),
    )


def _cells(sequential: float, parallel: float) -> list[str]:
    return [f"{figure:.2f}" for figure in (sequential, parallel, sequential / parallel)]
