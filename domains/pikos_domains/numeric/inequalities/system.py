"""A conjunction in solved form: equations define variables, and inequalities bound the others."""

from __future__ import annotations

from typing import Final, final

from pikos_domains.numeric.inequalities.simplex import Tableau, Terms, Work
from pikos_domains.numeric.linear import Linear, linear, variable
from pikos_domains.scalar.progressions import gcd

_MOST_TERMS: Final = 5
_NUMBERS_PER_ROW: Final = 64  # that could be computed while it is copied and grouped
_MOST_ROWS: Final = 80  # of a group
_LARGEST_FACTOR: Final = 1 << 16
_FAR: Final = 1 << 30  # a relation with such a constant only echoes the limits of the types


@final
class Group:
    """Inequalities `terms <= bound` that are connected by their variables."""

    def __init__(self, rows: dict[Terms, int], work: Work) -> None:
        self.work = work
        self.rows = rows
        self.names = sorted({name for terms in rows for name, _ in terms})
        self._tableau: Tableau | None = None
        self._is_empty = False
        self._maxima: dict[Terms, int | None] = {}

    def _solved(self) -> Tableau:
        if self._tableau is None:
            self._tableau = self._empty_tableau()
            for terms, bound in self.rows.items():
                self._tableau.add(terms, bound)
            self._is_empty = not self._tableau.find_vertex()
        return self._tableau

    def is_empty(self) -> bool:
        if len(self.names) > 1:
            self._solved()
        return self._is_empty

    def maximum(self, terms: Terms) -> int | None:
        if len(self.names) == 1:
            name, factor = terms[0]
            bound = self.rows.get(((name, 1 if factor > 0 else -1),))
            return None if bound is None else abs(factor) * bound
        if terms not in self._maxima:
            self._maxima[terms] = None if self.is_empty() else self._solved().maximum(terms)
        return self._maxima[terms]

    def essential_rows(self) -> dict[Terms, int]:
        """The simplest come first, and push out those that they imply."""
        tableau = self._empty_tableau()
        kept: list[Terms] = []
        for _, _, terms in sorted([(len(at), _weight(at), at) for at in self.rows]):
            most = tableau.maximum(terms) if len(terms) > 1 else None
            if (most is None or most > self.rows[terms]) and (
                len(terms) == 1 or len(kept) < _MOST_ROWS
            ):
                kept.append(terms)
                tableau.add(terms, self.rows[terms])
                if not tableau.find_vertex():
                    return self.rows
        rows = {terms: self.rows[terms] for terms in kept}
        for position in reversed(range(len(kept))):
            relaxed = tableau.without(position) if len(kept[position]) > 1 else None
            if relaxed is not None:
                tableau = relaxed
                del rows[kept[position]]
        return rows

    def _empty_tableau(self) -> Tableau:
        return Tableau({name: position for position, name in enumerate(self.names)}, self.work)


def _weight(terms: Terms) -> int:
    return sum([abs(factor) for _, factor in terms])


def negated(terms: Terms) -> Terms:
    return tuple([(name, -factor) for name, factor in terms])


def divisor_of(terms: Terms) -> int:
    common = 0
    for _, factor in terms:
        common = gcd(common, abs(factor))
    return common


