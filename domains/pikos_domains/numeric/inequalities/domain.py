"""The numeric domain. Unlike `polyhedra` it lists no vertices, and needs no library."""

from __future__ import annotations

from typing import Any, Final, final

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.inequalities.hull import hull
from pikos_domains.numeric.inequalities.simplex import Work
from pikos_domains.numeric.inequalities.system import Group, System, divisor_of
from pikos_domains.numeric.linear import Constraint, Linear, Range, variable

_NUMBERS_PER_STEP: Final = 25
_NEW_VALUE: Final = -(1 << 61)  # holds the right-hand side of an assignment


@final
class Inequalities(NumericDomain):
    def __init__(self, system: System) -> None:
        self.system = system

    def assign(self, name: int, value: Linear) -> NumericDomain:
        system = self.system.copy()
        system.definitions[_NEW_VALUE] = system.solved(value)
        system.eliminate(name)
        if _NEW_VALUE not in system.definitions:
            system.define(_NEW_VALUE, variable(name))
            system.eliminate(_NEW_VALUE)
        else:
            system.definitions[name] = system.definitions.pop(_NEW_VALUE)
        return Inequalities(system.closed())

    def assume(self, linear: Linear) -> NumericDomain | None:
        high = self.system.maximum(linear)
        if high is not None and high <= 0:
            return self
        room = self.system.maximum(linear.times(-1))
        if room is not None and room <= 0:
            return None if room < 0 else self.assume_equal(linear)
        system = self.system.copy()
        system.add_inequality(linear)
        return None if system.closed().is_empty else Inequalities(system)

    def assume_equal(self, linear: Linear) -> NumericDomain | None:
        system = self.system.copy()
        system.add_equation(linear)
        return None if system.closed().is_empty else Inequalities(system)

    def forget(self, names: list[int]) -> NumericDomain:
        system = self.system.copy()
        for name in names:  # these cost nothing, and spare the others some work
            system.definitions.pop(name, None)
        for name in sorted(names):
            system.eliminate(name)
        return Inequalities(system.closed())

    def range_of(self, linear: Linear) -> Range:
        linear = self.system.solved(linear)
        below, modulus = self.system.maximum(linear.times(-1)), divisor_of(linear.terms) or 1
        low = None if below is None else -below
        return Range(low, self.system.maximum(linear), modulus, linear.constant % modulus)

    def join(self, other: Any) -> NumericDomain:
        return Inequalities(hull(self.system, other.system, False))

    def widen(self, other: Any) -> NumericDomain:
        return self if self.includes(other) else Inequalities(hull(self.system, other.system, True))

    def includes(self, other: Any) -> bool:
        theirs: System = other.system
        for equation in self.system.equations():
            if not _holds(theirs, equation) or not _holds(theirs, equation.times(-1)):
                return False
        for group in self.system.distinct_groups():
            twin = theirs.groups.get(group.names[0])
            if twin is None or (twin is not group and twin.rows != group.rows):
                for terms, bound in group.rows.items():
                    if not _holds(theirs, Linear(terms, -bound)):
                        return False
        return True

    def constraints(self) -> list[Constraint]:
        found = [Constraint(equation, True) for equation in self.system.equations()]
        for group in self.system.distinct_groups():
            found += [Constraint(Linear(at, -group.rows[at])) for at in sorted(group.rows)]
        return found

    def take_steps(self) -> int:
        """The work done since the last call, in steps of the analysis."""
        work = self.system.work
        steps, work.numbers = divmod(work.numbers, _NUMBERS_PER_STEP)
        return steps

    def pack(self) -> object:
        definitions = self.system.definitions
        return (
            [(at, definitions[at].terms, definitions[at].constant) for at in sorted(definitions)],
            [sorted(group.rows.items()) for group in self.system.distinct_groups()],
        )

    def unpack(self, data: Any) -> NumericDomain:
        system = System(
            {name: Linear(terms, constant) for name, terms, constant in data[0]},
            {},
            self.system.work,
        )
        for rows in data[1]:
            system.add_group(Group(dict(rows), system.work))
        return Inequalities(system)


def _holds(system: System, value: Linear) -> bool:
    most = system.maximum(value)
    return most is not None and most <= 0


def any_inequalities() -> NumericDomain:
    return Inequalities(System({}, {}, Work()))
