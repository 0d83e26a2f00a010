"""LLVM's intrinsics on integers and floating-point numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.checks import overflow
from pikos.checks.kinds import SIO
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.numeric import rounded
from pikos.semantics.library.llvm.vector_intrinsics import any_lanes
from pikos_domains.memory import contents
from pikos_domains.scalar import arithmetic, bitwise, intervals, reals
from pikos_domains.scalar.values import Interval, Real, Value
from pikos_frontend.ir import AGGREGATE

_Operator = Callable[[Interval, Interval], Interval]
_OPERATORS: Final[dict[str, _Operator]] = {
    "add": arithmetic.add,
    "sub": arithmetic.subtract,
    "mul": arithmetic.multiply,
}


def _define(
    names: str, scalar: Callable[[Invocation], Value | None], arity: int, checks: int = 0
) -> None:
    def behaviour(call: Invocation) -> Value | None:
        is_vector = call.call_site.arguments[0].kind == AGGREGATE
        return any_lanes(call) if is_vector else scalar(call)

    overloads = " ".join([f"llvm.{name}*" for name in names.split()])
    models.define(overloads, behaviour, arity, checks, writes_memory=False)


def _bounds(number: Interval, signed: bool) -> tuple[int, int]:
    if signed:
        return intervals.signed_min(number), intervals.signed_max(number)
    return intervals.unsigned_min(number), intervals.unsigned_max(number)


def _exact(call: Invocation, operator: _Operator, signed: bool) -> Interval:
    """The result at a width where it cannot wrap."""
    left, right = call.integer(0), call.integer(1)
    extend = arithmetic.sign_extend if signed else arithmetic.zero_extend
    return operator(extend(left, 2 * left.bits + 2), extend(right, 2 * left.bits + 2))


def _flagged(number: Interval, flag: int, size: int) -> Value:
    """The struct `{iN, i1}` of that size, which ends one alignment after the flag's offset."""
    alignment = 1
    while number.size + -number.size % alignment + alignment < size:
        alignment *= 2
    fields: list[Value] = [number, intervals.constant(8, flag)]
    return contents.from_fields(size, [0, size - alignment], fields, NO_VALUE)


def _define_checked(name: str, operator: _Operator, signed: bool) -> None:
    def with_overflow(call: Invocation) -> Value | None:
        bits, size = call.call_site.arguments[0].bits, call.call_site.result.size
        exact = _exact(call, operator, signed)
        least, most = _bounds(intervals.top(bits), signed)
        fitting = intervals.clamp_signed(exact, least, most)
        if intervals.signed_min(exact) < least or intervals.signed_max(exact) > most:
            overflowed = _flagged(arithmetic.truncate(exact, bits), 1, size)
            if fitting is None:
                return overflowed
            call.may_return(overflowed)
        return _flagged(arithmetic.truncate(fitting or exact, bits), 0, size)

    def saturating(call: Invocation) -> Value | None:
        bits = call.call_site.result.bits
        low, high = _bounds(_exact(call, operator, signed), True)
        least, most = _bounds(intervals.top(bits), signed)
        return intervals.between(bits, min(max(low, least), most), min(max(high, least), most))

    _define(f"{name}.with.overflow", with_overflow, 2)
    if operator is not arithmetic.multiply:
        _define(f"{name}.sat", saturating, 2)


def _define_ordering(letter: str, signed: bool) -> None:
    def minimum(call: Invocation) -> Value | None:
        return arithmetic.minimum(call.integer(0), call.integer(1), signed)

    def maximum(call: Invocation) -> Value | None:
        return arithmetic.maximum(call.integer(0), call.integer(1), signed)

    def compare(call: Invocation) -> Value | None:
        left_low, left_high = _bounds(call.integer(0), signed)
        right_low, right_high = _bounds(call.integer(1), signed)
        return call.result_between(_sign(left_low - right_high), _sign(left_high - right_low))

    _define(f"{letter}min", minimum, 2)
    _define(f"{letter}max", maximum, 2)
    _define(f"{letter}cmp", compare, 2)


def _sign(number: int) -> int:
    return int(number > 0) - int(number < 0)


