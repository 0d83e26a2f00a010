"""`python -m scripts.oracle.containers`: no fault with a standard container may lack an alarm.

Programs run under `_GLIBCXX_DEBUG` and AddressSanitizer. Their input is the number of arguments.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts.oracle.toolchain import SANITIZER_OPTIONS, run_tool

_INPUTS = range(4)
_STATEMENTS = 7
_HEADERS = "array cstdio deque list map memory optional string string_view vector"
# A declaration, and statements in which `N` is a small number that may depend on the input.
_KINDS = {
    "std::vector<int> c(N + 1);": (
        "c.push_back(N); c.pop_back(); use(c[N]); use(c.front()); c.resize(N + 1);"
        " c.reserve(N + 3); c.insert(c.begin(), N);"
        " {int &r = c.back(), n = N|c.push_back(n)|use(r)|};"
        " {auto i = c.begin()|c.push_back(1)|use(*i)|}; for (int x : c) use(x);"
    ),
    "std::string c(N + 1, 'a');": (
        'c += "bc"; c.pop_back(); use(c[N + 1]); use(c.back()); c = "longer than a small string";'
        " c.resize(N); {const char *p = c.c_str()|c.append(N * 9, 'x')|use(*p)|};"
        " use(std::string_view(c)[N]); c = c.substr(c.size() / 2);"
    ),
    "std::deque<int> c(N + 1);": (
        "c.push_front(N); c.pop_back(); c.pop_front(); use(c[N]); use(c.back());"
    ),
    "std::list<int> c(N + 1);": (
        "c.push_back(N); c.pop_front(); use(c.front()); c.reverse(); c.remove(N);"
        " {auto i = c.begin()|c.remove(N)|use(*i)|};"
    ),
    "std::map<int, int> c{{N, 1}, {2, 2}};": (
        "c[N] = 1; c.erase(N); use(c.find(N)->second); use(c.begin()->first); use(c.count(N));"
        " {auto i = c.find(2)|c.erase(N)|use(i->second)|}; use((--c.end())->second);"
    ),
    "std::optional<int> c = N;": "c.reset(); c = N; use(*c); if (c) use(*c); use(c.value_or(0));",
    "auto c = std::make_shared<int>(N);": (
        "c.reset(); c = std::make_shared<int>(1); use(*c); {int *p = c.get()|c.reset()|use(*p)|};"
        " {auto d = c|c.reset()|use(*d)|};"
    ),
    "std::array<int, 3> c{};": "use(c[N]); c[N + 1] = 1; c.fill(N);",
}
_PROLOGUE = [
    *(f"#include <{name}>" for name in _HEADERS.split()),
    "#ifdef __IKOS__",
    "#define AT",
    "#else",
    '#define AT std::printf("%d\\n", __LINE__), std::fflush(stdout);',
    "#endif",
    "static volatile int sink;",
    "static void use(int value) { sink = value; }",
    "int main(int argc, char **) {",
]


def generate(seed: int) -> str:
    """One statement on each line."""
    dice = random.Random(seed)
    declaration, text = dice.choice(sorted(_KINDS.items()))
    statements = [each.strip().replace("|", "; ") + ";" for each in text.split(";")[:-1]]
    lines = [f"AT {declaration}"]
    for _ in range(_STATEMENTS):
        guard = dice.choice(["", "", f"if (argc > {dice.randint(1, 3)}) "])
        lines.append(f"{guard}{{ AT {dice.choice(statements)} }}")
    numbers = ["0", "1", "2", "(argc - 1)", "(argc % 2)"]
    lines = [line.replace("N", dice.choice(numbers)) for line in lines]
    return "\n".join([*_PROLOGUE, *lines, "}\n"])


def try_seed(clang: Sequence[str], pikos: Sequence[str], seed: int) -> tuple[int, list[str]]:
    """The number of lines with a fault, and the failures."""
    source = generate(seed)
    with tempfile.TemporaryDirectory(prefix="pikos-oracle-") as name:
        folder = Path(name)
        (folder / "main.cpp").write_text(source)
        flags = ["-std=c++17", "-w", "-D_GLIBCXX_DEBUG", "-fsanitize=address"]
        run_tool([*clang, *flags, "main.cpp", "-o", "main"], folder)
        environment = {**os.environ, **SANITIZER_OPTIONS}
        runs = [
            subprocess.run(
                [folder / "main", *"x" * count], env=environment, capture_output=True, check=False
            )
            for count in _INPUTS
        ]
        report = subprocess.run(
            [*pikos, "main.cpp", "-j1", "-f", "json"], cwd=folder, capture_output=True, check=False
        )
    rows = json.loads(report.stdout)["checks"]
    alarms = [at for at in rows if at["status"] in ("warning", "error") and at["check"] != "sound"]
    faults = {int(run.stdout.split()[-1]) for run in runs if run.returncode}
    passed = {
        int(line) for run in runs for line in run.stdout.split()[: -1 if run.returncode else None]
    }
    missed = faults - {at["line"] for at in alarms}
    denied = {at["line"] for at in alarms if at["status"] == "error"} & passed - faults
    lines = source.splitlines()
    failures = [f"seed {seed}: no alarm for {lines[line - 1]}" for line in sorted(missed)]
    return len(faults), failures + [
        f"seed {seed}: a false error for {lines[at - 1]}" for at in sorted(denied)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.oracle.containers", description=__doc__
    )
    parser.add_argument("--count", type=int, default=100, help="programs (100)")
    parser.add_argument("--clang", default="clang++", help="command")
    parser.add_argument("--pikos", default=f"{sys.executable} -P -m pikos", help="command")
    parser.add_argument("--jobs", "-j", type=int, default=1, help="programs at a time (1)")
    options = parser.parse_args()
    clang, pikos = shlex.split(options.clang), shlex.split(options.pikos)
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda seed: try_seed(clang, pikos, seed), range(options.count)))
    failures = [failure for _, found in results for failure in found]
    faults = sum(count for count, _ in results)
    print(*failures, f"{options.count} programs, {faults} faults, {len(failures)} failed", sep="\n")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
