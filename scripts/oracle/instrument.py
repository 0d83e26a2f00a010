"""Makes the IR that runs natively: it reports where it is, its values and its arithmetic.

UBSan works inside clang's frontend, so it cannot check IR that is already optimised.
"""

from __future__ import annotations

import re
from collections import defaultdict

from scripts.oracle.listing import Instruction, Listing, Probe

_HOOKS = """
declare void @oracle_at(i32)
declare void @oracle_value(i32, i64)
declare void @oracle_assume(i64)
declare void @oracle_arithmetic(i32, i32, i64, i64)
"""
# A global has a red zone only after it, so the first of each section needs one before it.
_FIRST_GLOBALS = """
@oracle_first_zeroed = global i8 0
@oracle_first_data = global i8 1
@oracle_first_constant = constant i8 1
"""
_REPLACED = re.compile(r"@(main|malloc|calloc|realloc|__assert_fail)\b(?!\.)")
_BINARY = re.compile(r"([a-z ]*) i(\d+) ([^ ,]+), ([^ ,]+)(?:, !.*)?")
_ASSUMPTION = re.compile(r"@llvm\.assume\(i1 ([^)]+)\)")
_ALWAYS_CHECKED = {"sdiv": "/", "srem": "/", "udiv": "u", "urem": "u"}
_ALWAYS_CHECKED |= {"shl": "<", "lshr": "<", "ashr": "<"}
_CHECKED_IF_SIGNED = {"add": "+", "sub": "-", "mul": "*"}
_UNMARKED = {"phi", "alloca", "getelementptr", "sext", "zext", "trunc"}


def _widened(name: str, type: str, value: str) -> tuple[list[str], str]:
    """The instructions that give the value as an i64, and its name."""
    if type == "i64":
        return [], value
    if type == "ptr":
        test = f"{name}.set = icmp ne ptr {value}, null"
        return [test, f"{name} = zext i1 {name}.set to i64"], name
    if type == "float":
        longer = f"{name}.long = fpext float {value} to double"
        return [longer, f"{name} = bitcast double {name}.long to i64"], name
    return [f"{name} = {'bitcast' if type == 'double' else 'sext'} {type} {value} to i64"], name


def _recording(probe: Probe) -> list[str]:
    lines, value = _widened(f"%oracle.value{probe.number}", probe.type, probe.register)
    return [*lines, f"call void @oracle_value(i32 {probe.number}, i64 {value})"]


def _guard(instruction: Instruction) -> list[str]:
    name = f"%oracle.guard{instruction.number}"
    if instruction.opcode == "unreachable":
        return ["call void @oracle_assume(i64 0)"]
    if assumption := _ASSUMPTION.search(instruction.operands):
        lines, holds = _widened(name, "i1", assumption[1])
        return [*lines, f"call void @oracle_assume(i64 {holds})"]
    binary = _BINARY.fullmatch(instruction.operands)
    if binary is None or int(binary[2]) > 64:
        return []
    operator = _ALWAYS_CHECKED.get(instruction.opcode)
    if operator is None and "nsw" in binary[1]:
        operator = _CHECKED_IF_SIGNED.get(instruction.opcode)
    if operator is None:
        return []
    first, left = _widened(f"{name}.left", f"i{binary[2]}", binary[3])
    second, right = _widened(f"{name}.right", f"i{binary[2]}", binary[4])
    arguments = f"i32 {ord(operator)}, i32 {binary[2]}, i64 {left}, i64 {right}"
    return [*first, *second, f"call void @oracle_arithmetic({arguments})"]


def instrumented(listing: Listing) -> str:
    probes = defaultdict(list)
    for probe in listing.probes:
        probes[probe.user].append(probe)
    lines = []
    first_globals = _FIRST_GLOBALS
    for line in listing.lines:
        if isinstance(line, Instruction):
            for probe in probes[line.number]:
                lines += _recording(probe)
            if line.opcode not in _UNMARKED:
                lines += [f"call void @oracle_at(i32 {line.number})", *_guard(line)]
            lines.append(line.text)
        elif line.startswith("define "):
            lines.append(re.sub(r" #\d+", r" sanitize_address sanitize_memory\g<0>", line, count=1))
        elif line.startswith("attributes "):
            # The backend drops a call that claims to write nothing, and the hooks with it.
            lines.append(re.sub(r"memory\(.*?\)|\breadnone\b|\breadonly\b", "nounwind", line))
        elif line.startswith("@"):
            lines.append(first_globals + line)
            first_globals = ""
        elif not line.lstrip().startswith("#dbg_") and "call void @llvm.dbg." not in line:
            # LLVM drops debug information of an unknown version, and then compiles faster.
            lines.append(line.replace('"Debug Info Version", i32 3', '"Debug Info Version", i32 0'))
    return _REPLACED.sub(r"@oracle_\1", "\n".join(lines)) + _HOOKS
