"""A body with its source variables: those in stack slots, and those that only records describe."""

from __future__ import annotations

from typing import Final, final

from pikos_frontend import ir
from pikos_frontend.debug.metadata import Metadata, number_in
from pikos_frontend.debug.prober import Prober
from pikos_frontend.debug.probes import Record
from pikos_frontend.debug.source_types import ARRAY, RECORD
from pikos_frontend.debug.variable_parts import UNTYPED, WHOLE, Splitter

_BLOCK_START: Final = -1  # the site of a restored record
_MOST_ROUNDS: Final = 4


@final
class SourceVariable:
    def __init__(self, name: str, form: int, line: int) -> None:
        self.name = name  # empty for the compiler's own, where the others have names
        self.form = form  # as in `variable_parts`
        self.line = line  # of its declaration, or 0
        self.size = 0  # of its source type, if that is a scalar


@final
class Assignment:
    """Optimised code gives a variable that has no slot a value, just before this site."""

    def __init__(self, variable: SourceVariable, value: ir.Operand | None, site: int) -> None:
        self.variable = variable
        self.value = value  # None if it cannot be told, or is only a part
        self.site = site
        self.is_merge = False  # the value is a phi of what the variable already holds


def _describe(node: int, splitter: Splitter) -> SourceVariable:
    fields = splitter.metadata.fields(node)
    name, type = splitter.metadata.name(node), number_in(fields, "type")
    variable = SourceVariable(name, WHOLE, number_in(fields, "line", 0))
    if splitter.types.at(type).form not in (ARRAY, RECORD):
        part = splitter.parts(name, type)[0]
        variable.form, variable.size = part.form, part.size
    return variable


def describe_global(
    symbol: ir.Global, node: int, metadata: Metadata, pointer_size: int
) -> SourceVariable:
    fields = metadata.fields(node)
    if "var" not in fields:
        return SourceVariable(symbol.name, UNTYPED, 0)
    variable = _describe(number_in(fields, "var"), Splitter(metadata, pointer_size))
    variable.name = variable.name or symbol.name
    if fields.get("expr", "") != "DIExpression(":  # the optimiser has split or shrunk it
        variable.form = WHOLE
    return variable


def _is_same(left: ir.Operand | None, right: ir.Operand) -> bool:
    if isinstance(left, ir.IntegerConstant) and isinstance(right, ir.IntegerConstant):
        return left.value == right.value
    return left is right


@final
class SourceBody:
    def __init__(
        self, prober: Prober, declared: dict[ir.Operand, str], tokens: dict[ir.Operand, str]
    ) -> None:
        body = prober.body
        self.body = body
        self.slots: dict[ir.Operand, SourceVariable] = {}  # by `alloca` or parameter
        self.assignments: list[list[Assignment]] = [[] for _ in body.blocks]
        self.held: list[dict[SourceVariable, ir.Operand]] = [{} for _ in body.blocks]  # on entry
        variables = {key: _describe(key[0], prober.splitter) for key in prober.first_records}
        housed = self._find_slots(prober, variables, declared, tokens)
        if len(housed) < len(variables):
            _restore_merges(prober)
        for number, values in prober.on_entry.items():
            self.held[number] = {variables[key]: values[key] for key in values if key not in housed}
        for number, records in enumerate(prober.assignments):
            merged: dict[tuple[int, int], ir.Operand | None] = {}
            for record in records:
                key = prober.key(record)
                if key not in housed:
                    assignment = Assignment(variables[key], record.operand, record.site)
                    if record.site == _BLOCK_START:
                        merged[key] = record.operand
                    if record.operand is not None and merged.get(key) is record.operand:
                        assignment.is_merge = True
                    else:
                        merged.pop(key, None)
                    self.assignments[number].append(assignment)

    def _find_slots(
        self,
        prober: Prober,
        variables: dict[tuple[int, int], SourceVariable],
        declared: dict[ir.Operand, str],
        tokens: dict[ir.Operand, str],
    ) -> set[tuple[int, int]]:
        """Returns the variables that live in memory."""
        allocated: list[ir.Operand] = [
            each.result
            for block in self.body.blocks
            for each in block.instructions
            if isinstance(each, ir.Allocate) and each.result is not None
        ]
        unnamed = set(allocated)
        housed = set(prober.addresses)
        by_name: dict[str, SourceVariable] = {}
        for key, records in prober.addresses.items():
            by_name.setdefault(variables[key].name, variables[key])
            for record in records:
                if record.operand is not None:
                    self.slots.setdefault(record.operand, variables[key])
        for slot, name in declared.items():
            if slot not in self.slots and name in by_name:  # one of several, so its type is unsure
                is_alone = len(self.body.variables[name]) == 1
                self.slots[slot] = by_name[name] if is_alone else SourceVariable(name, WHOLE, 0)
        for records in prober.assignments:
            for record in records:
                home = record.home
                if home is not None and home in unnamed:
                    housed.add(prober.key(record))
                    self.slots.setdefault(home, variables[prober.key(record)])
        for slot in [*allocated, *self.body.parameters]:
            if slot not in self.slots:
                self.slots[slot] = SourceVariable("" if variables else tokens[slot], UNTYPED, 0)
        return housed


def _merges(prober: Prober, number: int) -> list[tuple[tuple[int, int], ir.Phi]]:
    """The variables of which a phi of the block takes the value, whichever way control comes."""
    blocks = prober.body.blocks
    phis = blocks[number].phis
    if not phis or not phis[0].sources:
        return []
    held = {
        at: prober.advanced(prober.on_entry.get(at, {}), at, blocks[at].terminator.site)
        for at in phis[0].sources
    }
    found: list[tuple[tuple[int, int], ir.Phi]] = []
    for phi in phis:
        keys = list(held[phi.sources[0]])
        for position, source in enumerate(phi.sources):
            keys = [key for key in keys if _is_same(held[source].get(key), phi.operands[position])]
        found += [(key, phi) for key in keys]
    return found


def _restore_merges(prober: Prober) -> None:
    """The optimiser often makes such a phi without a record, and its variable would seem dead."""
    for _ in range(_MOST_ROUNDS):
        is_stable = True
        for number, records in enumerate(prober.assignments):
            recorded = {prober.key(record) for record in records if record.site == _BLOCK_START}
            for key, phi in _merges(prober, number):
                if key not in recorded:
                    recorded.add(key)
                    debug = prober.first_records[key].debug
                    records.insert(0, Record(_BLOCK_START, number, key[0], debug, phi.result))
                    assert phi.result is not None
                    prober.definitions[phi.result] = (number, _BLOCK_START - 1)
                    is_stable = False
        if is_stable:
            return
        prober.on_entry = prober.values_on_entry()
