"""The entailment paper's tables."""

from pathlib import Path

from bench.entailment import ANALYSES, COSTS, WORKLIST_ORDERS, compare_on, over_guided
from bench.reproduce import plots
from bench.reproduce.exhibits import Cell, Plot, Section, Sheet, geometric_mean, summarised
from bench.reproduce.lab import Figures, Lab
from pikos.fixpoint.entailment import ALGORITHMS


def run(lab: Lab) -> Section:
    section = Section(
        "Entailment paper",
        "Five worklist orders against the guided algorithm. As in the paper, an evaluation that is "
        "suspended counts again when it is resumed. All algorithms find the same solution.",
    )
    limits, others = lab.limits, WORKLIST_ORDERS
    means: list[list[Cell]] = []
    details: list[list[Cell]] = []
    times: dict[str, list[float]] = {}
    for analysis in ANALYSES:
        found: list[Figures] = []
        for program in lab.programs(0.1, [1]):

            def compare(path: Path = program.path, analysis: str = analysis) -> Figures:
                return compare_on(path, analysis, limits.time_limit, limits, lab.scratch)

            figures = lab.once(program, f"entailment, {analysis}, {limits.runs} runs", compare)
            if figures and all(figures[name] for name in ALGORITHMS):
                found.append(figures)
                details += [
                    [analysis, program.name, name, *[figures[name][key] for key in COSTS]]
                    for name in ALGORITHMS
                ]
        if found:
            costs = [
                [geometric_mean(over_guided(found, [name], key)) for key in COSTS]
                for name in others
            ]
            means += [[analysis, name, *own] for name, own in zip(others, costs, strict=True)]
            times[analysis] = [seconds or 0.0 for _, seconds in costs]
        ratios = [geometric_mean(over_guided([each], others, "seconds")) or 1.0 for each in found]
        what = f"Time of the worklist orders over the guided algorithm's, {analysis}"
        section.compare(what, "more than 2", summarised(ratios))
    if times:
        drawing = plots.bars(others, times, "time over the guided algorithm's", 1)
        section.add(Plot("entailment", "Above 1, the guided algorithm is faster", drawing))
    headings = ["analysis", "program", "algorithm", *COSTS]
    section.add(
        Sheet("entailment", "Over the guided algorithm", ["analysis", "algorithm", *COSTS], means),
        Sheet("entailment-programs", "The counts for each program", headings, details, True),
    )
    return section
