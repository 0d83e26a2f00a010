"""Builds a program of two scenarios, small enough for every stage to finish."""

from __future__ import annotations

import random
from pathlib import Path
from string import Template

from scripts.oracle.idioms.templates import KINDS, Kind
from scripts.oracle.inlining import with_helpers_qualified

_PRELUDE = Path(__file__).with_name("prelude.c")
_COMPOUNDS = [
    "$body",
    "$body",
    "$body",
    "if (any() & 1) { $body }",
    "for (unsigned round = below(3); round--;) { $body }",
]
_FAULTY = 0.2


def _statement(chance: random.Random, choices: list[str]) -> str:
    return Template(chance.choice(choices)).substitute(over=int(chance.random() < _FAULTY))


def _scenario(chance: random.Random, kind: Kind, name: str) -> str:
    lines = [f"HELPER void {name}(void) {{", _statement(chance, kind.starts)]
    for _ in range(chance.randint(2, 4)):
        compound = Template(chance.choice(_COMPOUNDS))
        lines.append(compound.substitute(body=_statement(chance, kind.changes)))
        lines += [_statement(chance, kind.observations) for _ in range(chance.randint(0, 2))]
    return "\n".join([*lines, _statement(chance, kind.observations), "}"])


def generate(kind: str, seed: int) -> str:
    chance = random.Random(seed)
    lines = [
        _PRELUDE.read_text(),
        *[_scenario(chance, KINDS[kind], name) for name in ("first", "second")],
        "int main(void) { if (any() & 1) first(); else second(); return 0; }\n",
    ]
    return with_helpers_qualified("\n".join(lines), chance)
