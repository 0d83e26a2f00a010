"""The command line of an oracle that judges one generated program for each seed."""

from __future__ import annotations

import argparse
import shlex
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

# Of a compiler, pikos and a seed: the number of faults, and the failures.
Trial = Callable[[Sequence[str], Sequence[str], int], tuple[int, list[str]]]


def run_seeds(name: str, description: str, compiler: str, trial: Trial) -> int:
    parser = argparse.ArgumentParser(
        prog=f"python -m scripts.oracle.{name}", description=description
    )
    parser.add_argument("--count", type=int, default=100, help="programs (100)")
    parser.add_argument("--clang", default=compiler, help="command")
    parser.add_argument("--pikos", default=f"{sys.executable} -P -m pikos", help="command")
    parser.add_argument("--jobs", "-j", type=int, default=1, help="programs at a time (1)")
    options = parser.parse_args()
    clang, pikos = shlex.split(options.clang), shlex.split(options.pikos)
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda seed: trial(clang, pikos, seed), range(options.count)))
    failures = [failure for _, found in results for failure in found]
    faults = sum(count for count, _ in results)
    print(*failures, f"{options.count} programs, {faults} faults, {len(failures)} failed", sep="\n")
    return int(bool(failures))
