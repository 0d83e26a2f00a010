"""RQ0 of the parallel paper: every schedule finds the same fixpoint."""

from bench.reproduce.exhibits import Cell, Section, Sheet
from bench.reproduce.lab import Lab, SetUp
from pikos.options import usable_cores


def run(lab: Lab) -> Section:
    section = Section(
        "Parallel paper, RQ0: determinism",
        "Each cell is a hash of every row of the report and of the invariants at every block, in "
        "every context, with the default checks and intervals.",
    )
    schedules = ["--solver wto", "-j 1", "-j 2", f"-j {max(usable_cores(), 5)}"]
    set_ups = [SetUp(f"--digest {flags}") for flags in schedules]
    rows: list[list[Cell]] = []
    differing = []
    for program in lab.programs(0.5, [4]):
        runs = lab.alternate(program, set_ups, 1)
        if runs is not None:
            results = [each[0]["result"] for each in runs]
            rows.append([program.name, *results, sum(each[0]["delegated_tasks"] for each in runs)])
            if len(set(results)) > 1:
                differing.append(program.name)
    section.require_identical("Programs with one fixpoint on all schedules", len(rows), differing)
    section.add(Sheet("rq0-digests", "Digests", ["program", *schedules, "tasks sent"], rows))
    return section
