"""The programs mark what their calls reach: at least (CALLS), exactly (ONLY), or by a callback."""

import re
from functools import cache
from pathlib import Path

import pytest

from pikos.driver.reading import read_module
from pikos.fixpoint.entailment import ALGORITHMS
from pikos.fixpoint.entailment.catalogue import make_solver
from pikos.pointsto.analysis import solve
from pikos.pointsto.chains import def_use_chains
from pikos.pointsto.world import World
from pikos.resolving import resolve, roots_of
from pikos.semantics.library.effects import library_of

PROGRAMS = Path(__file__).parent / "programs"
NAMES = sorted(path.name for path in PROGRAMS.iterdir())


@cache
def module_of(name):
    return read_module([str(PROGRAMS / name)], ["-w"])


def line_of(name, text):
    lines = (PROGRAMS / name).read_text().splitlines()
    (number,) = [at for at, line in enumerate(lines, 1) if text in line]
    return number


@pytest.mark.parametrize("libc", [True, False])
@pytest.mark.parametrize("name", NAMES)
def test_marked_calls(name, libc):
    graph, _ = resolve(module_of(name), None, libc, False)
    lines = enumerate((PROGRAMS / name).read_text().splitlines(), 1)
    marks = [(at, re.search(r"// (CALLS|ONLY|BACK) (.*)", line)) for at, line in lines]
    marks = [(at, mark[1], set(mark[2].split())) for at, mark in marks if mark]
    assert marks
    for line, mark, expected in marks:
        kinds = ("callback",) if mark == "BACK" else ("indirect", "escaped")
        found = {
            call.callee
            for call in graph.calls
            if call.place.line == line and call.place.file.endswith(name) and call.kind in kinds
        }
        if libc and mark == "ONLY":
            assert found == expected, line
        elif libc or mark != "BACK":
            assert found >= expected, line


def test_figure_3_has_the_values_of_figure_6():
    _, chains = resolve(module_of("figure3.c"), None, True, True)

    def read_of_c(label):
        line = line_of("figure3.c", label)
        (chain,) = [at for at in chains if at.place.line == line and at.variables == ["c"]]
        return chain.value, {definition.place.line for definition in chain.definitions}

    n5, n14, n15 = (line_of("figure3.c", label) for label in ("n5", "n14", "n15"))
    assert read_of_c("n11") == (1, {n5, n14})
    assert read_of_c("n13") == (None, {n14, n15})


@pytest.mark.parametrize("name", ["figure3.c", "memory.c", "callbacks.c"])
def test_all_algorithms_reach_the_same_post_solution(name):
    world = World(module_of(name), library_of(module_of(name), True))
    results = []
    for algorithm in ALGORITHMS:
        graph = None
        for _ in range(2):
            solver = make_solver(algorithm)
            graph = solve(world, roots_of(world, None), solver, graph, True)
            changes = solver.changes
            for node in graph.nodes():
                solver.wake(node)
            solver.solve()
            assert solver.changes == changes
        results.append((graph.outcome(), def_use_chains(graph)))
    assert all(result == results[0] for result in results)


def chains_in(tmp_path, source):
    path = tmp_path / "program.c"
    path.write_text(source)
    _, chains = resolve(read_module([str(path)], ["-w"]), None, True, True)
    return {
        (chain.place.line, *chain.variables): [
            each.place.line if each.kind == "write" else each.kind for each in chain.definitions
        ]
        for chain in chains
    }


def test_def_use_chains(tmp_path):
    chains = chains_in(
        tmp_path,
        """int g = 1, kept; void keep(int *); int puts(const char *);
        struct { int x, y; } s;
        int main(int n, char **v) {
            int i = g;
            while (n) i++, n--;
            int *p = i ? &s.x : &g;
            s.x = 1;
            s.y = 2;
            g = 3;
            *p = 4;
            keep(&kept);
            kept = 5;
            return s.x +
                   s.y +
                   g + kept + i;
        }""",
    )
    assert chains[4, "g"] == ["initialiser"]
    assert chains[5, "n"] == ["parameter", 5]
    assert chains[13, "s"] == [7, 10]
    assert chains[14, "s"] == [8]
    assert chains[15, "g"] == [9, 10]
    assert chains[15, "kept"] == ["initialiser", "unknown", 12]
    assert chains[15, "i"] == [4, 5]
