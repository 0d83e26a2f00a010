"""Builds a program of scenarios. Each reads an input, carries it along, and ends in a fault.

The generator follows the exact set of values, so that only the least or the greatest of them
reaches the fault, or just fails to.
"""

from __future__ import annotations

import random
from pathlib import Path
from string import Template

from scripts.oracle.inlining import with_helpers_qualified
from scripts.oracle.planted import faults
from scripts.oracle.planted.carriers import CARRIERS, LARGEST
from scripts.oracle.planted.noise import TYPES, Noise

_PRELUDE = Path(__file__).with_name("prelude.c")
_INPUTS = [  # each gives 0 to $k
    "$y = (unsigned)any() % ($k + 1);",
    "$y = any(); if ($y < 0 || $y > $k) $y = $k;",
    "$y = any(); if ($y > $k) $y = $k; if ($y < 0) $y = 0;",
    "do $y = any(); while (!($y >= 0 && $y <= $k));",
    "while ($y < $k && any() & 3) $y++;",
]
_SCENARIOS = 5


class _Program:
    def __init__(self, seed: int, with_uninitialised: bool) -> None:
        self.chance = random.Random(seed)
        self.families = (
            faults.FAMILIES_WITH_UNINITIALISED if with_uninitialised else faults.FAMILIES
        )
        self.definitions = [_PRELUDE.read_text()]
        self.names = 0

    def _name(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def _expand(self, template: str, **known: object) -> str:
        defaults = {"u": self._name("_"), "T": self.chance.choice(TYPES), "k": self._small()}
        top, _, body = Template(template).substitute(defaults, **known).rpartition("@@")
        if top:
            self.definitions.append(top)
        return f"{{ {body.strip()} }}"

    def _small(self) -> int:
        return self.chance.randint(1, 4)

    def _behind_calls(self, body: str) -> str:
        """Makes a function of a body that turns `x` into `y`, at the end of a chain of calls."""
        for _ in range(self.chance.choice([1, 1, 2, 4])):
            name = self._name("step")
            self.definitions.append(
                f"HELPER int {name}(int x) {{\nint y = 0;\n{body}\nreturn y;\n}}"
            )
            body = f"y = {name}(x);"
        return name

    def _step(self, template: str, given: int, **known: object) -> list[str]:
        """Defines the next variable from the one numbered `given`."""
        x, y = f"v{given}", f"v{given + 1}"
        if self.chance.random() < 0.6:
            return [f"int {y} = 0;", self._expand(template, x=x, y=y, **known)]
        name = self._behind_calls(self._expand(template, x="x", y="y", **known))
        other_call = [f"sink = {name}(0);"] if self.chance.random() < 0.4 else []
        return [*other_call, f"int {y} = {name}({x});"]

    def _scenario(self) -> str:
        chance = self.chance
        k = self._small()
        values = set(range(k + 1))
        lines = ["int v0 = 0;", self._expand(chance.choice(_INPUTS), y="v0", k=k)]
        count = chance.randint(1, 4)
        for given in range(count):
            template, effect = chance.choice(CARRIERS)
            k = self._small()
            lines += self._step(template, given, k=k)
            values = {result for value in values for result in effect(value, k)}
            if max(values) > LARGEST:
                lines.append(f"v{given + 1} %= {LARGEST + 1};")
                values = {value % (LARGEST + 1) for value in values}
        last = f"v{count}"
        if chance.random() < 0.35:
            lines.append(f"{{\n{Noise(chance).block(last)}\n}}")
        if chance.random() < 0.4:
            lines.append(f"{last} = {max(values)} - {last};")
            values = {max(values) - value for value in values}
        edge = max(1, max(values) + (chance.random() < 0.15))
        lines += self._step(chance.choice(chance.choice(self.families)), count, n=edge)
        name = self._name("scenario")
        self.definitions.append("\n".join([f"HELPER void {name}(void) {{", *lines, "}"]))
        return name

    def text(self) -> str:
        calls = [f"if (any() % 3 == 1) {self._scenario()}();" for _ in range(_SCENARIOS)]
        if self.chance.random() < 0.3:
            calls = ["for (int round = 0; round < 3 && any(); round++) {", *calls, "}"]
        text = "\n".join([*self.definitions, "int main(void) {", *calls, "return 0;", "}", ""])
        return with_helpers_qualified(text, self.chance)


def generate(seed: int, with_uninitialised: bool) -> str:
    """Without a sanitizer to stop it, a run would go on after using an uninitialised value."""
    return _Program(seed, with_uninitialised).text()
