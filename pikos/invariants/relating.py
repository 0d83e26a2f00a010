"""Finds the relations between source variables that hold in every copy of a point.

The copies suggest sums of quantities. Each sum is then bounded in each copy, so a suggestion needs
no justification. What the ranges or the other relations imply is left out.
"""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import combinations, product
from typing import Final, NamedTuple

from pikos.invariants.sightings import Seen, Sighting
from pikos.invariants.wording import joined
from pikos_domains.memory.blocks import LARGEST_SIZE
from pikos_domains.numeric.linear import ZERO, Linear
from pikos_domains.relations import ranges, variables
from pikos_domains.scalar.values import Interval, Pointer
from pikos_frontend.debug.variable_parts import ADDRESS, REAL, UNSIGNED, Part

_Sum = tuple[tuple[int, int], ...]  # quantities and their coefficients; the first is positive
_FAR: Final = 1 << 30  # a bound beyond it only echoes the limits of a type
_MOST_CHOICES: Final = 16  # of forms for the quantities of one sum


class _Quantity(NamedTuple):
    name: str
    low: int
    high: int
    forms: list[list[Linear] | None]  # in each copy; None where its pointer is null


def relations_of(parts: list[Part], copies: list[Sighting]) -> list[str]:
    if any(copy.numeric is None for copy in copies):
        return []
    quantities: list[_Quantity] = []
    # Of equal quantities, the first stands for all.
    for position, part in sorted(enumerate(parts), key=lambda each: each[1].is_indirect):
        quantities += _quantities(part, [copy.parts[position] for copy in copies])
    quantities = [each for each in quantities if each.low < each.high and [] not in each.forms]
    found: list[str] = []
    determined: set[int] = set()
    bounds = {terms: _bounds(terms, quantities, copies) for terms in _sums(quantities, copies)}
    for terms, (low, high) in bounds.items():
        if low == high and not any(at in determined for at, _ in terms):
            found.append(_worded(terms, int(high), quantities, "=="))
            # What is said of a size or an offset does not hold where the pointer is null.
            plain = [at for at, _ in terms if "(" not in quantities[at].name]
            determined.add(
                max(at for at, _ in terms if at not in plain or len(plain) == len(terms))
            )
    limits: dict[_Sum, int] = {}
    for terms, (low, high) in bounds.items():
        if low != high and not any(at in determined for at, _ in terms):
            for signed, limit in ((terms, high), (_negated(terms), -low)):
                if abs(limit) < _FAR and limit < _highest(signed, quantities):
                    limits[signed] = int(limit)
    for terms in reversed(list(limits)):
        if _is_implied(terms, limits, quantities):
            del limits[terms]
    return found + [_worded(terms, limit, quantities, "<=") for terms, limit in limits.items()]


def _quantities(part: Part, copies: list[Seen]) -> list[_Quantity]:
    value = joined(copies)
    found: list[_Quantity] = []
    if part.count == 0 or part.size == 0:
        name = f"size({part.name.partition('[')[0]})"
        return [_Quantity(name, 0, LARGEST_SIZE, [copy.sizes for copy in copies])]
    if value is None or value.undefined or part.form == REAL or part.name.endswith("]"):
        return found
    if isinstance(value, Interval) and value.bits > 1 and part.form != ADDRESS:
        view = variables.UNSIGNED if part.form == UNSIGNED else variables.SIGNED
        forms: list[list[Linear] | None] = [_forms(copy, view) for copy in copies]
        found.append(_Quantity(part.name, *ranges.ends(value, view), forms))
    elif isinstance(value, Pointer) and value.targets and not value.wild:
        view = variables.OFFSET
        forms = [_forms(copy, view) if _has_block(copy) else None for copy in copies]
        found.append(_Quantity(f"offset({part.name})", *ranges.ends(value.offset, view), forms))
        facts = [target for copy in copies for target in copy.targets]
        if facts:
            least, most = min(fact[1] for fact in facts), max(fact[2] for fact in facts)
            forms = [copy.sizes if _has_block(copy) else None for copy in copies]
            found.append(_Quantity(f"size({part.name})", least, most, forms))
    return found


def _has_block(seen: Seen) -> bool:
    return isinstance(seen.value, Pointer) and bool(seen.value.targets)


def _forms(seen: Seen, view: int) -> list[Linear]:
    number = None if seen.value is None else ranges.number_in(seen.value, view)
    if number is not None and number.stride == 0:
        return [Linear((), ranges.ends(number, view)[0])]
    return seen.forms


