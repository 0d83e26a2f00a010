"""The lines with an alarm, and the time, at each level of `--precision`."""

import argparse
import json
import statistics
from pathlib import Path
from typing import Any

from bench.tools import Table, programs_in, run_pikos
from pikos.options import ALARMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of bitcode")
    parser.add_argument(
        "--levels", type=int, nargs="+", choices=range(4), default=range(4), help="(default: all)"
    )


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    programs = programs_in(parsed.folder)
    headings = [f"{what} at {level}" for level in parsed.levels for what in ("alarms", "s")]
    table = Table(programs, "program", "checked lines", *headings)
    figures: dict[str, dict[int, dict[str, Any]]] = {}
    for name, program in programs.items():
        runs = {level: _measure(program, level, parsed, scratch) for level in parsed.levels}
        figures[name] = runs
        cells = [cell for each in runs.values() for cell in _cells(each)]
        table.row(name, runs[parsed.levels[0]].get("checked", "-"), *cells)
    print()
    for level in parsed.levels:
        ended = [runs[level] for runs in figures.values() if runs[level].get("checked")]
        if ended:
            share = statistics.fmean(each["alarms"] / each["checked"] for each in ended)
            print(
                f"Level {level}: {sum(each['alarms'] for each in ended)} lines with an alarm, "
                f"{share:.1%} of the checked lines on average, none in "
                f"{sum(not each['alarms'] for each in ended)} of {len(ended)} programs, "
                f"{sum(each['seconds'] for each in ended):.1f} s"
            )
    return figures


def _measure(
    program: Path, level: int, parsed: argparse.Namespace, scratch: Path
) -> dict[str, Any]:
    report = scratch / "report.json"
    flags = [f"--precision={level}", "--jobs=1", "--status-filter=*,-unreachable", "-f=json"]
    whole = run_pikos(program, [*flags, f"--report-file={report}"], parsed, sample_memory=False)
    if whole.outcome != "done":
        return {"problem": whole.problem}
    rows = json.loads(report.read_bytes())["checks"]
    return {
        "checked": len({(row["file"], row["line"]) for row in rows}),
        "alarms": len({(row["file"], row["line"]) for row in rows if row["status"] in ALARMS}),
        "seconds": whole.seconds,
    }


def _cells(figures: dict[str, Any]) -> list[object]:
    if "problem" in figures:
        return [figures["problem"], "-"]
    return [figures["alarms"], f"{figures['seconds']:.1f}"]
