"""Makes the IR that pikos reads: it asserts that registers never hold the values that they did.

Every instruction gets its own line in this file as its location, so a row names one instruction.
"""

from __future__ import annotations

import math
import random
import re
import struct
from collections import defaultdict
from dataclasses import dataclass, field

from scripts.oracle.listing import Listing, Probe

_MOST_VALUES = 1500
# An assertion can hide a pattern that pikos looks for, so some blocks are left as they are.
_SHARES_OF_BLOCKS = (0.3, 0.6, 1.0)


@dataclass
class Questions:
    text: str = ""
    lines: dict[int, int] = field(default_factory=dict)  # of each instruction
    denials: list[tuple[int, Probe, str]] = field(default_factory=list)  # line, probe, value


def _denial(probe: Probe, bits: int) -> tuple[str, str]:
    """A comparison that the value makes false, and the value in words."""
    operand = f"{probe.type} {probe.register}"
    if probe.type == "ptr":
        return f"icmp {'eq' if bits else 'ne'} {operand}, null", "not null" if bits else "null"
    if probe.type.startswith("i"):
        return f"icmp ne {operand}, {bits}", str(bits)
    (real,) = struct.unpack("d", struct.pack("q", bits))
    if math.isnan(real):
        return f"fcmp ord {operand}, 0.0", "NaN"
    return f"fcmp une {operand}, 0x{bits % (1 << 64):016X}", repr(real)


def _chosen(listing: Listing, values: dict[int, list[int]], seed: int) -> list[Probe]:
    chance = random.Random(seed)
    blocks = defaultdict(list)
    # pikos lays a `va_list` out in its own way, so only what comes out of these is asked about.
    variadic = {each.function for each in listing.instructions if "@llvm.va_start" in each.operands}
    for number in sorted(values):
        probe = listing.probes[number]
        user = listing.instructions[probe.user]
        if user.function not in variadic:
            blocks[user.block].append(probe)
    count = math.ceil(len(blocks) * chance.choice(_SHARES_OF_BLOCKS))
    chosen: list[Probe] = []
    total = 0
    for block in chance.sample(sorted(blocks), count):
        if total < _MOST_VALUES:
            chosen += blocks[block]
            total += sum(len(values[probe.number]) for probe in blocks[block])
    return chosen


def ask(listing: Listing, values: dict[int, list[int]], seed: int) -> Questions:
    probes = defaultdict(list)
    for probe in _chosen(listing, values, seed):
        probes[probe.user].append(probe)
    questions = Questions()
    lines: list[str] = []
    locations: list[str] = []
    first_node = 1 + max(
        int(found[1])
        for line in listing.lines
        if isinstance(line, str) and (found := re.match(r"!(\d+) =", line))
    )

    def add(text: str, scope: str) -> int:
        node = first_node + len(locations)
        lines.append(f"{text}, !dbg !{node}")
        locations.append(f"!{node} = !DILocation(line: {len(lines)}, column: 1, scope: !{scope})")
        return len(lines)

    for line in listing.lines:
        if isinstance(line, str):
            lines.append(line)
            continue
        for probe in probes[line.number]:
            for value in values[probe.number]:
                name = f"%oracle.{len(lines)}"
                comparison, words = _denial(probe, value)
                add(f"  {name} = {comparison}", line.scope)
                add(f"  {name}.int = zext i1 {name} to i32", line.scope)
                at = add(f"  call void @__ikos_assert(i32 {name}.int)", line.scope)
                questions.denials.append((at, probe, words))
        questions.lines[line.number] = add(line.text, line.scope)
    questions.text = "\n".join([*lines, *locations, "declare void @__ikos_assert(i32)", ""])
    return questions