def reduced(terms: Terms, divisor: int) -> Terms:
    return terms if divisor == 1 else tuple([(name, factor // divisor) for name, factor in terms])


def is_worth_keeping(terms: Terms, bound: int) -> bool:
    if len(terms) < 2:
        return True
    return len(terms) <= _MOST_TERMS and abs(bound) < _FAR and _weight(terms) <= _LARGEST_FACTOR


@final
class System:
    """Immutable once it is `closed`. No defined variable occurs anywhere else."""

    def __init__(
        self, definitions: dict[int, Linear], groups: dict[int, Group], work: Work
    ) -> None:
        self.work = work
        self.definitions = definitions
        self.groups = groups  # by each of their variables
        self.is_empty = False
        self._loose: dict[Terms, int] = {}  # the rows of the groups that are being changed

    def copy(self) -> System:
        return System(self.definitions.copy(), self.groups.copy(), self.work)

    def add_group(self, group: Group) -> None:
        for name in group.names:
            self.groups[name] = group

    def distinct_groups(self) -> list[Group]:
        groups = self.groups
        return [groups[name] for name in sorted(groups) if groups[name].names[0] == name]

    def equations(self) -> list[Linear]:
        return [variable(name).minus(self.definitions[name]) for name in sorted(self.definitions)]

    def solved(self, value: Linear) -> Linear:
        """Without defined variables."""
        definitions = self.definitions
        if not any(name in definitions for name, _ in value.terms):
            return value
        sums: dict[int, int] = {}
        constant = value.constant
        for name, factor in value.terms:
            definition = definitions.get(name)
            if definition is None:
                sums[name] = sums.get(name, 0) + factor
                continue
            constant += factor * definition.constant
            for other, inner in definition.terms:
                sums[other] = sums.get(other, 0) + factor * inner
        return linear(sums, constant)

    def maximum(self, value: Linear) -> int | None:
        value = self.solved(value)
        parts: dict[Group, list[tuple[int, int]]] = {}
        for term in value.terms:
            group = self.groups.get(term[0])
            if group is None:
                return None
            parts.setdefault(group, []).append(term)
        total = value.constant
        for group, part in parts.items():
            terms = tuple(part)
            divisor = divisor_of(terms)
            most = group.maximum(reduced(terms, divisor))
            if most is None:
                return None
            total += divisor * most
        return total

    def add_inequality(self, value: Linear) -> None:
        """`value <= 0`."""
        value = self.solved(value)
        if not value.terms:
            self.is_empty |= value.constant > 0
            return
        divisor = divisor_of(value.terms)
        terms, bound = reduced(value.terms, divisor), -value.constant // divisor
        for name, _ in terms:
            self._open(name)
        bound = self._loose[terms] = min(bound, self._loose.get(terms, bound))
        opposite = self._loose.get(negated(terms))
        if opposite is not None and bound + opposite <= 0:
            self.is_empty |= bound + opposite < 0
            self._define_one(Linear(terms, -bound))

    def add_equation(self, value: Linear) -> None:
        """`value == 0`."""
        value = self.solved(value)
        divisor = divisor_of(value.terms)
        if not divisor or value.constant % divisor:
            self.is_empty |= value.constant != 0
            return
        value = Linear(reduced(value.terms, divisor), value.constant // divisor)
        if not self._define_one(value):
            self.add_inequality(value)
            self.add_inequality(value.times(-1))

    def _define_one(self, zero: Linear) -> bool:
        for name, factor in reversed(zero.terms):
            if abs(factor) == 1:
                self.define(name, variable(name).plus(zero, -factor))
                return True
        return False

    def define(self, name: int, value: Linear) -> None:
        """Neither has a defined variable."""
        for user in self.users_of(name):
            before = self.definitions[user]
            self.definitions[user] = before.plus(
                value.minus(variable(name)), before.coefficient(name)
            )
        self.definitions[name] = value
        for row in self._take_rows(name):
            self.add_inequality(row)

    def users_of(self, name: int) -> list[int]:
        return sorted([user for user, value in self.definitions.items() if value.coefficient(name)])

    def eliminate(self, name: int) -> None:
        """By an equation if there is one, else by Fourier and Motzkin."""
        if self.definitions.pop(name, None) is not None:
            return
        rows = self._take_rows(name)
        equations = [variable(at).minus(self.definitions.pop(at)) for at in self.users_of(name)]
        if equations:
            sizes = [abs(equation.coefficient(name)) for equation in equations]
            chosen = equations.pop(sizes.index(min(sizes)))
            for equation in equations:
                self.add_equation(cancelled(equation, chosen, name))
            for row in rows:
                self.add_inequality(cancelled(row, chosen, name))
            return
        for above in [] if self.is_empty else rows:
            for below in rows if above.coefficient(name) > 0 else []:
                if below.coefficient(name) < 0:
                    row = cancelled(above, below, name)
                    divisor = divisor_of(row.terms) or 1
                    if is_worth_keeping(reduced(row.terms, divisor), row.constant // divisor):
                        self.add_inequality(row)
        if len(self._loose) > _MOST_ROWS:  # each further variable could square their number
            self.closed()

    def _open(self, name: int) -> None:
        group = self.groups.get(name)
        if group is not None:
            for member in group.names:
                del self.groups[member]
            self._loose.update(group.rows)

    def _take_rows(self, name: int) -> list[Linear]:
        self._open(name)
        found = sorted([terms for terms in self._loose if any(at == name for at, _ in terms)])
        return [Linear(terms, -self._loose.pop(terms)) for terms in found]

    def closed(self, prunes: bool = False) -> System:
        """Groups the rows again. Redundant ones go if asked, or once they outnumber the rest."""
        self.work.numbers += _NUMBERS_PER_ROW * (len(self._loose) + len(self.definitions) + 1)
        for group in _connected(self._loose, self.work):
            parts = [group]
            if len(group.names) > 1 and (prunes or len(group.rows) > 4 * len(group.names)):
                parts = _connected(group.essential_rows(), self.work)
            for part in parts:
                self.is_empty |= part.is_empty()
                self.add_group(part)
        self._loose = {}
        return self


def cancelled(value: Linear, other: Linear, name: int) -> Linear:
    """A positive multiple of `value`, plus the multiple of `other` that removes the variable."""
    own, theirs = value.coefficient(name), other.coefficient(name)
    return value.times(abs(theirs)).plus(other, -own if theirs > 0 else own)


def _connected(rows: dict[Terms, int], work: Work) -> list[Group]:
    leaders: dict[int, int] = {}
    for terms in rows:
        first = _leader(leaders, terms[0][0])
        for name, _ in terms:
            leaders[_leader(leaders, name)] = first
    parts: dict[int, dict[Terms, int]] = {}
    for terms, bound in rows.items():
        parts.setdefault(_leader(leaders, terms[0][0]), {})[terms] = bound
    return [Group(part, work) for part in parts.values()]


def _leader(leaders: dict[int, int], name: int) -> int:
    while leaders.get(name, name) != name:
        name = leaders[name]
    return name
