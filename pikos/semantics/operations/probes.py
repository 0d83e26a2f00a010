"""Observes the source variables at a point, for `pikos invariants`. It changes no state."""

from __future__ import annotations

import marshal
from typing import Any, Final, final

from pikos.checks.alarms import NO_BLOCK, Alarm
from pikos.checks.findings import OBSERVATION
from pikos.checks.kinds import DBG
from pikos.semantics.machine import Machine, Operation
from pikos_domains import access
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import FREED, LARGEST_SIZE, LIVE
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.memory.packing import pack
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.ground import has_cell
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import is_descriptor
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_frontend.debug import variable_parts
from pikos_frontend.debug.probes import Probe, Variable
from pikos_frontend.debug.variable_parts import Part

_PLAIN_MARSHAL: Final = 2  # later versions record which objects are shared
# Each part is seen as the fields of `pikos.invariants.sightings.Seen`.
_NOT_SEEN: Final[tuple[object, ...]] = (None, [], [], [])


@final
class Observe(Operation):
    """The observation travels as text in an alarm, so it counts only once its block is final."""

    def __init__(self, site: int, point: tuple[int, ...], probe: Probe, slots: list[int]) -> None:
        super().__init__(site)
        self.point = point  # the function's symbol, and the probe's position in it
        self.probe = probe
        self.slots = slots

    def run(self, machine: Machine) -> bool:
        before = machine.relations
        seen: list[object] = []
        for each in self.probe.variables:
            for part in each.parts:
                seen.append(self._see(machine, each, part) if each.operand >= 0 else _NOT_SEEN)
        relations = machine.relations
        machine.relations = before
        data: Any = (seen, [] if relations is None else [relations.numeric.pack()])
        text = marshal.dumps(data, _PLAIN_MARSHAL).decode("latin-1")
        machine.alarms.append(Alarm(self.site, DBG, False, OBSERVATION, text, NO_BLOCK, self.point))
        return True

    def _see(self, machine: Machine, source: Variable, part: Part) -> object:
        slot = self.slots[source.operand]
        held = machine.registers[slot]
        if part.form == variable_parts.WHOLE:
            is_computed = source.is_in_memory and len(source.parts) == 1 and part.size == 0
            if is_computed and isinstance(held, Pointer):
                return None, [], _size_forms(machine, held), []
            return _NOT_SEEN
        if not source.is_in_memory and not part.is_indirect:
            return _in_register(machine, slot, part)
        if source.is_in_memory and part.is_indirect:
            if source.parts[0].is_volatile:
                return _NOT_SEEN
            held = access.load(machine, lattice.as_pointer(held), machine.program.pointer_size)
        if not isinstance(held, Pointer) or held.undefined or held.wild or not held.targets:
            return _NOT_SEEN
        return _in_memory(machine, held, part)


def _view_of(value: Value, part: Part) -> int:
    if isinstance(value, Pointer):
        return variables.OFFSET
    return variables.UNSIGNED if part.form == variable_parts.UNSIGNED else variables.SIGNED


def _in_register(machine: Machine, slot: int, part: Part) -> object:
    value = machine.registers[slot]
    if isinstance(value, Pointer) and is_descriptor(value):
        return _seen(machine, value)
    if part.offset + part.size * part.count > value.size or part.count == 0:
        return _NOT_SEEN
    if part.size != value.size:
        last = part.offset + part.size * (part.count - 1)
        stride = part.size if part.count > 1 else 0
        whole = contents.as_aggregate(value)
        if stride:
            return _seen(machine, contents.read_range(whole, part.offset, last, stride, stride))
        return _seen(machine, contents.read(whole, part.offset, part.size))
    form: Linear | None = None
    if machine.relations is not None and part.form != variable_parts.REAL:
        form = machine.forms.in_view(machine, machine.forms.absolute(slot), _view_of(value, part))
    return _seen(machine, value, form)


def _in_memory(machine: Machine, base: Pointer, part: Part) -> object:
    blocks = [machine.block(name) for name in base.targets]
    if all(block is None or block.freed == FREED for block in blocks):
        return _NOT_SEEN
    if part.is_volatile:
        return _seen(machine, lattice.any_bytes(part.size))
    last = part.offset + part.size * ((part.count or LARGEST_SIZE // part.size) - 1)
    address = pointers.shift(base, intervals.between(64, part.offset, last, part.size))
    value = access.load(machine, address, part.size)
    if part.count == 0:
        return pack(value), [], _size_forms(machine, base), _targets(machine, value)
    form: Linear | None = None
    name, offset = address.targets[0], address.offset
    view = _view_of(value, part)
    is_cell = len(blocks) == 1 and offset.stride == 0 and kind_of(name) != CONSTANT
    is_number = ranges.number_in(value, view) is not None and part.form != variable_parts.REAL
    if is_cell and is_number and has_cell(blocks[0], offset.low, part.size):
        is_whole = not isinstance(value, Interval) or value.bits == 8 * part.size
        if is_whole and machine.relations is not None:
            form = variable(variables.cell(name, offset.low, part.size) + view)
    return _seen(machine, value, form)


def _seen(machine: Machine, value: Value, form: Linear | None = None) -> object:
    if isinstance(value, Pointer) and is_descriptor(value):
        value = lattice.as_integer(value, 8 * value.size)
    forms = [] if form is None else [_tracked(machine, form)]
    sizes = _size_forms(machine, value) if isinstance(value, Pointer) else []
    return pack(value), forms, sizes, _targets(machine, value)


def _tracked(machine: Machine, form: Linear) -> object:
    machine.forms.track(machine, form)
    return form.terms, form.constant


def _targets(machine: Machine, value: Value) -> list[object]:
    targets: list[object] = []
    for name in value.targets if isinstance(value, Pointer) else ():
        block = machine.block(name)
        if block is not None:
            targets.append((name, block.least, block.most, block.freed))
    return targets


def _size_forms(machine: Machine, pointer: Pointer) -> list[object]:
    relations = machine.relations
    if relations is None or len(pointer.targets) != 1 or pointer.wild or pointer.undefined:
        return []
    block = machine.block(pointer.targets[0])
    if block is None or block.freed != LIVE:
        return []
    if block.least == block.most:
        return [((), block.least)]
    lengths = sorted(relations.lengths_of(pointer.targets[0]))
    return [(((name, variables.unit_of(name)),), 0) for name in lengths]