def _unary(operator: Callable[[Interval], Interval]) -> Callable[[Invocation], Value | None]:
    return lambda call: operator(call.integer(0))


def _absolute(call: Invocation) -> Value | None:
    number = call.integer(0)
    if call.integer(1).low != 0:  # else the least number is its own absolute value
        overflow.check_absolute(call.machine, number, call.subject(0), False)
    return arithmetic.absolute(number)


def _reverse_bits(number: Interval) -> Interval:
    if number.stride != 0:
        return intervals.top(number.bits)
    digits = bin(intervals.unsigned_min(number))[2:].zfill(number.bits)
    return intervals.constant(number.bits, int(digits[::-1], 2))


def _funnel_shift(call: Invocation, to_left: bool) -> Value:
    high, low, count = call.integer(0), call.integer(1), call.integer(2)
    bits = high.bits
    if count.stride != 0:
        return intervals.top(bits)
    distance = intervals.unsigned_min(count) % bits
    if distance == 0:
        return high if to_left else low
    up = distance if to_left else bits - distance
    return bitwise.bit_or(
        bitwise.shift_left(high, intervals.constant(bits, up)),
        bitwise.shift_right_logical(low, intervals.constant(bits, bits - up)),
    )


def _unary_real(operator: Callable[[Real], Real]) -> Callable[[Invocation], Value | None]:
    return lambda call: operator(call.real(0))


def _sine_or_cosine(number: Real) -> Real:
    finite = not number.nan and number.high - number.low < float("inf")
    return reals.real_between(number.size, -1.0, 1.0, not finite)


def _multiply_add(call: Invocation) -> Value | None:
    return reals.multiply_add(call.real(0), call.real(1), call.real(2))


def _copy_sign(call: Invocation) -> Value | None:
    magnitude, sign = reals.absolute(call.real(0)), call.real(1)
    if not sign.nan and sign.low > 0:
        return magnitude
    negative = reals.negate(magnitude)
    return negative if not sign.nan and sign.high < 0 else reals.join(magnitude, negative)


def _real_extreme(call: Invocation, largest: bool) -> Value:
    left, right = call.real(0), call.real(1)
    if left.nan or right.nan:
        return reals.join(left, right)
    if largest:
        low, high = max(left.low, right.low), max(left.high, right.high)
    else:
        low, high = min(left.low, right.low), min(left.high, right.high)
    return reals.real_between(left.size, low, high, False)


def _define_integers() -> None:
    for letter in "su":
        _define_ordering(letter, letter == "s")
        for name, operator in _OPERATORS.items():
            _define_checked(letter + name, operator, letter == "s")


_define_integers()
_define("abs", _absolute, 2, SIO)
_define("ctpop", _unary(bitwise.count_ones), 1)
_define("ctlz", _unary(bitwise.leading_zeros), 1)
_define("cttz", _unary(bitwise.trailing_zeros), 1)
_define("bswap", _unary(bitwise.swap_bytes), 1)
_define("bitreverse", _unary(_reverse_bits), 1)
_define("fshl", lambda call: _funnel_shift(call, True), 3)
_define("fshr", lambda call: _funnel_shift(call, False), 3)
_define("fabs", _unary_real(reals.absolute), 1)
_define("sqrt", _unary_real(reals.square_root), 1)
_define("floor", _unary_real(reals.floor), 1)
_define("ceil", _unary_real(reals.ceiling), 1)
_define("trunc rint nearbyint round roundeven", _unary_real(rounded), 1)
_define("sin cos", _unary_real(_sine_or_cosine), 1)
_define("fma fmuladd", _multiply_add, 3)
_define("copysign", _copy_sign, 2)
_define("minnum minimum minimumnum", lambda call: _real_extreme(call, False), 2)
_define("maxnum maximum maximumnum", lambda call: _real_extreme(call, True), 2)
_define(
    "ushl.sat sshl.sat tan asin acos atan atan2 sinh cosh tanh sincos exp exp2 exp10 log log2 "
    "log10 pow powi ldexp frexp modf lround llround lrint llrint canonicalize is.fpclass "
    "fptosi.sat fptoui.sat",
    any_lanes,
    1,
)
