"""The registers of one running block as linear forms, so that most instructions change no domain.

A form is exact: an operation that may wrap gives none, and its result is then a variable of its
own. Variables enter the domain only when an assumption, a store or an edge needs them.
"""

from __future__ import annotations

from typing import final

from pikos_domains.numeric.domain import assuming
from pikos_domains.numeric.linear import ANY, Linear, Range, variable
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import CELL, LENGTH, NO_NAME, OFFSET, SIGNED, UNSIGNED
from pikos_domains.scalar import intervals, scalars
from pikos_domains.scalar.values import Interval, Pointer
from pikos_domains.workspace import Borrower, Workspace


@final
class Form:
    def __init__(self, linear: Linear, view: int) -> None:
        self.linear = linear
        self.view = view


@final
class SlotNames:
    """What is fixed for one block. Slots count from the start of its frame here."""

    def __init__(self, names: tuple[int, ...], last_uses: list[int]) -> None:
        self.names = names  # the variable of each slot, or NO_NAME
        self.last_uses = last_uses  # sites; a form that is dropped after that one is not missed


def _relations(space: Workspace) -> Relations:
    relations = space.relations
    assert relations is not None
    return relations


@final
class Forms(Borrower):
    def __init__(self) -> None:
        self.names: tuple[int, ...] = ()
        self.last_uses: list[int] = []
        self._forms: dict[int, Form] = {}
        self._borrowed: list[int] = []  # the cells that they may mention
        self.if_zero: dict[int, list[Linear]] = {}  # by slot: what is at most 0 if that byte is
        self.products: dict[int, list[int]] = {}  # by variable: the slots of its factors

    def begin(self, frame: SlotNames) -> None:
        self.names = frame.names
        self.last_uses = frame.last_uses
        self.if_zero.clear()
        self.products.clear()
        self._forms.clear()
        self._borrowed.clear()

    def saved(self) -> dict[int, Form]:
        return self._forms.copy()

    def go_back_to(self, saved: dict[int, Form]) -> None:
        """For another path through the rest of the block."""
        self.if_zero.clear()
        self.products.clear()
        self._forms.clear()
        self._borrowed.clear()
        for slot, form in saved.items():
            self.define(slot, form)

    def absolute(self, slot: int) -> int:
        return slot if slot >= 0 else slot + len(self.names)

    def ground(self, space: Workspace) -> Ground:
        return Ground(space.registers, self.names, space.memory)

    def define(self, slot: int, form: Form | None) -> None:
        if form is None:
            self._forms.pop(slot, None)
            return
        self._forms[slot] = form
        for name, _ in form.linear.terms:
            if variables.kind_of(name) == CELL and name not in self._borrowed:
                self._borrowed.append(name)

    def is_computed(self, slot: int) -> bool:
        return slot in self._forms

    def natural(self, space: Workspace, slot: int) -> Form | None:
        """In whichever view keeps the most relations."""
        value = space.registers[slot]
        view = OFFSET if isinstance(value, Pointer) else SIGNED
        number = ranges.number_in(value, view)
        if number is None:
            return None
        if number.stride == 0:
            return Form(Linear((), number.low), view)
        form = self._forms.get(slot)
        if form is not None and (form.view == OFFSET) == (view == OFFSET):
            return form
        name = self.names[slot]
        if name == NO_NAME:
            return None
        if view != OFFSET:
            view = ranges.natural_view(number, name, _relations(space).known)
        return Form(variable(name + view), view)

    def in_view(self, space: Workspace, slot: int, view: int) -> Linear | None:
        form = self.natural(space, slot)
        if form is None or form.view == view:
            return None if form is None else form.linear
        number = ranges.number_in(space.registers[slot], view)
        if number is None:
            return None
        if number.stride == 0:
            return Linear((), ranges.ends(number, view)[0])
        name = self.names[slot]
        if name != NO_NAME and slot not in self._forms and name + view in _relations(space).known:
            return variable(name + view)
        if intervals.is_non_negative(number):
            return form.linear
        part = ranges.restricted(number, form.view, self.range_of(space, form.linear))
        if part is not None and intervals.is_non_negative(part):
            return form.linear
        return None if name == NO_NAME else variable(name + view)

    def with_variables(self, space: Workspace, linear: Linear) -> Relations:
        relations = _relations(space)
        for name, _ in linear.terms:
            if name not in relations.known:
                is_length = variables.kind_of(name) == LENGTH  # its block may not exist
                bounded = None if is_length else self.ground(space).introduce(relations, name)
                relations = bounded or relations.adding(name, relations.numeric)
        return relations

    def track(self, space: Workspace, linear: Linear) -> None:
        space.relations = self.with_variables(space, linear)

    def range_of(self, space: Workspace, linear: Linear) -> Range:
        """What the domain adds to the values of the registers."""
        if not linear.terms:
            return Range(linear.constant, linear.constant)
        if not _relations(space).knows_any(linear):
            return ANY
        return self.with_variables(space, linear).numeric.range_of(linear)

    def assign(self, space: Workspace, name: int, value: Linear) -> None:
        space.relations = self.with_variables(space, value).assigning(name, value)

    def assume(self, space: Workspace, linear: Linear, is_equality: bool = False) -> bool:
        """That it is at most zero, or zero. False if it cannot be."""
        if not linear.terms:
            return linear.constant == 0 if is_equality else linear.constant <= 0
        relations = self.with_variables(space, linear)
        after = assuming(relations.numeric, linear, is_equality)
        if after is not None:
            space.relations = relations.holding(after)
        return after is not None

    def learn(self, space: Workspace, slot: int) -> bool:
        """Pass on what a test has found out about a register. False if it cannot be."""
        slot = self.absolute(slot)
        value = space.registers[slot]
        if value.undefined or ranges.may_be_absent(value):
            return True
        for fact in self.if_zero.get(slot, []) if scalars.is_zero(value) else []:
            if not self.assume(space, fact):
                return False
        form = self._forms.get(slot)
        if form is not None and not self._bound(space, form.linear, slot, form.view):
            return False
        name = self.names[slot]
        for view in range(OFFSET + 1 if name != NO_NAME else 0):
            is_known = name + view in _relations(space).known
            if is_known and not self._bound(space, variable(name + view), slot, view):
                return False
        if isinstance(value, Interval) and intervals.is_non_negative(value):
            return self._unite_views(space, name, form)
        return True

    def learn_nonzero(self, space: Workspace, slot: int) -> bool:
        """Which the value may be unable to express."""
        name = self.names[slot] + UNSIGNED
        is_known = self.names[slot] != NO_NAME and name in _relations(space).known
        return not is_known or self.assume(space, Linear(((name, -1),), 1))

    def _unite_views(self, space: Workspace, name: int, form: Form | None) -> bool:
        known = _relations(space).known
        views = [variable(at) for at in (name, name + UNSIGNED) if name != NO_NAME and at in known]
        if form is not None and form.view != OFFSET:
            views.append(form.linear)
        return all(self.assume(space, views[0].minus(other), True) for other in views[1:])

    def _bound(self, space: Workspace, linear: Linear, slot: int, view: int) -> bool:
        number = ranges.number_in(space.registers[slot], view)
        terms = linear.terms
        if number is None or (len(terms) < 2 and not _relations(space).knows_any(linear)):
            return True
        values = ranges.range_of(number, view)
        if len(terms) == 1 and terms[0][1] == 1 and linear.constant == 0:
            relations = _relations(space)
            numeric = relations.numeric.confine(terms[0][0], values)
            space.relations = relations.holding(numeric or relations.numeric)
            return numeric is not None
        return (values.high is None or self.assume(space, linear.shifted(-values.high))) and (
            values.low is None or self.assume(space, linear.times(-1).shifted(values.low))
        )

    def reduce(self, space: Workspace, slot: int) -> bool:
        """Narrow a register by the relations. False if nothing is left of it."""
        form = self.natural(space, slot)
        if form is None or not form.linear.terms:
            return True
        value = ranges.reduced(space.registers[slot], form.view, self.range_of(space, form.linear))
        if value is not None:
            space.registers[slot] = value
        return value is not None

    def borrowed(self) -> list[int]:
        return self._borrowed

    def give_back(self, space: Workspace, cells: list[int]) -> None:
        for slot, facts in self.if_zero.items():
            self.if_zero[slot] = [at for at in facts if not any(map(at.coefficient, cells))]
        if any(cell in self._borrowed for cell in cells):
            self._borrowed = [cell for cell in self._borrowed if cell not in cells]
            for slot in sorted(self._forms):
                form = self._forms[slot]
                if any(name in cells for name, _ in form.linear.terms):
                    self._settle(space, slot, form)

    def _settle(self, space: Workspace, slot: int, form: Form) -> None:
        """Memory may have changed already, so a cell that is not known cannot be bounded now."""
        del self._forms[slot]
        known = _relations(space).known
        if self.last_uses[slot] >= space.site and self.names[slot] != NO_NAME:
            cells = [name for name, _ in form.linear.terms if variables.kind_of(name) == CELL]
            if known.issuperset(cells):
                self.assign(space, self.names[slot] + form.view, form.linear)
