"""`python -m scripts.oracle.containers`: no fault with a standard container may lack an alarm.

Programs run under `_GLIBCXX_DEBUG` and AddressSanitizer. Their input is the number of arguments.
"""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from scripts.oracle.seeds import run_seeds
from scripts.oracle.toolchain import SANITIZER_OPTIONS, run_tool

_INPUTS = range(4)
_STATEMENTS = 7
_HEADERS = (
    "algorithm array cstdio deque list map memory optional set string string_view unordered_map "
    "variant vector"
)
# Statements, in which `N` is a small number that may depend on the input, `|` stands for `;`, and
# `CHANGE` for any of those that follow the `--`.
_SEQUENCE = (
    "use(c.front()); use(c.back()); for (auto &x : c) use(x); {auto &r = c.back()|CHANGE|use(r)|};"
    " {auto i = c.begin()|CHANGE|use(*i)|}; for (auto &x : c) {use(x)|if (!sink++) CHANGE|};"
    " if (!c.empty()) {CHANGE|use(c.front())|}; use(*std::next(c.begin(), N)); use(*c.rbegin());"
    " use(*std::find(c.begin(), c.end(), V)); use(*std::prev(c.end()));"
)
_INDEXED = (
    "use(c[N]); for (size_t i = 0, n = c.size()|i < n|i++) {if (!i) CHANGE|use(c[i])|};"
    " if (c.size() > 1) use(c[N]); use(*(c.begin() + N)); std::sort(c.begin() + N, c.end());"
)
_CHANGES = (
    "-- c.push_back(V); c.pop_back(); c.resize(N); c.clear(); c.insert(c.begin(), V);"
    " c.erase(c.begin()); c.erase(std::remove(c.begin(), c.end(), V), c.end()); c = {V, V};"
    " decltype(c)(c).swap(c);"
)
_TABLE = (
    "use(*c.find(N)); use(*c.begin()); for (auto &x : c) {use(x)|if (!sink++) CHANGE|};"
    " {auto i = c.find(2)|if (i != c.end()) {CHANGE|use(*i)|}};"
    " for (auto i = c.begin()|i != c.end()|) if (N) c.erase(i++)|else use(*i++);"
    " -- c.erase(N); c.clear(); c.erase(c.begin()); c.insert(V);"
)
_POINTER = (
    "use(*c); {int *p = c.get()|CHANGE|use(*p)|}; if (c) {CHANGE|use(*c)|};"
    " -- c.reset(); c.reset(new int(1)); {auto d = std::move(c)|};"
)
# By declaration: a value for `V`, and the statements.
_KINDS = {
    "std::vector<int> c(N + 1);": (
        "N",
        f"use(c.data()[N]);{_SEQUENCE}{_INDEXED}{_CHANGES} c.reserve(4);",
    ),
    "std::vector<std::string> c(N + 1);": (
        "std::string(N * 20, 'a')",
        "use(c[N].back()); {auto p = c[0].c_str()|CHANGE|use(*p)|};"
        f"{_SEQUENCE}{_INDEXED}{_CHANGES}",
    ),
    "text c(N + 1, 'a');": (
        "'a'",
        "{const char *p = c.c_str()|CHANGE|use(*p)|}; {std::string_view v = c|CHANGE|use(v[N])|};"
        f"{_SEQUENCE}{_INDEXED}{_CHANGES} c.append(N * 9, 'x'); c = c.substr(c.size() / 2);",
    ),
    "std::deque<int> c(N + 1);": (
        "N",
        f"{_SEQUENCE}{_INDEXED}{_CHANGES} c.push_front(1); c.pop_front();",
    ),
    "std::list<int> c(N + 1);": (
        "N",
        f"{_SEQUENCE}{_CHANGES} c.reverse(); c.remove(N); c.pop_front();",
    ),
    "std::map<int, int> c{{N, 1}, {2, 2}};": ("{N, 1}", f"use(*--c.end());{_TABLE} c[N] = 1;"),
    "std::set<int> c{N, 2};": ("N", f"use(*--c.lower_bound(N));{_TABLE}"),
    "std::unordered_map<int, int> c{{N, 1}, {2, 2}};": ("{N, 1}", f"{_TABLE} c.rehash(99);"),
    'std::optional<std::string> c = "a";': (
        '"longer than a small string"',
        "use(*c); if (c) {CHANGE|use(*c)|}; {auto p = c->c_str()|CHANGE|use(*p)|};"
        " -- c.reset(); c = V; c.emplace();",
    ),
    "std::variant<int, std::string> c;": (
        '"longer than a small string"',
        "use(*std::get_if<0>(&c));"
        " if (auto s = std::get_if<1>(&c)) {auto p = s->c_str()|CHANGE|use(*p)|};"
        " -- c = V; c = 1;",
    ),
    "auto c = std::make_shared<int>(N);": ("", f"{{auto d = c|CHANGE|use(*d)|}};{_POINTER}"),
    "auto c = std::make_unique<int>(N);": ("", f"{_POINTER} delete c.release();"),
    "std::array<int, 3> c{};": ("", "use(c[N]); c[N + 1] = 1; -- c.fill(N);"),
}
_PROLOGUE = [
    *(f"#include <{name}>" for name in _HEADERS.split()),
    "#ifdef __IKOS__",
    "#define AT",
    "using text = std::string;",
    "#else",
    '#define AT std::printf("%d\\n", __LINE__), std::fflush(stdout);',
    "#include <debug/string>",  # the plain one does not check its iterators
    "using text = __gnu_debug::string;",
    "#endif",
    "static volatile int used, never; static unsigned sink;",
    "static int number(int value) { return value; }",
    "static int number(const std::string &value) { return value.c_str()[0]; }",
    "static int number(const std::pair<const int, int> &value) { return value.second; }",
    "#define use(...) (used = number(__VA_ARGS__))",
    "template <class F> void twice(F f) { f(); if (never) f(); }",
    "int main(int argc, char **) {",
]


