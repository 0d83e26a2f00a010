"""The comparison with IKOS, when it is on PATH."""

import shutil
from functools import partial
from pathlib import Path

from bench import compare
from bench.alarms import total_of
from bench.measure import Run, median
from bench.reproduce import plots
from bench.reproduce.exhibits import NOT_MEASURED, Cell, Plot, Section, Sheet, summarised
from bench.reproduce.lab import Figures, Lab
from bench.tools import LARGE_MIB, LONG_SECONDS, MIB


def run(lab: Lab) -> Section:
    ikos = shutil.which("ikos")
    if ikos is None:
        return Section("Against IKOS", "ikos is not on PATH, so this was not measured.")
    section = Section(
        "Against IKOS",
        "Whole runs with the default checks and intervals. Both tools store every verdict. IKOS "
        "has two threads, or one where it crashes with two, and reads only clang 14's bitcode.",
    )
    rows: list[list[Cell]] = []
    results: list[compare.Comparison] = []
    for program in lab.programs(0.1, [1]):
        measure = partial(_measure, lab, ikos, program.path)
        if figures := lab.once(program, f"pikos and IKOS, {lab.limits.runs} runs", measure):
            result = compare.from_raw_figures(figures)
            results.append(result)
            both = result.alarms.agreement
            alarms = both.lines_with_alarms() if both else (None, None)
            rows.append([program.name, *_cells(result.pikos), *_cells(result.ikos), *alarms])
    section.compare(
        f"IKOS's time over ours, where it needs {LONG_SECONDS} s",
        "",
        summarised(compare.time_ratios(results, LONG_SECONDS)),
    )
    section.compare(
        f"Our memory over IKOS's, where it needs {LARGE_MIB} MiB",
        "",
        summarised(compare.memory_ratios(results, LARGE_MIB * MIB)),
    )
    ours, theirs = NOT_MEASURED, ""
    if agreements := [each.alarms.agreement for each in results if each.alarms.agreement]:
        ours, theirs = (f"{count:,}" for count in total_of(agreements).lines_with_alarms())
    section.compare("Lines with an alarm, of those that both tools reach", theirs, ours)
    pairs = compare.finished_by_both(results)
    times = [(it.seconds, we.seconds) for we, it in pairs]
    sizes = [(it.peak_bytes / MIB, we.peak_bytes / MIB) for we, it in pairs if it.peak_bytes]
    for name, unit, points in (("time", "s", times), ("memory", "MiB", sizes)):
        if points:
            drawing = plots.log_scatter(
                {"programs": points}, f"IKOS, {unit}", f"pikos, {unit}", {"no difference": 1}
            )
            section.add(Plot(f"ikos-{name}", f"{name.capitalize()}, where both finish", drawing))
    headings = ["program", "pikos s", "pikos MiB", "IKOS s", "IKOS MiB"]
    section.add(Sheet("ikos", "Both tools", [*headings, "pikos alarms", "IKOS alarms"], rows))
    return section


def _measure(lab: Lab, ikos: str, path: Path) -> Figures:
    return compare.raw_figures(compare.compare_on(path.absolute(), ikos, lab.limits, lab.scratch))


def _cells(runs: list[Run]) -> list[Cell]:
    typical = median(runs)
    if typical.outcome != "done":
        return [typical.outcome, None]
    return [typical.seconds, typical.peak_bytes / MIB]
