"""Prepares the contracts in printed IR, where what they say of a pointer can still replace it.

`PIKOS_READS(p, n)` becomes `p = reads(p, n)`, so an unknown pointer can get an object of its own.
A libFuzzer target and a function with an `access` attribute get such calls at their start.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from pikos_frontend.load.protocol import FUZZ_TARGET

ACCESS_NOTE = "pikos access"  # the annotation that stands for the attribute
_KINDS = {
    "__pikos_reads": "reads",
    "__pikos_writes": "writes",
    "__pikos_string": "string",
    "__ikos_assume_mem_size": "sized",
}
_MODES = {"read_only": "reads", "read_write": "reads", "write_only": "writes"}
_VALUE = r'(?:%(?:"[^"]*"|[-\w$.]+))'
_DEFINITION = re.compile(r'(?ms)^define [^@\n]*@("[^"]*"|[-\w$.]+)\(([^\n]*)\{\n(.*?)^\}$')
_CONTRACT = re.compile(
    rf"  (?:tail )?call (?:addrspace\(\d+\) )?void @({'|'.join(_KINDS)})\((.*)\)([^()]*)"
)
_REGISTER = re.compile(rf"ptr [\w ]*?({_VALUE}),")
_CALLEE = re.compile(
    r"(?m)^  (?:\S+ = )?(?:\w+ )?(?:call|invoke) [^@%\n]*(?:\(.*?\) )?([@%][^(\s]*)\("
)
_SILENT = ("@llvm.lifetime", "@llvm.dbg", "@__pikos_")
_UNKNOWN_VALUES = ("@__ikos_nondet", "@__VERIFIER_nondet", "@__ikos_abstract_mem")
_SCALAR = re.compile(rf"(?m)^  ({_VALUE}) = alloca (i\d+|ptr|float|double),")


def with_contracts(text: str) -> tuple[str, list[str]]:
    """The program, and the names of its stubs."""
    marks = (*_KINDS, "__pikos_broken", FUZZ_TARGET, ACCESS_NOTE)
    if not any(mark in text for mark in marks) or "@__pikos_given." in text:
        return text, []
    program = _Program(text)
    text = _DEFINITION.sub(program.rewrite, text)
    declared = "".join([f"{line}\n" for line in sorted(program.declarations)])
    return text.replace("\ndefine ", f"\n{declared}define ", 1), program.stubs


class _Program:
    def __init__(self, text: str) -> None:
        self.declarations: set[str] = set()
        self.stubs: list[str] = []
        self._names = (f"%pikos.{number}" for number in itertools.count())
        self._accesses = _accesses(text)

    def rewrite(self, definition: re.Match[str]) -> str:
        name, parameters, body = definition.groups()
        implied = [("input", 1, 2, 1)] if name == FUZZ_TARGET else self._accesses.get(name, [])
        if not implied and "@__pikos_" not in body and "@__ikos_assume_mem_size" not in body:
            return definition.group()
        is_stub = _is_stub(body)
        if is_stub:
            self.stubs.append(name)
            self.declarations.add("declare void @__pikos_assumed(ptr)\n")
            body = self._with_any_values(body).replace("@__pikos_broken(", "@__pikos_assumed(")
        body = "\n".join(self._rebound(body, is_stub))
        values = re.findall(rf"(?:^|, )(\w+)[^%]*({_VALUE})", parameters)
        for contract in implied:
            body = self._with_implied(body, values, contract)
        return f"{definition.group()[: definition.start(3) - definition.start()]}{body}}}"

    def _call(
        self, kind: str, arguments: str, cell: str, rest: str = "", unit: int = 1
    ) -> tuple[str, str]:
        """Its result, and its line. `cell` holds the pointer, unless that is a local's."""
        width = re.findall(r", (i\d+) ", arguments)[-1]
        callee = f"@__pikos_given.{kind}.{width}"
        self.declarations.add(f"declare ptr {callee}(ptr, {width}, ptr, {width}) nounwind\n")
        result = next(self._names)
        return (
            result,
            f"  {result} = call ptr {callee}({arguments}, ptr {cell}, {width} {unit}){rest}",
        )

    def _rebound(self, body: str, is_stub: bool) -> Iterator[str]:
        for line in body.split("\n"):
            call = _CONTRACT.fullmatch(line)
            if call is None or not re.search(r", i\d+ ", call[2]):
                yield line
                continue
            kind = "fills" if is_stub and call[1] == "__pikos_writes" else _KINDS[call[1]]
            of_register = _REGISTER.match(call[2])
            home = None if of_register is None else _home_of(of_register[1], body)
            is_local = home is not None and f"  {home} = alloca " in body
            result, rewritten = self._call(
                kind, call[2], "null" if is_local else home or "null", call[3]
            )
            yield rewritten
            if is_local:
                yield f"  store ptr {result}, ptr {home}"

    def _with_implied(
        self, body: str, values: list[tuple[str, str]], contract: tuple[str, int, int, int]
    ) -> str:
        """The positions count from 1, and a count at position 0 is one element."""
        kind, pointer_at, count_at, element_size = contract
        if not 0 < pointer_at <= len(values) >= count_at or values[pointer_at - 1][0] != "ptr":
            return body
        pointer = values[pointer_at - 1][1]
        type, size = values[count_at - 1] if count_at else ("i64", "1")
        if not re.fullmatch(r"i\d+", type):
            return body
        result, call = self._call(kind, f"ptr {pointer}, {type} {size}", "null", "", element_size)
        body = re.sub(re.escape(pointer) + r"(?![-\w$.])", result, body)
        first = re.match(r"(?:\S.*\n)?(?:  \S+ = alloca .*\n)*", body)
        assert first is not None
        return first.group() + f"{call}\n{body[first.end() :]}"

    def _with_any_values(self, body: str) -> str:
        """In the locals that a stub never sets."""
        for local, type in _unset_locals(body):
            callee, value = f"@__ikos_nondet.{type}", next(self._names)
            self.declarations.add(f"declare {type} {callee}() nounwind\n")
            setting = f"  {value} = call {type} {callee}()\n  store {type} {value}, ptr {local}\n"
            own = re.escape(local)
            starts = list(
                re.finditer(
                    rf"(?m)^  (?:{own} = alloca .*|.*lifetime.start.*ptr {own}\).*)\n", body
                )
            )
            body = body[: starts[-1].end()] + setting + body[starts[-1].end() :]
        return body


