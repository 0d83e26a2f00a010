"""The entailment paper's tables."""

from pathlib import Path

from bench import entailment
from bench.reproduce import plots
from bench.reproduce.exhibits import Cell, Plot, Section, Sheet, geometric_mean, summarised
from bench.reproduce.lab import Figures, Lab
from pikos.fixpoint.entailment import ALGORITHMS

_COSTS = ("evaluations", "seconds")


def run(lab: Lab) -> Section:
    section = Section(
        "Entailment paper",
        "Five worklist orders against the guided algorithm. As in the paper, an evaluation that is "
        "suspended counts again when it is resumed. All algorithms find the same solution.",
    )
    limits, others = lab.limits, ALGORITHMS[:-1]
    means: list[list[Cell]] = []
    details: list[list[Cell]] = []
    times: dict[str, list[float]] = {}
    for analysis in entailment.ANALYSES:
        found: list[Figures] = []
        for program in lab.programs(0.1, [1]):

            def compare(path: Path = program.path, analysis: str = analysis) -> Figures:
                return entailment.compare_on(path, analysis, limits.time_limit, limits, lab.scratch)

            figures = lab.once(program, f"entailment, {analysis}, {limits.runs} runs", compare)
            if figures and all(figures[name] for name in ALGORITHMS):
                found.append(figures)
                details += [
                    [analysis, program.name, name, *[figures[name][key] for key in _COSTS]]
                    for name in ALGORITHMS
                ]
        if found:
            costs = [
                [
                    geometric_mean([_over_guided(each, name, key) for each in found])
                    for key in _COSTS
                ]
                for name in others
            ]
            means += [[analysis, name, *own] for name, own in zip(others, costs, strict=True)]
            times[analysis] = [seconds or 0.0 for _, seconds in costs]
        ratios = [
            geometric_mean([_over_guided(each, name, "seconds") for name in others]) or 1.0
            for each in found
        ]
        what = f"Time of the worklist orders over the guided algorithm's, {analysis}"
        section.compare(what, "more than 2", summarised(ratios))
    if times:
        drawing = plots.bars(others, times, "time over the guided algorithm's", 1)
        section.add(Plot("entailment", "Above 1, the guided algorithm is faster", drawing))
    headings = ["analysis", "program", "algorithm", *_COSTS]
    section.add(
        Sheet("entailment", "Over the guided algorithm", ["analysis", "algorithm", *_COSTS], means),
        Sheet("entailment-programs", "The counts for each program", headings, details, True),
    )
    return section


def _over_guided(figures: Figures, algorithm: str, cost: str) -> float:
    return float(max(figures[algorithm][cost], 1e-6) / max(figures["guided"][cost], 1e-6))