def _statements(text: str) -> list[str]:
    return [each.strip().replace("|", "; ") + ";" for each in text.split(";")[:-1]]


def _is_merged(seed: int) -> bool:
    return seed % 3 == 2


def generate(seed: int) -> str:
    """One statement on each line. Some seeds put each change into a call that is merged."""
    dice = random.Random(seed)
    declaration, (value, text) = dice.choice(sorted(_KINDS.items()))
    uses, changes = map(_statements, text.split("-- "))
    if _is_merged(seed):
        changes = [f"twice([&] {{ {change} }});" for change in changes]
    lines = [f"AT {declaration}"]
    for _ in range(_STATEMENTS):
        guard = dice.choice(["", "", f"if (argc > {dice.randint(1, 3)}) "])
        statement = dice.choice(dice.choice([uses, changes]))
        statement = statement.replace("CHANGE", f"{{ {dice.choice(changes)} }}")
        lines.append(f"{guard}{{ AT {statement} }}")
    numbers = ["0", "1", "2", "(argc - 1)", "(argc % 2)"]
    lines = [line.replace("V", value).replace("N", dice.choice(numbers)) for line in lines]
    return "\n".join([*_PROLOGUE, *lines, "}\n"])


def _lines_of(row: dict[str, Any]) -> list[int]:
    """A fault in `number` counts for its caller's line."""
    return [row["line"], *(call["line"] for call in row["call_chain"])]


def try_seed(clang: Sequence[str], pikos: Sequence[str], seed: int) -> tuple[int, list[str]]:
    """The number of lines with a fault, and the failures."""
    source = generate(seed)
    merging = ["--merge-contexts", "always"] if _is_merged(seed) else []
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
            [*pikos, "main.cpp", "-j1", "-f", "json", *merging],
            cwd=folder,
            capture_output=True,
            check=False,
        )
    rows = json.loads(report.stdout)["checks"]
    alarms = [at for at in rows if at["status"] in ("warning", "error") and at["check"] != "sound"]
    faults = {int(run.stdout.split()[-1]) for run in runs if run.returncode}
    passed = {
        int(line) for run in runs for line in run.stdout.split()[: -1 if run.returncode else None]
    }
    missed = faults - {line for at in alarms for line in _lines_of(at)}
    denied = {at["line"] for at in alarms if at["status"] == "error"} & passed - faults
    lines = source.splitlines()
    failures = [f"seed {seed}: no alarm for {lines[line - 1]}" for line in sorted(missed)]
    return len(faults), failures + [
        f"seed {seed}: a false error for {lines[at - 1]}" for at in sorted(denied)
    ]


if __name__ == "__main__":
    sys.exit(run_seeds("containers", __doc__, "clang++", try_seed))
