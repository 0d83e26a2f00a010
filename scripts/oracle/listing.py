"""Reads as much of clang's textual IR as instrumenting it needs. It shares no code with pikos."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

_REGISTER = re.compile(r"%[\w.]+")
_INSTRUCTION = re.compile(r"  (?:(%[\w.]+) = )?(?:(?:tail|notail|musttail) )?(\w+)(.*)")
_LOCATION = re.compile(r",? !dbg !(\d+)")
_SOURCE_LINE = re.compile(r"^!(\d+) = (?:distinct )?!DILocation\(line: (\d+)", re.M)
_SWITCH = re.compile(r"^  switch .*\[\n(?:    .*\n)*  \]", re.M)
_FIRST_TYPE = re.compile(r"[<\[{%]|\b(?:i\d+|ptr|float|double|void|half|x86_fp80|fp128)\b")
_SCALAR = re.compile(r"i(?:[1-9]|[1-5]\d|6[0-4])|ptr|float|double")
_CASTS = {"trunc", "zext", "sext", "fptrunc", "fpext", "fptoui", "fptosi", "uitofp", "sitofp"}
_CASTS |= {"ptrtoint", "inttoptr", "bitcast"}
_UNPROBED = {"alloca", "getelementptr", "extractvalue", "extractelement", "va_arg", "atomicrmw"}


@dataclass
class Instruction:
    number: int
    text: str  # without its location
    opcode: str
    result: str | None
    operands: str
    function: str
    scope: str  # the function's debug information
    block: int
    source_line: int


@dataclass(frozen=True)
class Probe:
    """A scalar register as an instruction is about to use it, after all the tests on the way."""

    number: int
    register: str
    type: str
    user: int
    definition: int | None


@dataclass
class Listing:
    lines: list[str | Instruction] = field(default_factory=list)
    instructions: list[Instruction] = field(default_factory=list)
    probes: list[Probe] = field(default_factory=list)
    mentions: Counter[str] = field(default_factory=Counter)  # of each symbol, with its definition

    def has_one_context(self, function: str) -> bool:
        """Whether a single chain of calls leads to the function."""
        seen = set()
        while function != "main":
            call = f"@{function}("
            callers = [each.function for each in self.instructions if call in each.operands]
            if self.mentions[function] != 2 or len(callers) != 1 or function in seen:
                return False
            seen.add(function)
            function = callers[0]
        return True


def _scalar_type(text: str) -> str | None:
    """The first type in the text, if a probe can hold it."""
    found = _FIRST_TYPE.search(re.sub(r"range\(.*?\)", "", text))
    return found[0] if found and _SCALAR.fullmatch(found[0]) else None


def _result_type(instruction: Instruction) -> str | None:
    opcode, operands = instruction.opcode, instruction.operands
    if opcode in _UNPROBED:
        return None
    if opcode in _CASTS:
        return _scalar_type(operands.rpartition(" to ")[2])
    if opcode in ("icmp", "fcmp"):
        return None if "<" in operands else "i1"
    return _scalar_type(operands.partition(",")[2] if opcode == "select" else operands)


def _parameters(header: str) -> dict[str, str | None]:
    inside = re.sub(r"\([^()]*\)", "", header.partition("@")[2].partition("(")[2])
    return {
        found[0]: _scalar_type(parameter)
        for parameter in inside.partition(")")[0].split(",")
        if (found := _REGISTER.search(parameter))
    }


def _add_probes(listing: Listing, header: str, body: list[Instruction]) -> None:
    types = _parameters(header)
    definitions = {each.result: each.number for each in body}
    types.update({each.result: _result_type(each) for each in body if each.result})
    probed = set()
    for instruction in body:
        if instruction.opcode in ("phi", "alloca"):
            continue
        for register in _REGISTER.findall(instruction.operands):
            type = types.get(register)
            if type is not None and (register, instruction.block) not in probed:
                probed.add((register, instruction.block))
                number, definition = len(listing.probes), definitions.get(register)
                listing.probes.append(Probe(number, register, type, instruction.number, definition))


def parse(text: str) -> Listing:
    listing = Listing(mentions=Counter(re.findall(r"@([\w.]+)", text)))
    source_lines = {node: int(line) for node, line in _SOURCE_LINE.findall(text)}
    header = function = scope = ""
    block = first = 0
    for line in _SWITCH.sub(lambda found: found[0].replace("\n", " "), text).splitlines():
        found = _INSTRUCTION.fullmatch(_LOCATION.sub("", line)) if header else None
        if found and "@llvm.dbg." not in line:
            location = _LOCATION.search(line)
            instruction = Instruction(
                number=len(listing.instructions),
                text=found[0],
                opcode=found[2],
                result=found[1],
                operands=found[3],
                function=function,
                scope=scope,
                block=block,
                source_line=source_lines.get(location[1], 0) if location else 0,
            )
            listing.instructions.append(instruction)
            listing.lines.append(instruction)
            continue
        listing.lines.append(line)
        if line.startswith("define "):
            header, first = line, len(listing.instructions)
            function = line.partition("@")[2].partition("(")[0]
            scope = "".join(_LOCATION.findall(line))
        elif line == "}" and header:
            _add_probes(listing, header, listing.instructions[first:])
            header = ""
        block += not line.startswith(" ")
    return listing
