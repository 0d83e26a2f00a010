"""RQ1 and RQ2 of the parallel paper, and its path-based tasks."""

import statistics
from collections.abc import Callable
from typing import NamedTuple

from bench.children.analysis import SINGLE_NODES
from bench.reproduce import plots
from bench.reproduce.exhibits import Cell, Plot, Section, Sheet, summarised
from bench.reproduce.lab import Lab, SetUp, median_of
from bench.reproduce.programs import Program
from bench.tools import LONG_SECONDS
from pikos.options import usable_cores

NO_CHECKS = "--no-checks"  # as in the paper

_PAPERS_MEANS = {2: "1.58", 4: "2.14", 6: "2.31", 8: "2.42"}
_MEANS: dict[str, Callable[[list[float]], float]] = {
    "arithmetic": statistics.fmean,
    "geometric": statistics.geometric_mean,
    "harmonic": statistics.harmonic_mean,
}
_MOST_LISTED = 5
_LEAST_RUNS = 3  # the ratio of two single runs is mostly noise


class Timing(NamedTuple):
    program: Program
    sequential: float  # seconds in the fixpoint
    parallel: dict[int, float]  # by the number of processes
    single_nodes: float  # with two processes
    whole_speedup: float  # of the whole run, with two processes

    def speedup(self, jobs: int) -> float:
        return self.sequential / self.parallel[jobs]


def job_counts() -> list[int]:
    cores = max(usable_cores(), 2)
    return sorted({1, 2, cores, *[jobs for jobs in (4, 6, 8, 12, 16, 32, 64) if jobs < cores]})


def timings(lab: Lab) -> list[Timing]:
    counts = job_counts()
    set_ups = [SetUp(f"{NO_CHECKS} --solver wto"), SetUp(f"{NO_CHECKS} -j 2", SINGLE_NODES)]
    set_ups += [SetUp(f"{NO_CHECKS} -j {jobs}") for jobs in counts]
    found = []
    for program in lab.programs(2, [4, 16]):
        runs = lab.alternate(program, set_ups, max(lab.limits.runs, _LEAST_RUNS))
        if runs is not None:
            sequential, single, *parallel = (median_of(each, "fixpoint_seconds") for each in runs)
            whole = median_of(runs[0], "seconds") / median_of(runs[2 + counts.index(2)], "seconds")
            by_jobs = dict(zip(counts, parallel, strict=True))
            found.append(Timing(program, sequential, by_jobs, single, whole))
    return found


def run(lab: Lab) -> Section:
    section = Section(
        "Parallel paper, RQ1 and RQ2: speed-up",
        "The time in the fixpoint with sequential WTO iteration, over that on the WPO with k "
        "processes, as medians of three runs or more. With k = 1 it mostly shows the noise. "
        "Checks are off, as in the paper, and both sides memoise calls. The paper kept "
        "only programs on which its baseline, which has no memo, took five minutes or more.",
    )
    found = timings(lab)
    long = [each for each in found if each.sequential >= LONG_SECONDS]
    for jobs in job_counts()[1:]:
        for scope, chosen in (("all runs", found), (f"runs of {LONG_SECONDS} s or more", long)):
            section.compare(
                f"Speed-up with {jobs} processes, {scope}",
                _PAPERS_MEANS.get(jobs, ""),
                summarised([each.speedup(jobs) for each in chosen]),
            )
    if found:
        _show_performance(section, found, 4 if 4 in job_counts() else job_counts()[-1])
        _show_scalability(section, found)
        _show_ablation(section, found)
    return section


def _show_performance(section: Section, found: list[Timing], jobs: int) -> None:
    points = {"programs": [(each.sequential, each.parallel[jobs]) for each in found]}
    guides = {"no difference": 1.0, f"{jobs} times as fast": 1 / jobs}
    scatter = plots.log_scatter(points, "sequential, s", f"{jobs} processes, s", guides)
    speedups = [each.speedup(jobs) for each in found]
    best = sorted(found, key=lambda each: -each.speedup(jobs))[:_MOST_LISTED]
    longest = sorted(found, key=lambda each: -each.sequential)[:_MOST_LISTED]
    sample: list[list[Cell]] = [
        [among, each.program.name, each.sequential, each.parallel[jobs], each.speedup(jobs)]
        for among, chosen in (("best", best), ("longest", longest))
        for each in chosen
    ]
    means: list[list[Cell]] = [
        [count, *[mean([each.speedup(count) for each in found]) for mean in _MEANS.values()]]
        for count in job_counts()
    ]
    headings = ["among the", "program", "sequential s", f"{jobs} processes s", "speed-up"]
    section.add(
        Plot("rq1-scatter", "Time in the fixpoint (figure 6a)", scatter),
        Plot(
            "rq1-histogram",
            "Speed-ups (figure 6b)",
            plots.histogram(speedups, 0.25 if jobs > 2 else 0.1, f"speed-up, {jobs} processes"),
        ),
        Sheet("rq1-means", "The three means of the speed-up", ["processes", *_MEANS], means),
        Sheet("rq1-best-and-longest", "The best and the longest (table 3)", headings, sample),
    )


def _show_scalability(section: Section, found: list[Timing]) -> None:
    counts = job_counts()
    speedups = [[each.speedup(jobs) for jobs in counts] for each in found]
    slopes = [statistics.linear_regression(counts, each).slope for each in speedups]
    groups = {jobs: [each.speedup(jobs) for each in found] for jobs in counts}
    rows: list[list[Cell]] = [
        [each.program.name, each.sequential, *own, slope, each.whole_speedup]
        for each, own, slope in zip(found, speedups, slopes, strict=True)
    ]
    headings = ["program", "sequential s", *[f"k = {jobs}" for jobs in counts], "coefficient"]
    section.compare(
        f"Highest scalability coefficient (ours for k up to {counts[-1]}, theirs up to 8)",
        "0.72",
        f"{max(slopes):.2f}",
    )
    section.add(
        Plot(
            "rq2-distribution",
            "Speed-ups by the number of processes (figure 7)",
            plots.boxes_and_violins(groups, "processes", "speed-up"),
        ),
        Plot(
            "rq2-coefficients",
            "The slope of each program's speed-up over k (figure 8b)",
            plots.at_least(slopes, "scalability coefficient"),
        ),
        Sheet("rq2-speedups", "Speed-ups", [*headings, "whole run, k = 2"], rows),
    )


def _show_ablation(section: Section, found: list[Timing]) -> None:
    single = [each.sequential / each.single_nodes for each in found]
    paths = [each.speedup(2) for each in found]
    section.compare(
        "Speed-up with 2 processes when a task is one node", "as low as 0.74", summarised(single)
    )
    rows: list[list[Cell]] = [
        [each.program.name, path, node]
        for each, path, node in zip(found, paths, single, strict=True)
    ]
    points = {"programs": list(zip(single, paths, strict=True))}
    scatter = plots.log_scatter(
        points, "speed-up, single nodes", "speed-up, whole paths", {"no difference": 1}
    )
    caption = "Whole paths against single nodes as tasks. Either is sent only if that should pay."
    section.add(
        Plot("ablation", caption, scatter),
        Sheet("ablation", "Speed-ups with 2 processes", ["program", "paths", "nodes"], rows),
    )
