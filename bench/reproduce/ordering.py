"""The time to construct the WPO, against Bourdoncle's algorithm for the WTO."""

from bench.children.ordering import FAMILIES
from bench.reproduce import plots
from bench.reproduce.exhibits import Cell, Plot, Section, Sheet, summarised
from bench.reproduce.lab import Figures, Lab, SetUp
from bench.reproduce.programs import Program

_ALGORITHMS = {"bourdoncle_seconds": "Bourdoncle", "wpo_seconds": "WPO"}


def run(lab: Lab) -> Section:
    section = Section(
        "Parallel paper: constructing the order",
        "The almost-linear construction, which gives both the WPO and the WTO, against "
        "Bourdoncle's recursive one, which gives the WTO alone. Both run interpreted here, though "
        "pikos compiles its own. Each time is the least of three.",
    )
    found: dict[str, Figures] = {}
    for program in lab.programs(0.5, [4]):
        if figures := lab.run(program, SetUp("", "program", "ordering")):
            found[program.name] = figures
    ratios = [_ratio(figures) for figures in found.values()]
    section.compare("Bourdoncle's time over ours, on the programs", "", summarised(ratios))
    empty = lab.scratch / "empty.ll"
    empty.write_text("define i32 @main() { ret i32 0 }\n")
    depths = (10, 100, 1000) if lab.is_quick else (10, 30, 100, 300, 1000, 3000)
    curves: dict[str, list[tuple[float, float]]] = {}
    for family in FAMILIES:
        deepest = None
        for depth in depths:
            set_up = SetUp("", f"{family},{depth}", "ordering")
            if figures := lab.run(Program(family, empty, "graph"), set_up):
                found[f"{family}, {depth} deep"] = figures
                deepest = f"{_ratio(figures):.0f} at depth {depth}"
                for key, name in _ALGORITHMS.items():
                    curves.setdefault(f"{name}, {family}", []).append((depth, figures[key]))
        if deepest:
            section.compare(
                f"The same on the graph '{family}'", "cubic against almost linear", deepest
            )
    if curves:
        drawing = plots.lines(curves, "depth of nesting", "seconds", is_log=True)
        section.add(Plot("ordering", "Time to construct the order", drawing))
    rows: list[list[Cell]] = [
        [name, figures["nodes"], *[1000 * figures[key] for key in _ALGORITHMS], _ratio(figures)]
        for name, figures in found.items()
    ]
    headings = ["graphs", "nodes", *[f"{name}, ms" for name in _ALGORITHMS.values()], "ratio"]
    section.add(Sheet("ordering", "Time to construct the order", headings, rows))
    return section


def _ratio(figures: Figures) -> float:
    return float(figures["bourdoncle_seconds"] / figures["wpo_seconds"])
