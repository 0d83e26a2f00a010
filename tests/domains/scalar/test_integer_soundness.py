"""Every integer operation against concrete arithmetic: exhaustively if narrow, sampled if wide."""

import operator
import random
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pikos_domains.scalar import arithmetic, bitwise, comparisons, intervals
from pikos_domains.scalar.intervals import (
    between,
    constant,
    contains,
    equal,
    includes,
    with_undefined,
)

WIDE = [8, 32, 64, 128, 1000]


def signed(bits, n):
    return (n + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def unsigned(bits, n):
    return n % (1 << bits)


def fitting(bits, n):
    return n if n == signed(bits, n) else None


def quotient(x, y):
    return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)


def as_unsigned(function):
    return lambda bits, x, y: function(unsigned(bits, x), unsigned(bits, y))


def as_signed(function):
    return lambda bits, x, y: function(x, y)


def shifted(function):
    return lambda bits, x, y: function(bits, x, y) if 0 <= y < bits else None


def structure(a):
    return a.bits, a.low, a.high, a.stride


def members(a):
    return [signed(a.bits, n) for n in range(a.low, a.high + 1, a.stride or 1)]


@cache
def arcs_by_set(bits):
    found = {}
    modulus = 1 << bits
    for low, stride in product(range(modulus), range(1, modulus)):
        for high in range(low, low + modulus, stride):
            numbers = frozenset(signed(bits, n) for n in range(low, high + 1, stride))
            found.setdefault(numbers, []).append(between(bits, low, high, stride))
    return found


@cache
def arcs(bits):
    """Each interval of a width, with its members."""
    return [(forms[0], numbers) for numbers, forms in arcs_by_set(bits).items()]


@cache
def narrow_pairs():
    pairs = [pair for bits in (1, 2, 3) for pair in product(arcs(bits), repeat=2)]
    generator = random.Random(1)
    for bits in (4, 5):
        pairs += [tuple(generator.choices(arcs(bits), k=2)) for _ in range(400)]
    return pairs


def narrow_values():
    every = [arc for bits in (1, 2, 3, 4) for arc in arcs(bits)]
    return every + random.Random(2).sample(arcs(5), 500)


def check_form(a):
    assert a.low == signed(a.bits, a.low)
    assert 0 <= a.high - a.low < 1 << a.bits
    assert (a.stride == 0) == (a.low == a.high)
    assert structure(a) == structure(between(a.bits, a.low, a.high, a.stride))


def holds(a, n):
    distance = unsigned(a.bits, n - a.low)
    return distance <= a.high - a.low and distance % (a.stride or 1) == 0


def check_result(result, expected, *operands):
    """`result` is well formed and holds each expected number. It is exact on constants."""
    expected = set(expected) - {None}
    shown = [structure(a) for a in operands]
    if result is None:
        assert not expected, shown
        return
    check_form(result)
    assert all(holds(result, n) for n in expected), (shown, structure(result))
    if expected and all(a.stride == 0 for a in operands):
        assert result.stride == 0, shown


