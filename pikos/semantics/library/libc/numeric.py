"""The functions from numbers to numbers: math.h, ctype.h, `abs`, `div` and byte order."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

from pikos.checks import dbz, overflow
from pikos.checks.kinds import DBZ, SIO
from pikos.semantics import models
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.specs import declare
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.scalar import arithmetic, intervals, reals
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Interval, Real, Value


def _variants(names: str) -> str:
    return " ".join([f"{name} {name}f {name}l" for name in names.split()])


def _define_real(names: str, function: Callable[[Real], Real]) -> None:
    def model(call: Invocation) -> Value:
        argument = call.real(0)
        known = argument.size in (4, 8) and argument.size == call.call_site.result.size
        return function(argument) if known else call.any_result()

    models.define(_variants(names), model, 1)


def _define_bounded(names: str, low: float, high: float, domain: float) -> None:
    """The result is in `low..high`, or NaN if the argument's magnitude exceeds `domain`."""

    def bounds(x: Real) -> Real:
        return reals.real_between(x.size, low, high, x.nan or max(-x.low, x.high) > domain)

    _define_real(names, bounds)


def rounded(x: Real) -> Real:
    return reals.join(reals.floor(x), reals.ceiling(x))


def _logarithm(x: Real) -> Real:
    """In any base from 2 up, so only its sign and a generous magnitude are known."""
    low = 0.0 if x.low >= 1 else -1075.0 if x.low > 0 else -math.inf
    high = 0.0 if x.high <= 1 else 1024.0 if x.high < math.inf else math.inf
    return reals.real_between(x.size, low, high, x.nan or x.low < 0)


def fmod(call: Invocation) -> Value:
    left, right = call.real(0), call.real(1)
    return reals.remainder(left, right) if left.size == right.size else call.any_result()


def _absolute(call: Invocation) -> Value:
    number = call.integer(0)
    overflow.check_absolute(call.machine, number, call.subject(0), True)
    return arithmetic.absolute(number)


def _divide(call: Invocation) -> Value | None:
    """The quotient and the remainder, in registers or else through a hidden first argument."""
    first = len(call.arguments) - 2
    dividend = call.integer(first)
    divisor = call.integer(first + 1, dividend.bits)
    dbz.check_divisor(call.machine, divisor, call.subject(first + 1))
    overflow.check_signed(call.machine, arithmetic.DIVIDE, dividend, divisor, call.subject(first))
    quotient = arithmetic.divide_signed(dividend, divisor)
    remainder = arithmetic.remainder_signed(dividend, divisor)
    if quotient is None or remainder is None:
        return None
    size = dividend.size
    pair = contents.from_fields(2 * size, [0, size], [quotient, remainder], ANY_BYTE)
    target = call.buffer(0, pair.size, pair.size, True) if first else None
    if target is not None:
        access.store(call.machine, target, pair)
    return pair


def _change_case(call: Invocation) -> Value:
    """Which characters are letters depends on the locale, but those below `A` never are."""
    character = call.integer(0, 32)
    if character.low >= -1 and character.high < ord("A"):
        return character
    return intervals.join(character, intervals.between(32, 1, 255))


def _network_order(call: Invocation, bits: int) -> Interval:
    number = call.integer(0, bits)
    if call.machine.program.module.big_endian:
        return number
    if number.stride:
        return intervals.top(bits)
    swapped = intervals.unsigned_min(number).to_bytes(bits // 8, "big")
    return intervals.constant(bits, int.from_bytes(swapped, "little"))


def _short_network_order(call: Invocation) -> Value:
    return arithmetic.zero_extend(_network_order(call, 16), 32)


_define_real("sqrt", reals.square_root)
_define_real("fabs", reals.absolute)
_define_real("floor", reals.floor)
_define_real("ceil", reals.ceiling)
_define_real("round trunc rint nearbyint roundeven", rounded)
_define_real("log log2 log10", _logarithm)
_define_bounded("sin cos", -1.0, 1.0, sys.float_info.max)
_define_bounded("tanh erf", -1.0, 1.0, math.inf)
_define_bounded("atan", -1.5708, 1.5708, math.inf)
_define_bounded("asin", -1.5708, 1.5708, 1.0)
_define_bounded("acos", 0.0, 3.1416, 1.0)
_define_bounded("exp exp2 exp10 cosh erfc", 0.0, math.inf, math.inf)
models.define(_variants("fmod"), fmod, 2)
declare(
    _variants(
        "tan sinh asinh acosh atanh expm1 log1p logb ilogb cbrt tgamma lgamma gamma j0 j1 y0 y1 "
        "lround llround lrint llrint significand isnan isinf finite __isnan __isinf __finite "
        "__signbit __fpclassify"
    ),
    "i",
    "any",
)
declare(
    _variants(
        "pow atan2 hypot fmin fmax fdim remainder drem copysign nextafter nexttoward ldexp scalbn "
        "scalbln scalb jn yn"
    ),
    "i i",
    "any",
)
declare(_variants("fma"), "i i i", "any")
declare(_variants("nan") + " atof", "s", "any")
declare(_variants("frexp") + " lgamma_r lgammaf_r modff", "i w:4", "any")
declare(_variants("remquo"), "i i w:4", "any")
declare("modf", "i w:8", "any")
declare("modfl", "i w:10", "any")
declare("sincos", "i w:8 w:8", "any")
declare("sincosf", "i w:4 w:4", "any")
declare("fegetround feclearexcept fetestexcept", "", "any")

models.define("abs labs llabs imaxabs", _absolute, 1, SIO, writes_memory=False)
models.define("div ldiv lldiv imaxdiv", _divide, 2, DBZ | SIO)
models.define("htonl ntohl", lambda call: _network_order(call, 32), 1, writes_memory=False)
models.define("htons ntohs", _short_network_order, 1, writes_memory=False)
declare("ffs", "i", "0..32")
declare("ffsl ffsll", "i", "0..64")

models.define(
    "tolower toupper tolower_l toupper_l __tolower __toupper", _change_case, 1, writes_memory=False
)
declare(
    "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace "
    "isupper isxdigit iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint "
    "iswpunct iswspace iswupper iswxdigit iswctype __maskrune",
    "i",
    "0..max",
    pure=True,
)
declare("toascii", "i", "0..127")
declare("towlower towupper towctrans btowc", "i", "any")
declare("wctype wctrans", "s", "any")
declare("wctob", "i", "-1..255")
declare("wcwidth", "i", "-1..2")
declare("__ctype_get_mb_cur_max", "", "1..16")
declare("__ctype_b_loc", "", "&classes_address", pure=True)
declare("__ctype_tolower_loc __ctype_toupper_loc", "", "&cases_address", pure=True)
