"""Time, memory and alarms of pikos and, when it is on PATH, of IKOS."""

import argparse
import shlex
import shutil
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from bench.alarms import IKOS_CHECKS, Agreement, agreement, read_ikos, read_pikos, total_of
from bench.measure import Run, measure, median
from bench.tools import (
    LARGE_MIB,
    LONG_SECONDS,
    MIB,
    BenchError,
    Table,
    print_geometric_mean,
    programs_in,
    run_pikos,
    samples_within,
)
from pikos.options import CHECKS, DEFAULT_CHECKS, OptionError, select


class Alarms(NamedTuple):
    pikos_share: float | None  # of the lines that it reaches
    ikos_share: float | None
    agreement: Agreement | None


class Comparison(NamedTuple):
    pikos: list[Run]
    ikos: list[Run]
    ikos_jobs: int
    alarms: Alarms


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of bitcode, from clang 14 for IKOS")
    parser.add_argument("--analyses", metavar="LIST", help="the checks, for both tools")
    parser.add_argument("--ikos-flags", default="", metavar="FLAGS", help="like --pikos-flags")


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    programs = programs_in(parsed.folder)
    ikos = shutil.which("ikos")
    headings = ["program", "pikos s", "MiB", "alarms"]
    if ikos is None:
        print("ikos is not on PATH, so only pikos is measured.\n")
    else:
        headings += ["IKOS s", "MiB", "alarms", "threads"]
    table = Table(programs, *headings)
    results = {}
    for name, program in programs.items():
        results[name] = result = compare_on(program, ikos, parsed, scratch)
        cells = _cells(result.pikos, result.alarms.pikos_share)
        if ikos is not None:
            cells += [*_cells(result.ikos, result.alarms.ikos_share), str(result.ikos_jobs)]
        table.row(name, *cells)
        for tool, runs in (("pikos", result.pikos), ("IKOS", result.ikos)):
            if runs and runs[-1].complaint:
                print(f"{name}: {tool}: {runs[-1].complaint}", file=sys.stderr)
    _print_ratios(list(results.values()))
    _print_agreement(
        {name: r.alarms.agreement for name, r in results.items() if r.alarms.agreement}
    )
    return {name: raw_figures(result) for name, result in results.items()}


def compare_on(
    program: Path, ikos: str | None, parsed: argparse.Namespace, scratch: Path
) -> Comparison:
    try:
        checks = ",".join(sorted(select("--analyses", parsed.analyses, CHECKS, DEFAULT_CHECKS)))
    except OptionError as error:
        raise BenchError(str(error)) from error
    # Each tool stores every verdict, and neither makes a report for people.
    report, database = scratch / "pikos.json", scratch / "ikos.db"
    pikos_flags = [f"-a={checks}", "-f=json", "--status-filter=*", f"--report-file={report}"]
    common = ",".join([check for check in checks.split(",") if check in IKOS_CHECKS])
    ikos_flags = [f"-a={common}", "-q", "--format=no", "--progress=no", f"--output-db={database}"]
    ikos_flags += [f"--temp-dir={scratch / 'ikos'}", *shlex.split(parsed.ikos_flags)]
    ours: list[Run] = []
    theirs: list[Run] = []
    jobs = 2
    while _needs_more(ours, parsed.runs) or (ikos and _needs_more(theirs, parsed.runs)):
        if _needs_more(ours, parsed.runs):
            ours.append(run_pikos(program, pikos_flags, parsed))
        if ikos and _needs_more(theirs, parsed.runs):
            command = [ikos, f"-j{jobs}", *ikos_flags, str(program)]
            theirs.append(measure(command, parsed.time_limit, samples=samples_within(parsed)))
            if theirs[-1].outcome == "failed" and jobs > 1:
                theirs, jobs = [], 1
    # In another process, because a child's high-water mark starts at this one's.
    with ProcessPoolExecutor(1) as reader:
        outputs = (report if _done(ours) else None, database if _done(theirs) else None)
        return Comparison(ours, theirs, jobs, reader.submit(_read_alarms, *outputs).result())


def finished_by_both(results: list[Comparison]) -> list[tuple[Run, Run]]:
    """The medians of pikos and of IKOS."""
    return [(median(r.pikos), median(r.ikos)) for r in results if r.alarms.agreement]


