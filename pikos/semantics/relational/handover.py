"""Relations across a call. They travel as plain constraints, so a memo can compare them.

Only what the values do not imply travels, so most calls carry nothing and are reused as often as
without relations. The caller's other relations stay, but for the cells that the call overwrites.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.code import Code
from pikos.semantics.machine import CallSite, Machine
from pikos.semantics.relational import extents
from pikos.semantics.relational.contents import carrying, lists
from pikos_domains.memory.names import GLOBAL, index_of, kind_of, recent_name
from pikos_domains.memory.tree import find
from pikos_domains.numeric.linear import Constraint, Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.merging import is_telling
from pikos_domains.relations.overwrites import Overwrites
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import (
    ARGUMENT,
    CELL,
    ENTRY,
    LENGTH,
    NO_NAME,
    RESULT,
    SCRATCH,
    THE_RESULT,
    UNSIGNED,
)
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.state import State
from pikos_frontend.ir import Function, Type

# The terms, the constant, and whether their sum is zero rather than at most zero.
Fact = tuple[tuple[tuple[int, int], ...], int, bool]

_MOST_FACTS: Final = 48


def _agree(first: Type, second: Type) -> bool:
    return first.kind == second.kind and first.bits == second.bits


def _passes(call_site: CallSite, function: Function, position: int) -> bool:
    return (
        position < len(call_site.slots)
        and position not in function.by_value
        and _agree(call_site.arguments[position], function.parameters[position])
    )


def _is_implied(constraint: Constraint, ground: Ground) -> bool:
    low = high = constraint.linear.constant
    for name, factor in constraint.linear.terms:
        values = ground.range(name)
        if values is None:
            return False
        least, most = (values.low, values.high) if factor > 0 else (values.high, values.low)
        if most is None or (constraint.is_equality and least is None):
            return False
        high += factor * most
        low += factor * (least or 0)
    return high <= 0 and (low == 0 or not constraint.is_equality)


def news_in(relations: Relations, ground: Ground) -> list[Constraint]:
    """Equalities first, as they say the most."""
    news = relations.numeric.constraints()
    news = [each for each in news if is_telling(each) or len(each.linear.terms) == 1]
    news = [each for each in news if not _is_implied(each, ground)]
    equalities = [each for each in news if each.is_equality]
    return (equalities + [each for each in news if not each.is_equality])[:_MOST_FACTS]


def facts_for(
    machine: Machine, code: Code, call_site: CallSite, mentioned: int
) -> tuple[Fact, ...]:
    """On the arguments, and on the memory that they or the `mentioned` variables lead to."""
    forms = machine.forms
    before = machine.relations
    assert before is not None
    roots: set[int] = set()
    slots = [NO_NAME] * len(forms.names)
    actuals: dict[int, int] = {}  # scratch variable -> the callee's
    values: list[Linear] = []
    for position in code.entry:
        if position < 0 or not _passes(call_site, code.function, position):
            continue
        slot = call_site.slots[position]
        argument = machine.registers[slot]
        if isinstance(argument, Pointer):
            roots.update(argument.targets)
        form = forms.natural(machine, slot)
        if form is not None and form.linear.terms:
            slots[slot] = variables.make(SCRATCH, position)
            actuals[slots[slot] + form.view] = variables.make(ARGUMENT, position) + form.view
            values.append(form.linear)
        for view, value in carrying.ghosts_of(machine, slot).items():
            actuals[variables.make(SCRATCH, position) + view] = (
                variables.make(ARGUMENT, position) + view
            )
            values.append(value)
    fewest = 1 if machine.program.follows_contents else 2  # variables in a fact
    if not before.cells and len(values) < fewest and not _any_cell(values):
        return ()
    for name, value in zip(actuals, values, strict=True):
        forms.assign(machine, name, value)
    relations = machine.relations
    machine.relations = before
    assert relations is not None
    visible = {name for name in relations.cells if _is_visible(machine, name, roots, mentioned)}
    if len(visible) + len(actuals) < fewest:
        return ()
    relations = relations.without(list(relations.known.difference(visible, actuals)))
    facts: list[Fact] = []
    for news in news_in(relations, Ground(machine.registers, tuple(slots), machine.memory)):
        if len(news.linear.terms) >= fewest:
            terms = sorted([(actuals.get(name, name), at) for name, at in news.linear.terms])
            facts.append((tuple(terms), news.linear.constant, news.is_equality))
    return tuple(sorted(facts))


def _any_cell(values: list[Linear]) -> bool:
    return any(variables.is_in_memory(name) for value in values for name, _ in value.terms)


def _is_visible(machine: Machine, name: int, roots: set[int], mentioned: int) -> bool:
    """A guess, within two steps. A callee that goes farther merely knows less."""
    target = variables.block_of(name)
    if target in roots or _is_among(machine, target, mentioned):
        return True
    block = machine.block(target)
    for holder in () if block is None else block.holders:
        if _is_among(machine, holder, mentioned) or any(
            recent_name(root) == holder for root in roots
        ):
            return True
    return False


def _is_among(machine: Machine, block: int, symbols: int) -> bool:
    if kind_of(block) != GLOBAL:
        return False
    return symbols >> machine.program.module.by_number[index_of(block)].index & 1 != 0


@final
class Handback:
    """What holds after one outcome of a call."""

    def __init__(self, function: Function, constraints: list[Constraint], cells: list[int]) -> None:
        self.function = function
        self.constraints = constraints
        self.cells = cells  # that it has counted, which the caller's loops may relate
        self.entries: list[int] = []
        for constraint in constraints:
            for name, _ in constraint.linear.terms:
                if variables.kind_of(name) == ENTRY and name not in self.entries:
                    self.entries.append(name)

    def remember_entries(self, machine: Machine) -> None:
        """Before the call's writes."""
        forms = machine.forms
        ground = forms.ground(machine)
        for name in self.entries:
            cell = variables.with_kind(name, CELL)
            if ground.can_have(cell) and not ground.may_be_arbitrary(cell):
                forms.assign(machine, variables.with_kind(name, SCRATCH), variable(cell))

    def apply(self, machine: Machine, call_site: CallSite, result: Value) -> bool:
        """After the call's writes. False if the caller's relations rule this outcome out."""
        forms = machine.forms
        if call_site.result_slot >= 0:
            machine.registers[call_site.result_slot] = result
        detached = self._allocate(machine, call_site, result)
        for constraint in self.constraints:
            if any(name in detached for name, _ in constraint.linear.terms):
                continue
            linear = self._translated(machine, call_site, constraint.linear)
            if linear is not None and not _assume(machine, linear, constraint.is_equality):
                return False
        ground = forms.ground(machine)
        for cell in self.cells:
            if ground.can_have(cell):
                forms.track(machine, variable(cell))
        relations = machine.relations
        assert relations is not None
        scratch = [name for name in relations.known if variables.kind_of(name) == SCRATCH]
        machine.relations = relations.without(scratch)
        lists.revive_all(machine)
        return True

    def _allocate(self, machine: Machine, call_site: CallSite, result: Value) -> list[int]:
        """Treats a wrapper like `malloc`. Returns the lengths that it defines in its own way."""
        own: list[int] = []
        for constraint in self.constraints:
            terms = constraint.linear.terms
            if not constraint.is_equality or constraint.linear.constant or len(terms) != 2:
                continue
            (argument, first), (length, second) = terms
            block, position = variables.block_of(length), variables.index_of(argument)
            if length != variables.length(block, 1) or variables.kind_of(argument) != ARGUMENT:
                continue
            if first != -second or not _passes(call_site, self.function, position):
                continue
            slot = call_site.slots[position]
            if variables.view_of(argument) != UNSIGNED:
                size = machine.forms.in_view(machine, slot, variables.view_of(argument))
                if size is not None:
                    extents.set_length(machine, block, size)
            elif not extents.allocated(machine, block, [slot], result):
                own.append(length)
        return own

    def _translated(self, machine: Machine, call_site: CallSite, linear: Linear) -> Linear | None:
        total = Linear((), linear.constant)
        for name, factor in linear.terms:
            value = self._meaning(machine, call_site, name)
            if value is None:
                return None
            total = total.plus(value, factor)
        return total

    def _meaning(self, machine: Machine, call_site: CallSite, name: int) -> Linear | None:
        kind, view = variables.kind_of(name), variables.view_of(name)
        relations = machine.relations
        assert relations is not None
        if kind == ARGUMENT:
            position = variables.index_of(name)
            if not _passes(call_site, self.function, position):
                return None
            slot = call_site.slots[position]
            argument = machine.registers[slot]
            if variables.is_ghost(name):
                return carrying.ghosts_of(machine, slot).get(view)
            if isinstance(argument, Pointer) and argument.number is not None:
                return None  # each side has its own idea of the offset of null
            return machine.forms.in_view(machine, slot, view)
        if kind == RESULT:
            if call_site.result_slot < 0 or not _agree(call_site.result, self.function.type):
                return None
            name = machine.forms.names[call_site.result_slot]
            return None if name == NO_NAME else variable(name + view)
        if kind == ENTRY:
            name = variables.with_kind(name, SCRATCH)
            return variable(name) if name in relations.known else None
        ground = machine.forms.ground(machine)
        is_vague = kind == CELL and ground.may_be_arbitrary(name)
        return variable(name) if ground.can_have(name) and not is_vague else None