def _sums(quantities: list[_Quantity], copies: list[Sighting]) -> list[_Sum]:
    """The simplest first."""
    pairs = list(combinations(range(len(quantities)), 2))
    differences: list[_Sum] = [((left, 1), (right, -1)) for left, right in pairs]
    others: set[_Sum] = {((left, 1), (right, 1)) for left, right in pairs}
    for position, copy in enumerate(copies):
        assert copy.numeric is not None
        meanings: dict[int, tuple[int, int]] = {}  # variable -> a quantity, and its multiple
        forms = [
            (at, form) for at, each in enumerate(quantities) for form in each.forms[position] or []
        ]
        for at, form in forms:
            if len(form.terms) == 1:
                meanings.setdefault(form.terms[0][0], (at, form.terms[0][1]))
        for at, form in forms:
            others.add(_translated(form, meanings, {at: Fraction(-1)}))
        for constraint in copy.numeric.constraints():
            others.add(_translated(constraint.linear, meanings, {}))
    others = {terms for terms in others if len(terms) > 1}.difference(differences)
    return differences + sorted(others, key=lambda terms: (len(terms), terms))


def _translated(
    form: Linear, meanings: dict[int, tuple[int, int]], sums: dict[int, Fraction]
) -> _Sum:
    for name, coefficient in form.terms:
        if name not in meanings:
            return ()
        at, multiple = meanings[name]
        sums[at] = sums.get(at, Fraction(0)) + Fraction(coefficient, multiple)
    scale = math.lcm(*(each.denominator for each in sums.values()))
    whole = [(at, int(sums[at] * scale)) for at in sorted(sums) if sums[at]]
    divisor = math.gcd(*(coefficient for _, coefficient in whole))
    terms = tuple((at, coefficient // divisor) for at, coefficient in whole)
    return _negated(terms) if terms and terms[0][1] < 0 else terms


def _negated(terms: _Sum) -> _Sum:
    return tuple((at, -coefficient) for at, coefficient in terms)


def _bounds(
    terms: _Sum, quantities: list[_Quantity], copies: list[Sighting]
) -> tuple[float, float]:
    """Integers, or infinite."""
    lows: list[float] = []
    highs: list[float] = []
    for position, copy in enumerate(copies):
        assert copy.numeric is not None
        choices = [quantities[at].forms[position] or [] for at, _ in terms]
        if not all(choices):
            continue
        low, high = -math.inf, math.inf
        for forms in list(product(*choices))[:_MOST_CHOICES]:
            total = ZERO
            for form, (_, coefficient) in zip(forms, terms, strict=True):
                total = total.plus(form, coefficient)
            if not total.terms:
                low = high = total.constant
                break
            values = copy.numeric.range_of(total)
            low = low if values.low is None else max(low, values.low)
            high = high if values.high is None else min(high, values.high)
        lows.append(low)
        highs.append(high)
    return min(lows, default=-math.inf), max(highs, default=math.inf)


def _highest(terms: _Sum, quantities: list[_Quantity]) -> int:
    return sum(
        factor * (quantities[at].high if factor > 0 else quantities[at].low) for at, factor in terms
    )


def _is_implied(terms: _Sum, limits: dict[_Sum, int], quantities: list[_Quantity]) -> bool:
    """By another relation, together with a third or with the ranges."""
    for other, limit in limits.items():
        rest = Linear(terms, 0).minus(Linear(other, 0)).terms
        if other != terms:
            highest = _highest(rest, quantities)
            if rest != terms and rest in limits:
                highest = min(highest, limits[rest])
            if limit + highest <= limits[terms]:
                return True
    return False


def _worded(terms: _Sum, limit: int, quantities: list[_Quantity], sign: str) -> str:
    if sign == "==" and terms[-1][1] == -1 and ("(" in quantities[terms[-1][0]].name or limit):
        terms, limit = _negated(terms), -limit
    left, right = (
        " + ".join(
            quantities[at].name if factor == side else f"{abs(factor)} * {quantities[at].name}"
            for at, factor in terms
            if factor * side > 0
        )
        for side in (1, -1)
    )
    if not left:
        return f"{right} {'==' if sign == '==' else '>='} {-limit}"
    if not right:
        return f"{left} {sign} {limit}"
    if sign == "<=" and limit == -1:
        return f"{left} < {right}"
    return f"{left} {sign} {right}" + f" {'-' if limit < 0 else '+'} {abs(limit)}" * bool(limit)
