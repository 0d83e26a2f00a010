"""The comparisons of the warrowing paper."""

from functools import partial

from bench import warrowing
from bench.reproduce import plots
from bench.reproduce.exhibits import (
    NOT_MEASURED,
    Cell,
    Plot,
    Section,
    Sheet,
    geometric_mean,
)
from bench.reproduce.lab import Figures, Lab

_PAPERS_FINDINGS = {
    ("slr1", "two-phase"): "better on most programs",
    ("slr2", "slr1"): "rarely better, 0.7 of the evaluations",
    ("slr3", "slr2"): "better on 15 of 36 programs",
    ("slr4", "slr3"): "better on few, up to 14 times the evaluations",
}


def run(lab: Lab) -> Section:
    section = Section(
        "Warrowing paper",
        "A program point is a basic block, and its value that of its live registers over all "
        "contexts. Evaluations are of right-hand sides. A + stands for flow-insensitive globals.",
    )
    pairs = warrowing.EXPERIMENTS["solvers"] + warrowing.EXPERIMENTS["globals"]
    pairs = list(_PAPERS_FINDINGS) if lab.is_quick else pairs
    found: dict[str, Figures] = {}
    for program in lab.programs(0.1, [0.5]):
        compare = partial(warrowing.compare_on, program.path, pairs, lab.limits, lab.scratch)
        if figures := lab.once(program, f"warrowing, {len(pairs)} comparisons", compare):
            found[program.name] = figures
            for set_up, each in figures["runs"].items():
                if each["outcome"] != "done":
                    lab.left_out[program.name, set_up] = each["complaint"] or each["outcome"]
    totals: list[list[Cell]] = []
    details: list[list[Cell]] = []
    shares: dict[str, list[float]] = {verdict: [] for verdict in warrowing.VERDICTS}
    for ours, theirs in pairs:
        contest = warrowing.Contest(found, ours, theirs)
        title, evaluations = contest.title, contest.counts("evaluations")
        for name, counts in contest.points.items():
            details.append([title, name, *counts.values(), *evaluations[name]])
        ours_in_words = NOT_MEASURED
        if contest.total:
            programs, mean = len(contest.points), geometric_mean(contest.ratios("evaluations"))
            percentages = warrowing.percentages(contest.total)
            for values, share in zip(shares.values(), percentages, strict=True):
                values.append(share)
            totals.append([title, programs, *percentages, mean])
            gains = sum(counts["better"] > 0 for counts in contest.points.values())
            ours_in_words = f"better on {gains} of {programs}, {mean:.2f} of the evaluations"
        if (ours, theirs) in _PAPERS_FINDINGS:
            section.compare(title, _PAPERS_FINDINGS[ours, theirs], ours_in_words)
    headings = ["comparison", "programs", *[f"% {each}" for each in shares], "evaluations, ratio"]
    if totals:
        del shares["equal"]
        drawing = plots.bars([str(row[0]) for row in totals], shares, "% of program points", None)
        section.add(Plot("warrowing", "The points that differ", drawing))
    section.add(Sheet("warrowing", "Precision and cost", headings, totals))
    headings = ["comparison", "program", *warrowing.VERDICTS, "evaluations", "against"]
    section.add(Sheet("warrowing-programs", "The same for each program", headings, details, True))
    return section