def _assume(machine: Machine, linear: Linear, is_equality: bool) -> bool:
    """Some domains learn more from an assignment than from an equation."""
    relations = machine.relations
    assert relations is not None
    fresh = [term for term in linear.terms if term[0] not in relations.known]
    if not is_equality or len(fresh) != 1 or abs(fresh[0][1]) != 1 or len(linear.terms) == 1:
        return machine.forms.assume(machine, linear, is_equality)
    name, factor = fresh[0]
    machine.relations = relations.assigning(name, variable(name).plus(linear, -factor))
    return True


def hand_back(
    function: Function, entry: State, exit: State, overwrites: Overwrites
) -> Handback | None:
    relations = exit.relations
    if relations is None or not relations.known:
        return None
    idle: list[int] = []
    result = exit.registers[0]
    is_address = isinstance(result, Pointer) and result.number is None
    returned = result.targets if isinstance(result, Pointer) and is_address else ()
    for name in relations.known:
        kind, block = variables.kind_of(name), variables.block_of(name)
        if kind == ENTRY and not overwrites.hits(variables.with_kind(name, CELL)):
            idle.append(name)
        elif kind == LENGTH and block not in exit.demoted and find(entry.memory, block) is not None:
            idle += (
                [] if returned == (block,) else [name]
            )  # it is still the caller's, who knows it best
    counted = [
        name for name in relations.cells if overwrites.hits(name) or variables.is_count(name)
    ]
    parameters = [variables.make(ARGUMENT, at) for at in range(len(function.parameters))]
    ground = Ground(exit.registers + entry.registers, (THE_RESULT, *parameters), exit.memory)
    constraints = news_in(relations.without(idle), ground)
    return Handback(function, constraints, counted) if constraints or counted else None