BINARY = {
    arithmetic.add: as_signed(operator.add),
    arithmetic.subtract: as_signed(operator.sub),
    arithmetic.multiply: as_signed(operator.mul),
    arithmetic.add_signed: lambda bits, x, y: fitting(bits, x + y),
    arithmetic.subtract_signed: lambda bits, x, y: fitting(bits, x - y),
    arithmetic.multiply_signed: lambda bits, x, y: fitting(bits, x * y),
    arithmetic.divide_signed: lambda bits, x, y: quotient(x, y) if y else None,
    arithmetic.divide_unsigned: as_unsigned(lambda x, y: x // y if y else None),
    arithmetic.remainder_signed: lambda bits, x, y: x - quotient(x, y) * y if y else None,
    arithmetic.remainder_unsigned: as_unsigned(lambda x, y: x % y if y else None),
    bitwise.bit_and: as_signed(operator.and_),
    bitwise.bit_or: as_signed(operator.or_),
    bitwise.bit_xor: as_signed(operator.xor),
    bitwise.shift_left: shifted(lambda bits, x, y: x << y),
    bitwise.shift_right_logical: shifted(lambda bits, x, y: unsigned(bits, x) >> y),
    bitwise.shift_right_signed: shifted(lambda bits, x, y: x >> y),
}
UNARY = {
    arithmetic.absolute: lambda bits, x: abs(x),
    bitwise.count_ones: lambda bits, x: unsigned(bits, x).bit_count(),
    bitwise.leading_zeros: lambda bits, x: bits - unsigned(bits, x).bit_length(),
    bitwise.trailing_zeros: lambda bits, x: (x & -x).bit_length() - 1 if x else bits,
}
RELATIONS = {"eq": as_signed(operator.eq), "ne": as_signed(operator.ne)} | {
    prefix + name: view(getattr(operator, name))
    for prefix, view in (("s", as_signed), ("u", as_unsigned))
    for name in ("lt", "le", "gt", "ge")
}
MATHEMATICAL = {
    arithmetic.ADD: lambda bits, x, y: x + y,
    arithmetic.SUBTRACT: lambda bits, x, y: x - y,
    arithmetic.MULTIPLY: lambda bits, x, y: x * y,
    arithmetic.DIVIDE: lambda bits, x, y: quotient(x, y) if y else 0,
    arithmetic.SHIFT_LEFT: lambda bits, x, y: x << min(unsigned(bits, y), bits),
}


# Each check takes intervals and some of their members, or all of them if `complete`.


def check_binary(a, xs, b, ys, complete):
    for abstract, concrete in BINARY.items():
        expected = {concrete(a.bits, x, y) for x in xs for y in ys}
        result = abstract(a, b)
        check_result(result, expected, a, b)
        if complete and expected == {None} and "shift" not in abstract.__name__:
            assert result is None
    for abstract, choose in ((arithmetic.minimum, min), (arithmetic.maximum, max)):
        for is_signed, view in ((True, as_signed), (False, as_unsigned)):
            concrete = view(choose)
            expected = {concrete(a.bits, x, y) for x in xs for y in ys}
            check_result(abstract(a, b, is_signed), expected, a, b)


def check_overflow(a, xs, b, ys, complete):
    bits = a.bits
    views = {True: signed, False: unsigned}
    for (code, concrete), (is_signed, view) in product(MATHEMATICAL.items(), views.items()):
        operands = product([view(bits, x) for x in xs], [view(bits, y) for y in ys])
        results = {concrete(bits, x, y) for x, y in operands}
        seen = {arithmetic.NEVER if n == view(bits, n) else arithmetic.ALWAYS for n in results}
        verdict = arithmetic.overflows(code, is_signed, a, b)
        context = (code, is_signed, structure(a), structure(b))
        if verdict != arithmetic.SOMETIMES:
            assert seen == {verdict}, context
        elif complete and (is_signed or code != arithmetic.MULTIPLY):
            assert len(seen) == 2, context


def check_comparisons(a, xs, b, ys, complete):
    for name, relation in RELATIONS.items():
        predicate = comparisons.PREDICATES[name]
        outcomes = {(x, relation(a.bits, x, y)) for x in xs for y in ys}
        truths = {-truth for _, truth in outcomes}
        result = comparisons.compare(predicate, a, b)
        check_result(result, truths, a, b)
        part = comparisons.assume(predicate, a, b)
        check_result(part, {x for x, truth in outcomes if truth}, a, b)
        if complete:
            assert set(members(result)) == truths
            assert (part is None) == (truths == {0})
            assert part is None or len(members(part)) <= len(xs)


def check_lattice(a, xs, b, ys, complete):
    joined, met, widened = (
        intervals.join(a, b),
        intervals.meet(a, b),
        intervals.widen(a, b, [-2, 2]),
    )
    for bound in (joined, widened):
        check_form(bound)
        assert all(holds(bound, n) for n in (*xs, *ys))
        assert includes(bound, a) and includes(bound, b)
    assert equal(joined, intervals.join(b, a))
    common = {n for n in (*xs, *ys) if holds(a, n) and holds(b, n)}
    check_result(met, common, a, b)
    check_result(intervals.restrict(a, b), common, a, b)
    assert met is None or includes(a, met)
    assert equal(intervals.narrow(a, b), met or a)
    standard = intervals.narrow_widened(a, b, [b.high])
    assert intervals.includes(a, standard) and intervals.includes(standard, met or a)
    assert intervals.meet(a, joined) is a
    assert all(contains(a, y) == holds(a, y) for y in ys)
    if includes(a, b):
        assert all(holds(a, y) for y in ys)
        assert joined is a and widened is a and equal(met, b)
    if complete:
        assert includes(a, b) == (ys <= xs)
        assert (met is None) == (not common)


def check_refinements(a, xs, b, ys, complete):
    bits = a.bits
    n = min(ys)
    check_result(intervals.exclude(a, n), set(xs) - {n}, a)
    for clamp, view in ((intervals.clamp_signed, signed), (intervals.clamp_unsigned, unsigned)):
        low, high = view(bits, b.low), view(bits, b.high)
        kept = {view(bits, x) for x in xs if low <= view(bits, x) <= high}
        part = clamp(a, low, high)
        check_result(part, kept, a)
        if complete and part is not None:
            found = [view(bits, n) for n in members(part)]
            assert (min(found), max(found)) == (min(kept), max(kept))
    for mask in range(1 << bits) if bits <= 3 else (n, 7, -8, 1 << bits - 1):
        kept = {x for x in xs if holds(b, x & mask)}
        check_result(bitwise.before_and(a, mask, b), kept, a)


def check_unary(a, xs, complete):
    bits = a.bits
    naturals = [unsigned(bits, x) for x in xs]
    for abstract, concrete in UNARY.items():
        check_result(abstract(a), {concrete(bits, x) for x in xs}, a)
    zeros, ones = bitwise.known_bits(a)
    assert all(n & zeros == 0 and n & ones == ones for n in naturals)
    if bits % 8 == 0:
        swapped = {int.from_bytes(n.to_bytes(a.size, "big"), "little") for n in naturals}
        check_result(bitwise.swap_bytes(a), swapped, a)
    for other in {1, (bits + 1) // 2, max(bits - 1, 1), bits}:
        check_result(arithmetic.truncate(a, other), xs, a)
    for other in (bits, bits + 1, 2 * bits):
        check_result(arithmetic.sign_extend(a, other), xs, a)
        check_result(arithmetic.zero_extend(a, other), naturals, a)
    bounds = intervals.signed_min(a), intervals.signed_max(a)
    natural_bounds = intervals.unsigned_min(a), intervals.unsigned_max(a)
    for (low, high), numbers, view in ((bounds, xs, signed), (natural_bounds, naturals, unsigned)):
        assert low <= min(numbers) and max(numbers) <= high
        assert all(holds(a, n) and n == view(bits, n) for n in (low, high))
    if complete:
        assert intervals.is_top(a) == (len(xs) == 1 << bits)


def check_casts_backwards(short, xs, long, ys):
    check_result(arithmetic.before_truncate(long, short), {y for y in ys if holds(short, y)}, long)
    kept = {x for x in xs if holds(long, x)}
    check_result(arithmetic.before_sign_extend(short, long), kept, short)
    kept = {x for x in xs if holds(long, unsigned(short.bits, x))}
    check_result(arithmetic.before_zero_extend(short, long), kept, short)


PAIR_CHECKS = [check_binary, check_overflow, check_comparisons, check_lattice, check_refinements]


@pytest.mark.parametrize("check", PAIR_CHECKS)
def test_narrow_pairs(check):
    for (a, xs), (b, ys) in narrow_pairs():
        check(a, xs, b, ys, True)


def test_narrow_values():
    for a, xs in narrow_values():
        check_unary(a, xs, True)


def test_narrow_casts_backwards():
    pairs = [*product(arcs(1) + arcs(2), arcs(3)), *product(arcs(2), arcs(4)[::5])]
    pairs += product(arcs(3), random.Random(3).sample(arcs(5), 30))
    for (short, xs), (long, ys) in pairs:
        check_casts_backwards(short, xs, long, ys)


@pytest.mark.parametrize("bits", [1, 2, 3, 4, 5])
def test_each_set_has_one_representation(bits):
    for numbers, forms in arcs_by_set(bits).items():
        assert len({structure(form) for form in forms}) == 1
        assert sorted(members(forms[0])) == sorted(numbers)


@pytest.mark.parametrize("bits", [1, 2, 3, 4])
def test_between_wraps_any_progression(bits):
    for low, stride, count in product(range(-20, 20, 3), range(1, 40), range(1, 10)):
        numbers = range(low, low + count * stride, stride)
        result = between(bits, low, numbers.stop - 1, stride)
        check_form(result)
        assert all(holds(result, n) for n in numbers)
        assert result.stride % (stride & -stride) == 0


def test_results_are_defined_and_refinements_keep_their_mask():
    for (a, _), (b, _) in product(arcs(2), repeat=2):
        a, b = with_undefined(a, 1), with_undefined(b, 2)
        results = [function(a, b) for function in BINARY] + [function(a) for function in UNARY]
        results += [arithmetic.minimum(a, b, True), arithmetic.maximum(a, b, False)]
        results += [arithmetic.truncate(a, 2), arithmetic.zero_extend(a, 2)]
        results += [arithmetic.sign_extend(a, 2), comparisons.compare(comparisons.EQ, a, b)]
        assert {result.undefined for result in results if result} == {0}
        wide = with_undefined(arithmetic.sign_extend(b, 3), 2)
        parts = [comparisons.assume(p, a, b) for p in comparisons.PREDICATES.values()]
        parts += [intervals.meet(a, b), intervals.narrow(a, b), intervals.exclude(a, b.low)]
        parts += [intervals.clamp_signed(a, 0, 1), intervals.clamp_unsigned(a, 1, 2)]
        parts += [arithmetic.before_sign_extend(a, wide), arithmetic.before_zero_extend(a, wide)]
        parts += [bitwise.before_and(a, 1, b), arithmetic.before_truncate(a, intervals.TRUE)]
        assert {part.undefined for part in parts if part} == {1}
        assert intervals.join(a, b).undefined == intervals.widen(a, b, []).undefined == 3
        assert not includes(a, b) and not equal(a, b)


def number_near_an_edge(generator, bits):
    edges = [0, 0, 0, bits, 1 << bits - 1, 1 << bits // 2, 1 << 60, 1 << 62, 1 << 63]
    edges += [generator.getrandbits(bits), 1 << generator.randrange(bits)]
    return generator.choice(edges) * generator.choice([1, -1]) + generator.randint(-3, 3)


def wide_sample(generator, bits):
    """An interval, and some of its members."""
    low = number_near_an_edge(generator, bits)
    distance = generator.choice([0, 5, 40, number_near_an_edge(generator, bits) - low, -1])
    stride = generator.choice([1, 1, 1, 2, 3, 8, 12, abs(number_near_an_edge(generator, bits)) + 1])
    a = between(bits, low, low + unsigned(bits, distance), stride)
    steps = (a.high - a.low) // (a.stride or 1)
    places = {0, steps, generator.randint(0, steps), generator.randint(0, steps)}
    for pole in (0, 1 << bits - 1, 1 << bits):
        before = (pole - 1 - a.low) // (a.stride or 1)
        places |= {place for place in (before, before + 1) if 0 <= place <= steps}
    return a, {signed(bits, a.low + place * a.stride) for place in places}


seeded = settings(max_examples=200, derandomize=True, deadline=None, database=None)
generators = st.integers(0, 1 << 64).map(random.Random)


@pytest.mark.parametrize("bits", WIDE)
@seeded
@given(generator=generators)
def test_wide_values(bits, generator):
    a, xs = wide_sample(generator, bits)
    b, ys = wide_sample(generator, bits)
    check_unary(a, xs, False)
    for check in PAIR_CHECKS:
        check(a, xs, b, ys, False)
    count = between(bits, *sorted(generator.choices(range(bits), k=2)))
    check_binary(a, xs, count, {count.low, count.high}, False)
    check_casts_backwards(a, xs, *wide_sample(generator, 2 * bits))
    offset, starts = wide_sample(generator, 64)
    scale = generator.choice([0, 1, 4, 12, -8, number_near_an_edge(generator, 64)])
    expected = {start + x * scale for start in starts for x in xs}
    check_result(arithmetic.scale_and_add(offset, a, scale), expected, offset, a)


@pytest.mark.parametrize("bits", WIDE)
@settings(seeded, max_examples=40)
@given(generator=generators)
def test_widening_ends_in_few_steps(bits, generator):
    value, _ = wide_sample(generator, bits)
    operand = constant(bits, generator.choice([1, -1, 2, 12, number_near_an_edge(generator, bits)]))
    steps = generator.choices(list(BINARY), k=2)
    changes = 0
    for turn in range(60):
        new = steps[turn % 2](value, operand) or value
        widened = intervals.widen(value, new, [-100, 10, 100])
        changes += widened is not value
        value = widened
    assert changes <= 20


def test_negated_and_swapped_predicates():
    relations = {comparisons.PREDICATES[name]: relation for name, relation in RELATIONS.items()}
    for (predicate, relation), x, y in product(relations.items(), (-1, 0, 1), (-1, 0, 1)):
        assert relations[comparisons.negated(predicate)](8, x, y) != relation(8, x, y)
        assert relations[comparisons.swapped(predicate)](8, y, x) == relation(8, x, y)
