"""Faults lie at the edge only if the generator knows what its templates compute."""

from pathlib import Path
from string import Template

from scripts.oracle.judge import CHECKS
from scripts.oracle.listing import parse
from scripts.oracle.native import observe
from scripts.oracle.planted import faults, generator
from scripts.oracle.planted.carriers import CARRIERS, LARGEST

PRELUDE = Path(generator.__file__).with_name("prelude.c").read_text()


def function(number, template, **known):
    text = Template(template).substitute(known, u=f"_{number}", T="int", k=3, x="x", y="y")
    top, _, body = text.rpartition("@@")
    return f"{top}\nint part{number}(int x) {{ int y = 0; {{ {body} }} return y; }}"


def run_each(oracle, folder, parts, calls):
    """Makes each call in a process of its own, where allocation succeeds. Gives the endings."""
    # The file counts the runs, and `valloc` and `reallocarray` are not made to fail.
    head = [
        "#include <stdlib.h>",
        "#include <string.h>",
        "#define malloc valloc",
        "#define calloc(n, size) memset(valloc((n) * (size)), 0, (n) * (size))",
        "#define realloc(p, size) reallocarray(p, size, 1)",
        "#define HELPER static",
    ]
    cases = [f"case {number}: {call} break;" for number, call in enumerate(calls)]
    main = [
        "int main(void) {",
        'FILE *runs = fopen("runs", "a"); int y, run = ftell(runs); fputc(0, runs); fclose(runs);',
        f"switch (run % {len(calls)}) {{",
        *cases,
        "} }",
    ]
    source = folder / "program.c"
    source.write_text("\n".join([*head, PRELUDE, *parts, *main]))
    listing = parse(oracle.tools.emit(source, "0"))
    seen = observe(oracle.tools, listing, folder, 0, len(calls), may_fault=True)
    return [run.ending for run in seen.runs]


def test_a_seed_gives_one_program():
    assert generator.generate(7, True) == generator.generate(7, True) != generator.generate(8, True)


def test_carriers_compute_what_they_declare(oracle, tmp_path):
    parts, calls = [], []
    for number, (template, effect) in enumerate(CARRIERS):
        parts.append(function(number, template))
        tests = {x: " || ".join(f"y == {y}" for y in effect(x, 3)) for x in (0, 1, 4, LARGEST)}
        calls.append("".join(f"y = part{number}({x}); assert({tests[x]});" for x in tests))
    endings = run_each(oracle, tmp_path, parts, calls)
    assert [CARRIERS[at][0] for at, ending in enumerate(endings) if ending != "exit"] == []


def test_faults_happen_at_the_edge_and_not_before(oracle, tmp_path):
    families = (
        faults.FAMILIES if oracle.tools.memory is None else faults.FAMILIES_WITH_UNINITIALISED
    )
    templates = sorted({template for family in families for template in family})
    parts = [function(number, template, n=3) for number, template in enumerate(templates)]
    calls = [
        f"for (y = 0; y < 20; y++) part{number}({x});"
        for number in range(len(templates))
        for x in ("y % 3", "3")
    ]
    endings = run_each(oracle, tmp_path, parts, calls)
    wrong = [
        template
        for template, before, at in zip(templates, endings[::2], endings[1::2], strict=True)
        if before != "exit" or (at not in CHECKS and "= malloc(" not in template)
    ]
    assert wrong == []
