"""The failed preconditions of containers, as the models, libstdc++ and libc++ report them."""

from __future__ import annotations

import re
from typing import Final

from pikos.checks.alarms import BAD_INDEX, IS_EMPTY, NO_BLOCK, PRECONDITION
from pikos.checks.kinds import BOA
from pikos.semantics import models
from pikos.semantics.library import text
from pikos.semantics.library.invocation import Invocation
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Value

# By what the library says of its condition. The report puts the object for `{subject}`.
_WORDINGS: Final = [
    (re.compile(pattern), wording)
    for pattern, wording in (
        (r"_M_is_engaged|disengaged|has_value", "{subject} {is} without a value"),
        (r"empty|_M_len > 0", "{subject} {is} empty"),
        (r"steps beyond", "the iterator {is} moved outside its container"),
        (r"__(n|pos|idx|i) <=? |index|out of bounds", "the index {is} outside {subject}"),
        (r"!= (nullptr|pointer\(\))", "{subject} {is} null"),
        (r"end\(\)", "the iterator {is} at the end of {subject}"),
    )
]
_OF_MODELS: Final = (  # as in their `core.h`
    BAD_INDEX,
    IS_EMPTY,
    "the iterator {is} at the end",
    "the iterator {is} moved outside its container",
    "the range {is} reversed",
    "{subject} {is} null",
    "the range {is} too short: it has {elements}",
    "{subject} {is} without a value",
)
_ANY: Final = "a precondition of the library {fails}"


def _violate(call: Invocation) -> Value | None:
    """The condition is the last argument."""
    said = call.pointer(len(call.arguments) - 1)
    condition = ""
    if len(said.targets) == 1 and kind_of(said.targets[0]) == CONSTANT:
        block = call.machine.program.block(said.targets[0])
        condition = text.constant_at(block, said.offset.low, 1) or ""
    wording = next((wording for pattern, wording in _WORDINGS if pattern.search(condition)), _ANY)
    call.machine.alarm(BOA, True, wording, PRECONDITION)
    return None


def _fail(call: Invocation) -> Value | None:
    wording = _OF_MODELS[call.size(0)[0] % len(_OF_MODELS)]
    index = call.integer(1)
    facts = (intervals.unsigned_min(index), intervals.unsigned_max(index), *call.size(2))
    call.machine.alarm(BOA, True, wording, PRECONDITION, NO_BLOCK, facts)
    return None


models.define("__pikos_fail", _fail, 3, writes_memory=False, fails=True, standard=False)
models.define(
    "_ZSt21__glibcxx_assert_failPKciS0_S0_ _ZNSt3__122__libcpp_verbose_abortEPKcz",
    _violate,
    1,
    writes_memory=False,
    fails=True,
    standard=False,
)
