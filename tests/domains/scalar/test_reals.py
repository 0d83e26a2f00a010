"""Floating-point ranges against concrete arithmetic, in which exact results are rounded once."""

import math
import operator
import random
import struct
from fractions import Fraction
from itertools import product

import pytest

from pikos_domains.scalar import intervals, reals
from pikos_domains.scalar.reals import any_real, real_between, real_constant

INF, NAN = math.inf, math.nan
FORMATS = {4: (24, -149, 128), 8: (53, -1074, 1024)}  # digits, least and overflowing exponents
OUTCOMES = {"eq": "=", "gt": ">", "ge": ">=", "lt": "<", "le": "<=", "ne": "<>"}
ACCEPTED = (
    {"false": "", "ord": "<=>", "uno": "?", "true": "<=>?"}
    | {"o" + name: signs for name, signs in OUTCOMES.items()}
    | {"u" + name: signs + "?" for name, signs in OUTCOMES.items()}
)

both_sizes = pytest.mark.parametrize("size", [4, 8])


def rounded(size, exact):
    if isinstance(exact, float) and not math.isfinite(exact):
        return exact
    digits, least, overflowing = FORMATS[size]
    magnitude = abs(Fraction(exact))
    exponent = magnitude.numerator.bit_length() - magnitude.denominator.bit_length()
    exponent += magnitude >= Fraction(2) ** exponent
    unit = Fraction(2) ** max(exponent - digits, least)
    nearest = round(magnitude / unit) * unit
    result = INF if nearest >= 1 << overflowing else float(nearest)
    return -result if exact < 0 else result


def apply(size, function, *operands):
    if all(math.isfinite(x) for x in operands):
        return rounded(size, function(*map(Fraction, operands)))
    return function(*operands)


def divide(size, x, y):
    if y == 0:
        return x * math.copysign(INF, y)
    return apply(size, operator.truediv, x, y)


def fused(size, x, y, z):
    if math.isfinite(x) and math.isfinite(y) and not math.isfinite(z):
        return z
    return apply(size, lambda x, y, z: x * y + z, x, y, z)


def holds(a, x):
    return a.nan if math.isnan(x) else a.low <= x <= a.high


def shape(a):
    return a.low, a.high, a.nan


def samples(size, count, seed):
    """Ranges, each with some of its members."""
    digits, least, overflowing = FORMATS[size]
    largest = math.ldexp(1 - 2.0**-digits, overflowing)
    edges = [0.0, math.ldexp(1, least), 1e-30, 0.1, 0.5, 1.0, 1 + 2.0 ** (1 - digits), 2.5, 3.0]
    edges += [255.5, 2.0**31, 2.0**digits, 2.0**63, 1e30, largest, INF]
    edges = [rounded(size, x) for x in edges]
    generator = random.Random(seed)
    for _ in range(count):
        pool = [*edges, rounded(size, generator.uniform(0, 9))]
        pool += [-x for x in pool]
        low, high = sorted(generator.choices(pool, k=2))
        kind = generator.random()
        if kind < 0.04:
            yield real_constant(size, NAN), [NAN]
            continue
        if kind < 0.4:
            low = high = generator.choice([low, high, low, high, 0.0, INF, -INF])
        nan = generator.random() < 0.2
        inside = [x for x in pool if low <= x <= high]
        numbers = [low, high, generator.choice(inside)] if low < high else [low]
        numbers += [0.0, -0.0] * (low <= 0 <= high) + [NAN] * nan
        yield real_between(size, low, high, nan), numbers


def pairs(size, count):
    return zip(samples(size, count, 1), samples(size, count, 2), strict=True)


BINARY = {
    reals.add: lambda size, x, y: apply(size, operator.add, x, y),
    reals.subtract: lambda size, x, y: apply(size, operator.sub, x, y),
    reals.multiply: lambda size, x, y: apply(size, operator.mul, x, y),
    reals.divide: divide,
    reals.remainder: lambda size, x, y: NAN if y == 0 or math.isinf(x) else math.fmod(x, y),
}
UNARY = {
    reals.negate: operator.neg,
    reals.absolute: abs,
    reals.square_root: lambda x: NAN if x < 0 else math.sqrt(x),
    reals.floor: lambda x: math.floor(x) if math.isfinite(x) else x,
    reals.ceiling: lambda x: math.ceil(x) if math.isfinite(x) else x,
}


@both_sizes
@pytest.mark.parametrize("abstract", BINARY)
def test_binary_operations(size, abstract):
    for (a, xs), (b, ys) in pairs(size, 500):
        result = abstract(a, b)
        for x, y in product(xs, ys):
            expected = BINARY[abstract](size, x, y)
            assert holds(result, expected), (x, y, shape(a), shape(b))
        if len(xs) == len(ys) == 1:
            assert reals.equal(result, real_constant(size, expected))


@both_sizes
def test_unary_operations(size):
    for a, xs in samples(size, 300, 3):
        for (abstract, concrete), x in product(UNARY.items(), xs):
            assert holds(abstract(a), rounded(size, concrete(x))), (abstract, x)
        assert all(holds(reals.resize(a, 12 - size), rounded(12 - size, x)) for x in xs)


