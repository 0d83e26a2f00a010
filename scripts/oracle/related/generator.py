"""Builds a program of scenarios. Each derives its variables from one input, and disturbs them.

An interval says little of their differences, which the program computes for the probes to record.
"""

from __future__ import annotations

import random
from pathlib import Path
from string import Template

from scripts.oracle.inlining import with_helpers_qualified
from scripts.oracle.related import templates

_PRELUDE = Path(__file__).with_name("prelude.c")
_TYPES = [f"{sign}int{bits}_t" for bits in (8, 16, 32, 32, 64) for sign in ("", "u")]
_COMPARISONS = ["<", "<=", "==", "!=", ">", ">="]
_SCENARIOS = 4
_DEEPEST = 2
_ADDRESSED = ["*heap", "record.first", "record.second", "row[0]", "row[1]", "kept"]


class _Scenario:
    def __init__(self, chance: random.Random, name: str, types: list[str]) -> None:
        self.chance = chance
        self.name = name
        self.type = chance.choice(types)
        self.types = types
        # A few places, so that statements often meet at one.
        self.addressed = chance.sample([*_ADDRESSED, f"{name}_global"], 3)
        self.alike = [*self.addressed, "x0", "x1"]
        self.places = [*self.alike, "y0", "y1"]
        self.element = chance.choice(types)

    def _expand(self, template: str, **known: object) -> str:
        chance = self.chance
        a, b = chance.sample(self.alike, 2)
        p, q = chance.choices(self.addressed, k=2)
        return Template(template).substitute(
            known,
            a=f"({a})",
            b=f"({b})",
            c=f"({chance.choice(self.places)})",
            p=f"(&{p})",
            q=f"(&{q})",
            k=chance.randint(1, 3),
            op=chance.choice(_COMPARISONS),
            T=self.type,
            U=chance.choice(_TYPES),
            E=self.element,
        )

    def _origin(self) -> str:
        """Small, anything, or close to a limit of some type, most often its own."""
        chance = self.chance
        limit = chance.choice([self.type, self.type, *self.types]).removesuffix("_t").upper()
        least = "0" if limit.startswith("U") else f"{limit}_MIN"
        return chance.choice(
            [
                "below(8)",
                "10 + below(50)",
                "10 + below(50)",
                "(int)below(8) - 4",
                "any()",
                f"{limit}_MAX - {chance.choice([0, 3, 6])} - (int)below(8)",
                f"{least} + {chance.choice([0, 3])} + (int)below(8)",
            ]
        )

    def _statements(self, count: int, depth: int) -> str:
        chance = self.chance
        lines = []
        for _ in range(count):
            if depth < _DEEPEST and chance.random() < 0.25:
                body = self._statements(chance.randint(0, 2), depth + 1)
                lines.append(self._expand(chance.choice(templates.COMPOUNDS), body=f"\n{body}\n"))
            else:
                lines.append(self._expand(chance.choice(templates.CHANGES)))
            for template in chance.choices(templates.OBSERVATIONS, k=chance.randint(0, 2)):
                lines.append(self._expand(template))
        return "\n".join(lines)

    def _use_of_block(self) -> list[str]:
        chance = self.chance
        lines = [self._expand(chance.choice(templates.BLOCKS)), self._statements(1, _DEEPEST)]
        for over in ("0", "0", chance.choice("01")):
            lines.append(self._expand(chance.choice(templates.USES), over=over))
        return [*lines, "escaped = block;"]

    def text(self) -> str:
        chance = self.chance
        lines = [
            f"static {self.type} {self.name}_global;",
            f"HELPER void {self.name}(void) {{",
            f"struct fields {{ {self.type} first, second; }} record = {{0}};",
            f"{self.type} x0, x1, kept, row[2] = {{0}}, *heap = new_{self.type}(0);",
            f"{chance.choice(_TYPES)} y0; {chance.choice(_TYPES)} y1;",
            f"{self.type} origin = {self._origin()};",
            f"{chance.choice(['int', 'int', 'unsigned', 'size_t', 'short'])} size = 1 + below(8);",
            *[f"{place} = origin + {chance.randint(0, 2)};" for place in self.places],
            self._statements(chance.randint(2, 5), 0),
            *[f"gap({place}, origin);" for place in self.places],
            *self._use_of_block(),
            "}",
        ]
        return "\n".join(lines)


def generate(seed: int) -> str:
    chance = random.Random(seed)
    types = chance.choices(_TYPES, k=2)
    names = [f"scenario{number}" for number in range(_SCENARIOS)]
    lines = [
        _PRELUDE.read_text(),
        *[f"HELPERS({type})" for type in sorted(set(types))],
        *[_Scenario(chance, name, types).text() for name in names],
        "int main(void) {",
        *[f"if (any() & 1) {name}();" for name in names],
        "return 0;\n}\n",
    ]
    return with_helpers_qualified("\n".join(lines), chance)
