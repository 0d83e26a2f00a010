"""What `--cache` saves after an edit of one leaf function."""

import argparse
import json
import re
import statistics
from pathlib import Path
from random import Random
from typing import Any

from bench.tools import BenchError, Table, programs_in, run_pikos
from pikos_frontend.reader import start_reading

_FUNCTION = re.compile(r'^define [^@]*@"?([^"(]+)"?\(.*?^}', re.MULTILINE | re.DOTALL)
_CALL = re.compile(r'\b(?:call|invoke) [^@\n]*(?:@"?([^"(\n]+))?')
_CONSTANT = re.compile(r"(= (?:icmp \w+|add(?: nsw)?) i(?:32|64) %[\w.]+, )(\d{1,6})\b")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of bitcode")
    parser.add_argument("--seed", type=int, default=1, help="of the edits (default: %(default)s)")


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    programs = programs_in(parsed.folder)
    table = Table(programs, "program", "cold fixpoint s", "warm", "ratio", "edited")
    figures: dict[str, dict[str, Any]] = {}
    for number, (name, program) in enumerate(programs.items()):
        try:
            found = figures[name] = _measure(program, parsed, scratch / str(number))
        except BenchError as reason:
            table.row(name, reason)
            continue
        cells = [f"{found[key]:.2f}" for key in ("cold", "warm", "ratio")]
        table.row(name, *cells, found["edited"])
    if not figures:
        raise BenchError("no program was analysed to the end")
    ratio = statistics.median(each["ratio"] for each in figures.values())
    print(f"\nWarm over cold: {ratio:.2f} (median of {len(figures)})")
    return figures


def _measure(program: Path, parsed: argparse.Namespace, folder: Path) -> dict[str, Any]:
    folder.mkdir()
    text, copy = start_reading([str(program)], []).finish(), folder / "program.ll"
    copy.write_text(text, encoding="utf-8")
    cold = _analyse(copy, parsed)
    reached = {row["function"] for row in cold["checks"]}
    name, edited = edit_a_leaf(text, reached, Random(parsed.seed))
    copy.write_text(edited, encoding="utf-8")
    before, after = (each["stats"]["fixpoint_seconds"] for each in (cold, _analyse(copy, parsed)))
    return {"cold": before, "warm": after, "ratio": after / before, "edited": name}


def _analyse(program: Path, parsed: argparse.Namespace) -> dict[str, Any]:
    report = program.with_name("report.json")
    flags = ["--jobs=1", f"--cache={program.with_name('cache')}", "--status-filter=*,-unreachable"]
    whole = run_pikos(program, [*flags, "-f=json", f"--report-file={report}"], parsed, False)
    if whole.outcome != "done":
        raise BenchError(whole.problem)
    result: dict[str, Any] = json.loads(report.read_bytes())
    return result


def edit_a_leaf(text: str, reached: set[str], random: Random) -> tuple[str, str]:
    """Adds 1 to a constant in a function that runs, and that calls none of the program's own."""
    functions = list(_FUNCTION.finditer(text))
    own = {"", *[function[1] for function in functions]}
    leaves = [
        (function, constant)
        for function in functions
        if function[1] in reached and own.isdisjoint(_CALL.findall(function[0]))
        if (constant := _CONSTANT.search(text, function.start(), function.end()))
    ]
    if not leaves:
        raise BenchError("no leaf function has a constant to change")
    function, constant = random.choice(leaves)
    changed = f"{constant[1]}{int(constant[2]) + 1}"
    return function[1], text[: constant.start()] + changed + text[constant.end() :]
