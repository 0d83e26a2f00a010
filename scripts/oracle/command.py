"""The oracle's options and its summary."""

from __future__ import annotations

import argparse
import shlex
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts.oracle import csmith
from scripts.oracle.judge import Tally
from scripts.oracle.toolchain import ToolError, find_toolchain
from scripts.oracle.trial import (
    CSMITH,
    IDIOMS,
    NO_THREAD_SANITIZER,
    PLANTED,
    RELATED,
    THREADED,
    Oracle,
)

_FAILURES_SHOWN = 3  # of one program


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.oracle",
        description="Runs generated programs natively, and checks that pikos denies nothing that "
        "they did. Options after -- go to pikos.",
    )
    add = parser.add_argument
    kinds = [CSMITH, PLANTED, RELATED, *IDIOMS, THREADED]
    add("--count", type=_positive, default=500, help="programs of each kind (%(default)s)")
    add("--first-seed", type=int, default=0, help="the seed of the first program (%(default)s)")
    add("--kind", nargs="+", choices=kinds, help="the generators (all that can run)")
    add("--levels", nargs="+", choices=[*"0123s"], default=["0", "2"], help="for -O (0 2)")
    add("--vectors", type=_positive, default=48, help="runs of a program with inputs (%(default)s)")
    add("--jobs", "-j", type=_positive, default=1, help="programs at a time (%(default)s)")
    add("--time-limit", type=_positive, default=120, help="seconds for an analysis (%(default)s)")
    add("--pikos", type=shlex.split, default=[sys.executable, "-P", "-m", "pikos"], help="command")
    add("--keep", type=Path, metavar="FOLDER", help="where to keep failed and skipped programs")
    return parser


def _counted(counts: Counter[str]) -> str:
    parts = ", ".join(f"{name} {count}" for name, count in sorted(counts.items()))
    return f"{counts.total()} ({parts})" if parts else "0"


def _summary(title: str, tally: Tally, failed: int) -> str:
    return (
        f"{title}: {tally.programs} programs compared, {failed} failed\n"
        f"  values: {tally.values}\n"
        f"  executed instructions: {tally.instructions}\n"
        f"  alarms: {_counted(tally.alarms)}\n"
        f"  faults: {_counted(tally.faults)}\n"
        f"  runs without a fault: {_counted(tally.endings)}\n"
        f"  programs skipped: {_counted(tally.skipped)}"
    )


def _run_series(oracle: Oracle, kind: str, level: str, seeds: range, jobs: int) -> bool:
    total = Tally()
    failed = 0
    with ThreadPoolExecutor(jobs) as pool:
        tallies = pool.map(lambda seed: oracle.try_seed(kind, seed, level), seeds)
        for seed, tally in zip(seeds, tallies, strict=True):
            total.add(tally)
            failed += bool(tally.failures)
            for failure in tally.failures[:_FAILURES_SHOWN]:
                print(f"FAILED {kind} {seed} -O{level}: {failure}", flush=True)
    print(_summary(f"{kind} -O{level}", total, failed), flush=True)
    return total.programs > 0 and not failed


def main(arguments: list[str]) -> int:
    """0 if pikos agreed with every run, 1 if not or if nothing was compared, 2 without tools."""
    split = arguments.index("--") if "--" in arguments else len(arguments)
    options = _parser().parse_args(arguments[:split])
    seeds = range(options.first_seed, options.first_seed + options.count)
    with tempfile.TemporaryDirectory(prefix="pikos-oracle-") as scratch:
        try:
            if options.kind is None or CSMITH in options.kind:
                csmith.include_folder()
            tools = find_toolchain(Path(scratch))
            kinds = options.kind or [
                CSMITH,
                PLANTED,
                RELATED,
                *IDIOMS,
                *([THREADED] if tools.thread else []),
            ]
            if THREADED in kinds and tools.thread is None:
                raise ToolError(NO_THREAD_SANITIZER)
        except ToolError as error:
            print(f"oracle: {error}", file=sys.stderr)
            return 2
        print(f"tools: {tools.describe()}", flush=True)
        pikos = [*options.pikos, *arguments[split + 1 :]]
        oracle = Oracle(
            tools, Path(scratch), pikos, options.vectors, options.time_limit, options.keep
        )
        passed = [
            _run_series(oracle, kind, level, seeds, options.jobs)
            for kind in kinds
            for level in options.levels
        ]
    return 0 if all(passed) else 1