@both_sizes
def test_multiply_add_covers_fused_and_unfused(size):
    for ((a, xs), (b, ys)), (c, zs) in zip(pairs(size, 200), samples(size, 200, 4), strict=True):
        for x, y in product(xs, ys):
            step = apply(size, operator.mul, x, y)
            # Adding minus the rounded product leaves just the rounding error.
            for addend, z in [(real_constant(size, -step), -step), (c, zs[0]), (c, zs[-1])]:
                result = reals.multiply_add(a, b, addend)
                assert holds(result, fused(size, x, y, z)), (x, y, z)
                assert holds(result, apply(size, operator.add, step, z)), (x, y, z)
    two, three = real_constant(size, 2.0), real_constant(size, 3.0)
    assert shape(reals.multiply_add(two, three, two)) == (8.0, 8.0, False)


def accepts(predicate, x, y):
    return ("<" if x < y else ">" if x > y else "=" if x == y else "?") in ACCEPTED[predicate]


@both_sizes
def test_comparisons(size):
    for ((a, xs), (b, ys)), predicate in product(pairs(size, 400), ACCEPTED):
        outcome, part = reals.compare(predicate, a, b), reals.assume(predicate, a, b)
        assert (part is None) == (outcome is intervals.FALSE)
        assert part is None or reals.includes(a, part)
        for x, y in product(xs, ys):
            truth = accepts(predicate, x, y)
            assert intervals.contains(outcome, -truth)
            assert not truth or holds(part, x)
            assert accepts(reals.negated(predicate), x, y) != truth
            assert accepts(reals.swapped(predicate), y, x) == truth
        if len(xs) == len(ys) == 1:
            assert outcome.stride == 0


@both_sizes
def test_a_strict_bound_excludes_both_zeros(size):
    positive = reals.assume("ogt", any_real(size), real_constant(size, -0.0))
    assert shape(positive) == (math.ldexp(1, FORMATS[size][1]), INF, False)


@both_sizes
def test_lattice(size):
    for (a, xs), (b, ys) in pairs(size, 400):
        joined, widened, narrowed = reals.join(a, b), reals.widen(a, b), reals.narrow(a, b)
        assert all(holds(joined, x) for x in xs + ys)
        assert reals.equal(joined, reals.join(b, a))
        assert reals.includes(widened, joined) and reals.includes(a, narrowed)
        assert all(holds(narrowed, x) for x in xs if holds(b, x))
        assert reals.includes(a, b) == (joined is a) == (widened is a)
        if a.low <= a.high:
            assert widened.low in (a.low, -INF) and widened.high in (a.high, INF)


def test_undefined_masks():
    a = reals.with_undefined(real_between(8, 1.0, 5.0, False), 1)
    b = reals.with_undefined(real_constant(8, 2.0), 2)
    assert reals.join(a, b).undefined == reals.widen(a, b).undefined == 3
    assert reals.narrow(a, b).undefined == reals.assume("olt", a, b).undefined == 1
    assert not reals.includes(a, b)
    results = [function(a, b) for function in BINARY] + [function(a) for function in UNARY]
    assert {result.undefined for result in results} == {0}


@both_sizes
def test_from_integer_rounds_once(size):
    ties = [(1 << 24) + 1, (1 << 53) + 1, (1 << 60) + (1 << 36), (1 << 63) + (3 << 39)]
    ties += [(1 << 128) - (1 << 103), (1 << 1024) - (1 << 970), 1 << 1100, 1]
    for tie, nudge, sign in product(ties, (-1, 0, 1), (1, -1)):
        n = sign * (tie + nudge)
        result = reals.from_integer(intervals.constant(1200, n), True, size)
        assert shape(result) == (rounded(size, n), rounded(size, n), False)
    assert shape(reals.from_integer(intervals.top(8), False, size)) == (0.0, 255.0, False)


@both_sizes
def test_to_integer(size):
    for (a, xs), bits, signed in product(samples(size, 300, 5), (1, 8, 32, 64), (True, False)):
        result = reals.to_integer(a, bits, signed)
        low = -(1 << bits - 1) if signed else 0
        for x in xs:
            if math.isfinite(x) and low <= int(x) < low + (1 << bits):
                assert intervals.contains(result, int(x))
                assert len(xs) > 1 or result.stride == 0
            else:
                assert intervals.is_top(result)


@both_sizes
def test_bit_patterns(size):
    for a, xs in samples(size, 400, 6):
        patterns = reals.to_bits(a)
        for x in xs:
            pattern = int.from_bytes(struct.pack("<f" if size == 4 else "<d", x), "little")
            assert intervals.contains(patterns, pattern)
            assert holds(reals.from_bits(patterns), x)
            exact = reals.from_bits(intervals.constant(8 * size, pattern))
            assert reals.equal(exact, real_constant(size, x))
        if a.low == a.high != 0 and not a.nan:
            assert patterns.stride == 0
    infinity = reals.to_bits(real_constant(size, INF)).low
    assert reals.from_bits(intervals.between(8 * size, infinity, infinity + 1)).nan


@pytest.mark.parametrize("size", [2, 10, 16])
def test_other_sizes_are_any_value(size):
    one = real_constant(size, 1.0)
    results = [function(one, one) for function in BINARY] + [function(one) for function in UNARY]
    results += [one, reals.multiply_add(one, one, one), reals.assume("olt", one, one)]
    results += [reals.resize(real_constant(8, 1.0), size), real_constant(size, NAN)]
    results += [reals.from_integer(intervals.TRUE, True, size)]
    results += [reals.from_bits(intervals.constant(8 * size, 0))]
    assert all(reals.equal(result, any_real(size)) for result in results)
    assert reals.compare("oeq", one, one) is intervals.MAYBE
    assert intervals.is_top(reals.to_bits(one))
