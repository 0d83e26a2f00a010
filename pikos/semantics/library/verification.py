"""Assertions, and the functions by which SV-COMP's and IKOS's programs talk to the analyser."""

from __future__ import annotations

from typing import Final

from pikos.checks import prover, watch
from pikos.checks.kinds import DBG, PROVER
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import buffers, text
from pikos.semantics.library.cxx.type_info import symbol_name
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains.memory import contents
from pikos_domains.memory.names import HEAP, STACK, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Interval, Pointer, Real, Undefined, Value

_BLOCK_KINDS: Final = {STACK: "a local", HEAP: "a heap block"}


def _fail(call: Invocation) -> Value | None:
    prover.report_failure(call.machine)
    return None


def _condition(call: Invocation) -> Interval:
    value = call.arguments[0]
    if not isinstance(value, Pointer):
        return call.integer(0)
    may_hold = not pointers.is_null(value)
    return intervals.between(8, int(not pointers.may_be_null(value)), int(may_hold))


def _assert_and_go_on(call: Invocation) -> Value | None:
    prover.check_assertion(call.machine, _condition(call))
    return NO_VALUE


def _assert(call: Invocation) -> Value | None:
    prover.check_assertion(call.machine, _condition(call))
    return _assume(call)


def _assume(call: Invocation) -> Value | None:
    return None if intervals.exclude(_condition(call), 0) is None else NO_VALUE


def _anything(call: Invocation) -> Value | None:
    return call.any_result()


def _any_truth(call: Invocation) -> Value | None:
    return call.result_between(0, 1)


def _check_memory(call: Invocation) -> Value | None:
    least, most = call.size(1)
    return None if call.buffer(0, least, most, False) is None else NO_VALUE


def _check_string(call: Invocation) -> Value | None:
    return None if text.read_string(call, 0) is None else NO_VALUE


def _overwrite(call: Invocation, initialises: bool = True) -> Value | None:
    least, most = call.size(1)
    target = call.buffer(0, least, most, True)
    if target is None:
        return None
    head = contents.filled(least, ANY_BYTE) if least and initialises else buffers.NO_BYTES
    data = buffers.Data(head, most)
    data.initialises = initialises
    buffers.write_data(call.machine, target, data)
    return NO_VALUE


def _watch(call: Invocation) -> Value | None:
    watch.watch(call.machine, call.pointer(0), call.size(1)[1])
    return NO_VALUE


def _describe_pointer(machine: Machine, pointer: Pointer) -> str:
    choices: list[str] = []
    for name in pointer.targets:
        symbol = symbol_name(machine, name)
        block = (
            f"'{symbol}'" if symbol else _BLOCK_KINDS.get(kind_of(name), models.block_label(name))
        )
        choices.append(f"offset {intervals.describe(pointer.offset, True)} of {block}")
    if pointer.number is not None:
        address = f"the address {intervals.describe(pointer.number, False)}"
        choices.append(address if pointer.wild else "null")
    return " or ".join(choices)


def _describe(machine: Machine, value: Value) -> str:
    if isinstance(value, Undefined):
        return "uninitialised"
    if isinstance(value, Interval):
        words = intervals.describe(value, value.bits > 1)
    elif isinstance(value, Pointer):
        words = _describe_pointer(machine, value)
    elif isinstance(value, Real):
        words = str(value.low) if value.low == value.high else f"[{value.low}, {value.high}]"
        words += " or NaN" if value.nan else ""
    else:
        words = f"{value.size} bytes"
    return f"{words} or uninitialised" if value.undefined else words


def _label(call: Invocation) -> str:
    label = text.read_string(call, 0)
    return "" if label is None else text.constant_of(call.machine, label) or ""


def _print_values(call: Invocation) -> Value | None:
    machine = call.machine
    facts = [
        f"{call.subject(at) or f'argument {at}'} is {_describe(machine, call.arguments[at])}"
        for at in range(1, len(call.arguments))
    ]
    parts = [_label(call), ", ".join(facts)]
    machine.alarm(DBG, False, "{text}", ": ".join([part for part in parts if part]))
    return NO_VALUE


def _print_invariant(call: Invocation) -> Value | None:
    """The scalar globals. Registers have no names here: `__ikos_print_values` shows those."""
    machine = call.machine
    program = machine.program
    facts: list[str] = []
    for symbol in program.module.globals:
        if not symbol.constant and symbol.size in (1, 2, 4, 8):
            block = machine.block(program.name_of(symbol))
            if block is not None:
                value = contents.read(block.contents, 0, symbol.size)
                facts.append(f"{symbol.name} is {_describe(machine, value)}")
    machine.alarm(DBG, False, "{text}", "invariant: " + (", ".join(facts) or "reachable"))
    return NO_VALUE


def _define(names: str, behaviour: models.Behaviour, arity: int, checks: int = 0) -> None:
    models.define(names, behaviour, arity, checks, writes_memory=False, standard=False)


models.define(
    "__assert_fail __assert __assert_rtn __assert_func __assert2 _assert _wassert "
    "__assert_perror_fail",
    _fail,
    0,
    PROVER,
    writes_memory=False,
    fails=True,
    standard=False,
)
models.define(
    "reach_error __VERIFIER_error", _fail, 0, PROVER, writes_memory=False, fails=True, always=True
)
models.define(
    "__ikos_forget_mem", lambda call: _overwrite(call, False), 2, models.ACCESS, standard=False
)
models.define(
    "__ikos_abstract_mem __VERIFIER_nondet_memory", _overwrite, 2, models.ACCESS, standard=False
)
_define("__VERIFIER_assert", _assert, 1, PROVER)
_define("__VERIFIER_assume", _assume, 1)
_define("__VERIFIER_nondet_bool __VERIFIER_nondet__Bool", _any_truth, 0)
_define("__VERIFIER_nondet* __ikos_nondet*", _anything, 0)
_define("__ikos_partitioning*", _anything, 0)
_define("__ikos_assert", _assert_and_go_on, 1, PROVER)
_define("__ikos_check_mem_access", _check_memory, 2, models.ACCESS)
_define("__ikos_check_string_access", _check_string, 1, models.ACCESS)
_define("__ikos_assume_mem_size", _anything, 2)  # the loader has rewritten its calls
_define("__ikos_watch_mem", _watch, 2)
_define("__ikos_print_values", _print_values, 1)
_define("__ikos_print_invariant", _print_invariant, 0)
