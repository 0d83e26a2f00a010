"""`python -m scripts.oracle.interrupts`: no fault that an interrupt causes may lack an alarm.

Natively, a handler may be raised before each access of a shared variable. A first interrupt is
tried at every such point, and others follow at random.
"""

from __future__ import annotations

import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from scripts.oracle.seeds import run_seeds
from scripts.oracle.toolchain import run_tool

_HANDLERS = 3
_PROLOGUE = r"""
static volatile int a = 1, b = 2, c = 0, sink;
static int *volatile chosen;
static int table[4], cell;
#ifdef __IKOS__
#define R(x) (x)
#define W(x, v) ((x) = (v))
#define DIVIDE(v) (sink = 100 / (v))
#define INDEX(v) (sink = table[v])
#define FOLLOW(p) (sink = *(p))
#define SET_MASK(v) ({ int m = (v); __asm__ volatile("msr primask, %0" ::"r"(m) : "memory"); })
#define GET_MASK() ({ int m; __asm__ volatile("mrs %0, primask" : "=r"(m)); m; })
#else
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static int masked, level, points, first, odds, faults[999];
static jmp_buf end;
static void point(void);
static void check(int holds, int line) { if (!holds) faults[line] = 1, longjmp(end, 1); }
#define R(x) (point(), (x))
#define W(x, v) ({ __typeof__((x) + 0) w = (v); point(); (x) = w; })
#define DIVIDE(v) check((v) != 0, __LINE__)
#define INDEX(v) check((unsigned)(v) < 4, __LINE__)
#define FOLLOW(p) check((p) != 0, __LINE__)
#define SET_MASK(v) ({ int m = (v); point(); masked = m; point(); })
#define GET_MASK() masked
#define main program
#endif
"""
_NATIVE = r"""
#ifndef __IKOS__
#undef main
static void (*const handlers[])(void) = {handler0, handler1, handler2};
static void point(void) {
  int outer = level;
  if (++points > 3000) longjmp(end, 1);
  if (masked || points < first) return;
  for (int due = points == first; due || rand() % odds == 0; due = 0) {
    int which = rand() % 3;
    if (priorities[which] > outer) level = priorities[which], handlers[which](), level = outer;
  }
}
int main(void) {
  for (int run = 0; run < 40000; run++) {
    a = 1, b = 2, c = 0, chosen = 0, masked = level = points = 0;
    first = 1 + run % 100, odds = 2 + rand() % 30;
    if (!setjmp(end)) program();
  }
  for (int line = 0; line < 999; line++) if (faults[line]) printf("%d\n", line);
}
#endif
"""
# `X` and `Y` are shared variables, and `N` is a small number.
_STATEMENTS = (
    "W(X, N);",
    "W(X, (R(X) + 1) & 3);",
    "W(X, R(Y));",
    "if (R(X) < 3) W(X, R(X) + 1);",
    "if (R(X) > 0) W(X, R(X) - 1);",
    "W(X, 0); W(X, 1);",
    "W(X, 1); DIVIDE(R(X));",
    "if (R(X)) DIVIDE(R(X));",
    "if (R(X) < 3) INDEX(R(X) + 1);",
    "{ int seen = R(X); if (seen) DIVIDE(seen); }",
    "{ int seen = R(X), old = GET_MASK(); SET_MASK(1); if (seen) DIVIDE(R(X)); SET_MASK(old); }",
    "INDEX(R(X));",
    "W(chosen, N ? &cell : 0);",
    "if (R(chosen)) FOLLOW(R(chosen));",
)


def _body(dice: random.Random, count: int) -> list[str]:
    lines = []
    for _ in range(count):
        names = {"X": dice.choice("abc"), "Y": dice.choice("abc"), "N": dice.choice("0123")}
        words = re.split(r"\b([XYN])\b", dice.choice(_STATEMENTS))
        line = "".join(names.get(word, word) for word in words)
        if dice.random() < 0.4:
            line = f"{{ int outer = GET_MASK(); SET_MASK(1); {line} SET_MASK(outer); }}"
        lines.append(line)
    return lines


def generate(seed: int) -> tuple[str, list[int]]:
    """The source, with one statement on each line, and the handlers' priorities."""
    dice = random.Random(seed)
    priorities = [dice.randint(1, 2) for _ in range(_HANDLERS)]
    lines = [_PROLOGUE, f"const int priorities[] = {{{', '.join(map(str, priorities))}}};"]
    for number in range(_HANDLERS):
        lines += [f"void handler{number}(void) {{", *_body(dice, dice.randint(1, 3)), "}"]
    lines += ["static void step(void) {", *_body(dice, 3), "}"]
    lines += ["int main(void) { for (;;) {", "step();", *_body(dice, 3), "step();", "R(sink); } }"]
    return "\n".join([*lines, _NATIVE]), priorities


def try_seed(clang: Sequence[str], pikos: Sequence[str], seed: int) -> tuple[int, list[str]]:
    """The number of lines with a fault, and the failures."""
    source, priorities = generate(seed)
    handlers = ",".join(f"handler{at}:{priority}" for at, priority in enumerate(priorities))
    options = ["--target=thumbv7m-none-eabi", "--interrupts", handlers, "-w", "-j1", "-f", "json"]
    options += ["--merge-contexts", "always"] if seed % 3 == 2 else []
    with tempfile.TemporaryDirectory(prefix="pikos-oracle-") as name:
        folder = Path(name)
        (folder / "main.c").write_text(source)
        run_tool([*clang, "-w", "-O1", "main.c", "-o", "main"], folder)
        faults = set(map(int, run_tool([folder / "main"], folder).split()))
        report = subprocess.run(
            [*pikos, "main.c", *options], cwd=folder, capture_output=True, check=False
        )
    rows = json.loads(report.stdout)["checks"]
    alarms = {at["line"] for at in rows if at["check"] in ("boa", "dbz", "nullity")}
    lines = source.splitlines()
    return len(faults), [
        f"seed {seed}: no alarm for {lines[at - 1]}" for at in sorted(faults - alarms)
    ]


if __name__ == "__main__":
    sys.exit(run_seeds("interrupts", __doc__, "clang", try_seed))
