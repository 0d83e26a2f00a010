"""`python -m scripts.oracle.library`: calls each modelled function, and checks its model."""

from __future__ import annotations

import argparse
import shlex
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from pikos.semantics import models
from pikos.semantics.library import catalogue as catalogue
from scripts.oracle.library.cases import cases_of
from scripts.oracle.library.headers import Headers
from scripts.oracle.library.trial import try_cases

_CASES_PER_PROGRAM = 400


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.oracle.library", description=__doc__)
    parser.add_argument("functions", nargs="*", help="(all that have a model)")
    parser.add_argument("--seed", type=int, default=0, help="chooses the arguments (0)")
    parser.add_argument("--clang", default="clang", help="command, as in 'clang-19 -m32'")
    parser.add_argument("--pikos", default=f"{sys.executable} -P -m pikos", help="command")
    parser.add_argument("--jobs", "-j", type=int, default=1, help="programs at a time (1)")
    options = parser.parse_args()
    clang, pikos = shlex.split(options.clang), shlex.split(options.pikos)
    headers = Headers(clang)
    declared = [
        name for name in options.functions or models.modelled_names() if name in headers.prototypes
    ]
    cases = [case for name in declared for case in cases_of(headers, name, options.seed)]
    parts = [cases[at : at + _CASES_PER_PROGRAM] for at in range(0, len(cases), _CASES_PER_PROGRAM)]
    with ThreadPoolExecutor(options.jobs) as pool:
        tallies = list(pool.map(lambda part: try_cases(headers, clang, pikos, part), parts))
    failures = [failure for tally in tallies for failure in tally.failures]
    outcomes = sum((tally.outcomes for tally in tallies), Counter[str]())
    called = len({case.prototype.name for case in cases})
    print(*failures, sep="\n")
    print(f"{called} of {len(declared)} functions, {dict(outcomes)}, {len(failures)} failed")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
