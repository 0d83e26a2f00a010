"""Asks pikos to deny the values that threads read, and compares its rows with the reports."""

from __future__ import annotations

import random
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scripts.oracle.judge import ALARMS, Tally
from scripts.oracle.threaded.native import Observations

QUESTIONS = "asked.c"

_MOST_VALUES = 6  # of one probe
_RACE = "data race"
_USE_AFTER_FREE = "heap-use-after-free"


@dataclass(frozen=True)
class Questions:
    text: str  # defines the probes
    denials: list[tuple[int, int, int]]  # a line of the text, a probe and a value


def ask(source: str, seen: Observations, seed: int) -> Questions:
    chance = random.Random(seed)
    lines = ["extern void __ikos_assert(int);"]
    denials = []
    for probe in map(int, re.findall(r"^void see(\d+)\(", source, re.M)):
        values = sorted(seen.values[probe])
        if len(values) > _MOST_VALUES:
            values = [values[0], *chance.sample(values[1:-1], _MOST_VALUES - 2), values[-1]]
        lines.append(f"void see{probe}(unsigned value) {{")
        for value in values:
            lines.append(f"  __ikos_assert(value != {value}u);")
            denials.append((len(lines), probe, value))
        lines.append("}")
    return Questions("\n".join(lines) + "\n", denials)


def compare(questions: Questions, seen: Observations, rows: list[dict[str, Any]]) -> Tally:
    tally = Tally(programs=1, values=len(questions.denials))
    alarms: dict[tuple[bool, int], set[str]] = defaultdict(set)
    for row in rows:
        if row["status"] in ALARMS:
            alarms[Path(row["file"] or "").name == QUESTIONS, row["line"]].add(row["check"])
    for line, probe, value in questions.denials:
        if "prover" not in alarms[True, line]:
            tally.failures.append(f"see{probe} was given {value}, yet denying it raises no alarm")
    for kind, first, second in sorted(seen.reports):
        if kind not in (_RACE, _USE_AFTER_FREE):
            tally.failures.append(f"the program is at fault: {kind}")
        needed = [("race", first), ("race", second)] if kind == _RACE else [("boa", first)]
        for check, line in needed:
            if line and check not in alarms[False, line]:
                tally.failures.append(f"{kind} of lines {first} and {second}: no {check} at {line}")
    pairs = {(kind, *sorted(lines)) for kind, *lines in seen.reports}
    tally.faults.update("race" if pair[0] == _RACE else "boa" for pair in pairs)
    tally.faults += Counter(unplaced=sum(0 in pair for pair in pairs))
    for (is_question, _), checks in alarms.items():
        tally.alarms.update(() if is_question else checks)
    if not seen.reports:
        tally.endings["with a race alarm" if tally.alarms["race"] else "without a race alarm"] += 1
    return tally
