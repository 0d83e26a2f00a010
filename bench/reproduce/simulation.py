"""Speed-ups on more cores than the machine has, from a replay of each program's task graph."""

import statistics

from bench.reproduce import plots, speedup
from bench.reproduce.exhibits import NOT_MEASURED, Cell, Plot, Section, Sheet, summarised
from bench.reproduce.lab import Lab, SetUp

_COUNTS = (2, 4, 8, 16, 64)
_PAPERS = {2: "1.58", 4: "2.14", 8: "2.42", 16: "9.38 at best"}
_MOST_DRAWN = 8


def run(lab: Lab) -> Section:
    section = Section(
        "Parallel paper: more processes (simulated)",
        "These figures are simulated. One process records the task graph, with the time of each "
        "task and of packing and unpacking it. A replay then schedules it by the engine's rules. "
        "It gives all processes one memo, starts them at no cost and lets none slow another, so "
        "it tends to be optimistic: see its error for k = 2, where the real run is known.",
    )
    set_up = SetUp(speedup.NO_CHECKS, ",".join(map(str, _COUNTS)), "recording")
    simulated: dict[str, list[float]] = {}
    errors: list[float] = []
    rows: list[list[Cell]] = []
    for timing in speedup.timings(lab):
        figures = lab.run(timing.program, set_up)
        if figures is not None:
            name, measured = timing.program.name, timing.speedup(2)
            own = simulated[name] = [figures["speedups"][str(count)] for count in _COUNTS]
            errors.append(100 * (own[0] / measured - 1))
            rows.append([name, figures["tasks"], measured, errors[-1], *own, figures["bound"]])
    for at, count in enumerate(_COUNTS):
        ours = summarised([each[at] for each in simulated.values()])
        section.compare(f"Simulated speed-up with {count} processes", _PAPERS.get(count, ""), ours)
    error = NOT_MEASURED
    if errors:
        mean = statistics.fmean(map(abs, errors))
        error = f"{mean:.0f}% on average ({min(errors):+.0f}% to {max(errors):+.0f}%)"
        best = sorted(simulated, key=lambda name: -simulated[name][-1])[:_MOST_DRAWN]
        curves = {name: list(zip(_COUNTS, simulated[name], strict=True)) for name in best}
        drawing = plots.lines(curves, "processes", "simulated speed-up", is_log=True)
        section.add(Plot("simulated", "Simulated: the programs that scale best", drawing))
    section.compare("Error of the simulation with 2 processes", "", error)
    headings = ["program", "tasks", "measured, k = 2", "error at k = 2, %"]
    headings += [*[f"simulated, k = {count}" for count in _COUNTS], "work / critical path"]
    section.add(Sheet("simulated", "Simulated speed-ups", headings, rows))
    return section