def time_ratios(results: list[Comparison], least_seconds: float) -> list[float]:
    """IKOS's time over pikos's, where IKOS needs at least so long."""
    pairs = finished_by_both(results)
    return [ikos.seconds / ours.seconds for ours, ikos in pairs if ikos.seconds >= least_seconds]


def memory_ratios(results: list[Comparison], least_bytes: int) -> list[float]:
    """pikos's memory over IKOS's, where IKOS needs at least so much."""
    peaks = [(ours.peak_bytes, ikos.peak_bytes) for ours, ikos in finished_by_both(results)]
    return [ours / ikos for ours, ikos in peaks if ikos >= least_bytes]


def _done(runs: list[Run]) -> bool:
    return bool(runs) and runs[-1].outcome == "done"


def _needs_more(runs: list[Run], wanted: int) -> bool:
    return not runs or (_done(runs) and len(runs) < wanted)


def _read_alarms(report: Path | None, database: Path | None) -> Alarms:
    ours = read_pikos(report) if report else None
    theirs = read_ikos(database) if database else None
    return Alarms(
        pikos_share=ours.alarm_share() if ours else None,
        ikos_share=theirs.alarm_share() if theirs else None,
        agreement=agreement(ours, theirs) if ours and theirs else None,
    )


def _cells(runs: list[Run], alarm_share: float | None) -> list[str]:
    typical = median(runs)
    if typical.outcome != "done":
        return [typical.outcome, "-", "-"]
    return [f"{typical.seconds:.2f}", f"{typical.peak_bytes / MIB:.0f}", f"{alarm_share:.1%}"]


def _print_ratios(results: list[Comparison]) -> None:
    print(f"\npikos finished {sum(_done(r.pikos) for r in results)} of {len(results)}")
    if any(result.ikos for result in results):
        print(f"IKOS finished {sum(_done(r.ikos) for r in results)} of {len(results)}")
    for scope, least in (("", 0), (f", where IKOS needs {LONG_SECONDS} s", LONG_SECONDS)):
        print_geometric_mean(f"IKOS's time over pikos's{scope}", time_ratios(results, least))
    for scope, least in (("", 1), (f", where IKOS needs {LARGE_MIB} MiB", LARGE_MIB * MIB)):
        print_geometric_mean(f"pikos's memory over IKOS's{scope}", memory_ratios(results, least))


def _print_agreement(agreements: dict[str, Agreement]) -> None:
    if not agreements:
        return
    total = total_of(list(agreements.values()))
    print("\nLines that both tools reach, those of them with an alarm, and lines that one reaches:")
    headings = ("program", "both", "pikos alarms", "IKOS alarms", "only pikos", "only IKOS")
    table = Table(agreements, *headings)
    for name, one in [*agreements.items(), ("total", total)]:
        alarms = one.lines_with_alarms()
        table.row(name, one.common_lines, *alarms, one.only_pikos_reaches, one.only_ikos_reaches)
    print()
    table = Table(CHECKS, "check", "pikos alarms", "IKOS alarms")
    for check in CHECKS:
        if total.pikos_alarms[check] or total.ikos_alarms[check]:
            table.row(check, total.pikos_alarms[check], total.ikos_alarms[check])


def raw_figures(result: Comparison) -> dict[str, object]:
    alarms = result.alarms
    return {
        "pikos_runs": [each._asdict() for each in result.pikos],
        "pikos_alarm_share": alarms.pikos_share,
        "ikos_runs": [each._asdict() for each in result.ikos],
        "ikos_alarm_share": alarms.ikos_share,
        "ikos_jobs": result.ikos_jobs if result.ikos else None,
        "agreement": alarms.agreement._asdict() if alarms.agreement else None,
    }


def from_raw_figures(figures: dict[str, Any]) -> Comparison:
    ours, theirs = ([Run(**run) for run in figures[key]] for key in ("pikos_runs", "ikos_runs"))
    both = None
    if raw := figures["agreement"]:
        counters = {key: Counter(raw[key]) for key in ("pikos_alarms", "ikos_alarms")}
        both = Agreement(**{**raw, **counters})
    alarms = Alarms(figures["pikos_alarm_share"], figures["ikos_alarm_share"], both)
    return Comparison(ours, theirs, figures["ikos_jobs"], alarms)