def _home_of(value: str, body: str) -> str | None:
    """The address that it was loaded from."""
    source = re.search(
        rf"(?m)^  {re.escape(value)} = (load ptr,|bitcast) ptr ({_VALUE}|@[-\w$.]+)", body
    )
    if source is None:
        return None
    return source[2] if source[1] != "bitcast" else _home_of(source[2], body)


def _unset_locals(body: str) -> list[tuple[str, str]]:
    return [
        (local, type)
        for local, type in _SCALAR.findall(body)
        if not re.search(rf"(?m)^  store .*ptr {re.escape(local)}(?![-\w$.])", body)
        and re.search(rf"= load \w+, ptr {re.escape(local)}(?![-\w$.])", body)
    ]


def _is_stub(body: str) -> bool:
    """It has a contract and calls no real function, and it makes up its result or its writes."""
    callees = [name for name in _CALLEE.findall(body) if not name.startswith(_SILENT)]
    has_promise = "@__pikos_broken(" in body or "@__pikos_writes(" in body
    if not has_promise or not all(name.startswith(_UNKNOWN_VALUES) for name in callees):
        return False
    targets = re.findall(r"(?m)^  store .*, ptr ([^,\n]+)", body)
    only_sets_locals = all(f"  {target} = alloca " in body for target in targets)
    return bool(callees or _unset_locals(body)) or (only_sets_locals and "@__pikos_writes(" in body)


def _accesses(text: str) -> dict[str, list[tuple[str, int, int, int]]]:
    """By function: the kind, the positions of the pointer and the count, and an element's size."""
    table = re.search(r"(?m)^@llvm.global.annotations = .*", text)
    found: dict[str, list[tuple[str, int, int, int]]] = {}
    for name, note in re.findall(
        r"\{ ptr @([-\w$.]+), ptr (@[-\w$.]+),", table.group() if table else ""
    ):
        said = re.search(
            rf'(?m)^{re.escape(note)} = .* c"{ACCESS_NOTE} (\w+) (\d+) (\d+)\\00"', text
        )
        if said is not None and said[1] in _MODES:
            pointer = int(said[2])
            contract = (_MODES[said[1]], pointer, int(said[3]), _element_size(text, name, pointer))
            if contract not in found.setdefault(name, []):
                found[name].append(contract)
    return found


def _element_size(text: str, function: str, position: int) -> int:
    """Of what a parameter points to, by the debug information. 1 for `void`."""

    def field(node: str, name: str) -> str:
        found = re.search(rf"\b{name}: (!?\d+)", node)
        return "" if found is None else found[1]

    def node_at(reference: str) -> str:
        found = re.search(rf"(?m)^{reference} = (.*)", text) if reference else None
        return "" if found is None else found[1]

    header = re.search(rf"(?m)^define [^@\n]*@{re.escape(function)}\(.* !dbg (!\d+)", text)
    signature = node_at(field(node_at(header[1] if header else ""), "type"))
    types = node_at(field(signature, "types")).strip("!{}").split(", ")
    node = node_at("!" + types[position].lstrip("!")) if position < len(types) else ""
    has_passed_pointer = False
    while node and not (has_passed_pointer and field(node, "size")):
        has_passed_pointer |= "DW_TAG_pointer_type" in node
        node = node_at(field(node, "baseType"))
    return max(int(field(node, "size") or 8) // 8, 1)
