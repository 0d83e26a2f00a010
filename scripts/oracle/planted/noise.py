"""Random statements over numbers, cells and aliases, whose conditions pikos must learn from.

Nobody predicts their values: the probes record them.
"""

from __future__ import annotations

import random

TYPES = ["int", "int", "unsigned", "long", "unsigned long", "short", "signed char", "unsigned char"]

_SCALARS = ["a", "b", "c", "d"]
_CELLS = ["(*p)", "(*q)", "t[0]", "t[2]", "t[a & 3]", "t[b & 3]", "r.first", "r.tag", "shared"]
_EDGES = ["-1", "-3", "127", "128", "255", "-128", "65535", "INT_MAX", "INT_MIN", "0x80000000u"]
_COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]


class Noise:
    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.loops = 0

    def block(self, given: str) -> str:
        choice = self.chance.choice
        starts = [given, f"{given} - 3", "any()", "any() % 9", "any() & 7", "(signed char)any()"]
        lines = [f"{choice(TYPES)} {name} = {choice(starts)};" for name in _SCALARS]
        lines += [
            f"int t[4] = {{{given}, 1, any() & 3, -2}};",
            "struct pair r = {a, b, c};",
            "double f = c;",
            f"int *p = {self._address()}, *q = any() & 1 ? p : {self._address()};",
            *(self._statement(3) for _ in range(self.chance.randint(3, 6))),
            *(f"sink = {place};" for place in [*_SCALARS, "*p", "t[1]", "f > 0"]),
        ]
        return "\n".join(lines)

    def _address(self) -> str:
        return self.chance.choice(["t", "t + 2", "t + (any() & 3)", "&r.first", "&shared"])

    def _place(self) -> str:
        return self.chance.choice(_SCALARS if self.chance.random() < 0.6 else _CELLS)

    def _constant(self) -> str:
        if self.chance.random() < 0.15:
            return self.chance.choice(_EDGES)
        return str(self.chance.randint(0, 9))

    def _number(self, depth: int) -> str:
        choice = self.chance.choice
        if depth <= 0 or self.chance.random() < 0.35:
            return self._place()
        left = self._number(depth - 1)
        right = self._constant() if self.chance.random() < 0.6 else self._number(depth - 1)
        small = self.chance.randint(1, 7)
        match self.chance.randrange(9):
            case 0:
                return f"({choice(TYPES)}){left}"
            case 1 | 2:
                return (
                    f"({choice(['(unsigned)', '(short)', '(long)'])}{left} {choice('+-')} {right})"
                )
            case 3:
                return f"({left} {choice('&&|^')} {right})"
            case 4:
                return f"({left} {choice(['/', '%', '>>'])} {small})"
            case 5:
                return f"({choice(['(unsigned)', '(short)'])}{left} * {choice([small, -small])})"
            case 6:
                return f"((unsigned){left} << {small})"
            case 7:
                return f"({self._condition(depth - 1)} ? {left} : {right})"
        return choice([f"same({left})", f"larger({left}, {right})", self._condition(depth - 1)])

    def _condition(self, depth: int) -> str:
        choice = self.chance.choice
        form = self.chance.randrange(14 if depth > 0 else 10)
        if form >= 10:
            first, second = self._condition(depth - 1), self._condition(depth - 1)
            return f"({choice(['', '!'])}{first} {choice(['&&', '||', '&', '|', '^'])} {second})"
        if form == 0:
            return choice(["(p == q)", "(p != t)", f"(f {choice(_COMPARISONS)} {self._place()})"])
        if form == 1:
            return f"({self._place()}{choice(['++', '--'])} {choice(_COMPARISONS)} 3)"
        right = self._constant() if form < 7 else self._number(depth - 1)
        return f"({self._number(depth)} {choice(_COMPARISONS)} {right})"

    def _body(self, depth: int) -> str:
        statements = [self._statement(depth - 1) for _ in range(self.chance.randint(1, 2))]
        return "\n".join(["{", f"sink = {self._place()};", *statements, "}"])

    def _loop(self, depth: int) -> str:
        self.loops += 1
        i = f"i{self.loops}"
        bound = self.chance.choice(["3", "20", f"({self._place()} & 7)"])
        step = self.chance.randint(1, 3)
        header = self.chance.choice(
            [
                f"int {i} = 0; {i} < {bound}; {i} += {step}",
                f"int {i} = {bound}; {i} >= 0; {i} -= {step}",
                f"unsigned char {i} = 250; {i} != 4; {i}++",
                f"int {i} = 0; {self._condition(1)} && {i} < 9; {i}++",
            ]
        )
        leave = f"if {self._condition(1)} {self.chance.choice(['break', 'continue'])};"
        parts = [self._body(depth), leave, f"{self._place()} = {i};"]
        self.chance.shuffle(parts)
        return "\n".join([f"for ({header}) {{", *parts, "}"])

    def _statement(self, depth: int) -> str:
        match self.chance.randrange(12 if depth > 0 else 6):
            case 0 | 1 | 2:
                return f"{self._place()} = {self._number(2)};"
            case 3:
                return f"{self.chance.choice(_SCALARS)} = {self._condition(1)};"
            case 4:
                return self.chance.choice(
                    ["swap(p, q);", "set_shared(d);", f"p = {self._address()};", "f = f / 2 - a;"]
                )
            case 5:
                return f"((char *)q)[{self.chance.randrange(4)}] = {self._place()};"
            case 6 | 7:
                return f"if {self._condition(2)} {self._body(depth)}"
            case 8 | 9:
                return f"if {self._condition(2)} {self._body(depth)} else {self._body(depth)}"
            case 10:
                return self._loop(depth)
        cases = [f"case {label}:" for label in self.chance.sample(range(-1, 8), 2)]
        arms = [
            f"{case} {self._body(depth - 1)} {self.chance.choice(['break;', ''])}"
            for case in [*cases, "default:"]
        ]
        return "\n".join([f"switch ({self._number(1)}) {{", *arms, "}"])
