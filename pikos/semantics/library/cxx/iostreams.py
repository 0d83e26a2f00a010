"""libstdc++'s standard streams, and the formatted input and output of built-in types.

Any other stream may have a buffer class of the program's, so using it runs unknown code.
"""

from __future__ import annotations

from typing import Final

from pikos.checks import uva
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import callbacks, cells, text
from pikos.semantics.library.alternatives import Held, call_pointer
from pikos.semantics.library.buffers import NO_BYTES
from pikos.semantics.library.cxx.exceptions import throw_standard
from pikos.semantics.library.cxx.type_info import symbol_name
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.strings import new_string
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import PRIVATE, Block
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Pointer, Value
from pikos_frontend.module import Module

_OUTPUT_STREAMS: Final = "_ZSt4cout _ZSt4cerr _ZSt4clog"
_STANDARD_STREAMS: Final = frozenset([*_OUTPUT_STREAMS.split(), "_ZSt3cin"])
_FACET_SIZE: Final = 576


def _distance_table(module: Module, words: int) -> Block:
    """The start of a virtual table: how far the `ios_base` is from the start of the stream."""
    size = module.pointer_size
    distance = intervals.constant(8 * size, words * size)
    return Block(contents.write(contents.ANYTHING, 0, distance), 5 * size, 5 * size, size)


def _facet(module: Module) -> Block:
    """A `ctype<char>` whose table for `widen` is filled, as inlined `std::endl` expects."""
    is_filled = intervals.constant(8, 1)
    held = contents.write(contents.ANYTHING, 7 * module.pointer_size, is_filled)
    return Block(held, _FACET_SIZE, _FACET_SIZE, module.pointer_size)


_OUTPUT_TABLE: Final = models.define_block(
    72, "the virtual table of a stream", lambda module: _distance_table(module, 1), constant=True
)
_INPUT_TABLE: Final = models.define_block(
    73, "the virtual table of a stream", lambda module: _distance_table(module, 2), constant=True
)
_FACET: Final = models.define_block(74, "the locale of a stream", _facet, constant=True)


def _initial_stream(module: Module, methods: int, words: int) -> Value:
    size = module.pointer_size
    facet_offset = words * size + (240 if size == 8 else 124)
    fields: list[Value] = [
        pointers.to_block(size, methods, 3 * size),
        pointers.to_block(size, _FACET),
    ]
    return contents.from_fields(facet_offset + size, [0, facet_offset], fields, ANY_BYTE)


def _base_of(machine: Machine, stream: Pointer) -> Pointer:
    methods = cells.read_pointer(machine, stream, 0)
    distance = cells.read_integer(machine, methods, -3 * stream.size, stream.size)
    return pointers.shift(stream, arithmetic.sign_extend(distance, 64))


def _is_untouched_standard(machine: Machine, stream: Pointer) -> bool:
    for name in stream.targets:
        block = machine.block(name)
        if block is None or block.exposure != PRIVATE:
            return False
    if cells.read_pointer(machine, stream, 0).targets == (_OUTPUT_TABLE,):  # or a string stream
        return stream.number is None and not cells.read_pointer(machine, stream, 0).wild
    is_standard = all(symbol_name(machine, name) in _STANDARD_STREAMS for name in stream.targets)
    return is_standard and stream.number is None


def _use(call: Invocation) -> Value | None:
    """Reading or writing changes the stream's width and its state. The result is the stream."""
    machine, size = call.machine, call.pointer_size
    stream = call.buffer(0, size, size, False)
    if stream is None:
        return None
    if not _is_untouched_standard(machine, stream):
        held = Held(machine, stream)
        callbacks.run_unknown_code(machine, [stream], call.call_site.may_unwind)
        return held.release()
    format_state = pointers.shift(_base_of(machine, stream), intervals.constant(64, size))
    access.store(machine, format_state, lattice.any_bytes(2 * size + 12))
    return stream


def _construct_string_stream(call: Invocation) -> Value | None:
    """It gets the fields of a standard stream. Its text is not followed."""
    fields = _initial_stream(call.machine.program.module, _OUTPUT_TABLE, 1)
    stream = call.buffer(0, fields.size, fields.size, True)
    if stream is not None:
        access.store(call.machine, stream, fields)
    return stream


def _text_of_string_stream(call: Invocation) -> Value | None:
    """The result is a `std::string`: its characters, their number, and its capacity."""
    machine, size = call.machine, call.pointer_size
    stream = call.buffer(1, size, size, False)
    if stream is None or call.buffer(0, 2 * size + 16, 2 * size + 16, True) is None:
        return None
    if not _is_untouched_standard(machine, stream):
        callbacks.run_unknown_code(machine, [stream], call.call_site.may_unwind)
    elif call.call_site.may_unwind and not machine.program.options.malloc_never_fails:
        throw_standard(machine, "bad_alloc")
    longest = text.longest_string(machine)
    length = intervals.between(8 * size, 0, longest)
    fields: list[Value] = [new_string(call, NO_BYTES, longest), length, length]
    string = contents.from_fields(2 * size + 16, [0, size, 2 * size], fields, ANY_BYTE)
    access.store(machine, call.pointer(0), string)
    return NO_VALUE


def _insert_number(call: Invocation) -> Value | None:
    uva.check_initialised(call.machine, call.arguments[1], call.subject(1))
    return _use(call)


def _insert_string(call: Invocation) -> Value | None:
    return None if text.read_string(call, 1) is None else _use(call)


def _insert_characters(call: Invocation) -> Value | None:
    least, most = call.size(2)
    return None if call.buffer(1, least, most, False) is None else _use(call)


def _insert_object(call: Invocation) -> Value | None:
    size = call.pointer_size
    return None if call.buffer(1, size, size, False) is None else _use(call)


def _manipulate(call: Invocation) -> Value | None:
    machine, size = call.machine, call.pointer_size
    stream = call.buffer(0, size, size, False)
    if stream is None:
        return None
    takes_stream = call.function.name.endswith("S_E")
    held = Held(machine, stream)
    argument = stream if takes_stream else _base_of(machine, stream)
    result = call_pointer(machine, call.pointer(1), [argument])
    stream = held.release()
    return None if result is None else stream


def _define_extractor(names: str, size: int) -> None:
    """A size of 0 is that of a pointer. The variable is taken to be written even on failure."""

    def behaviour(call: Invocation) -> Value | None:
        length = size or call.pointer_size
        variable = call.buffer(1, length, length, True)
        if variable is None:
            return None
        access.store(call.machine, variable, lattice.any_bytes(length))
        return _use(call)

    models.define(names, behaviour, 2, models.ACCESS)


def _define_operators() -> None:
    for code in [*"bstijlmxyfde", "PKv"]:
        inserters = f"_ZNSolsE{code} _ZNSo9_M_insertI{code}EERSoT_"
        models.define(inserters, _insert_number, 2, models.ACCESS)
    for codes, size in (("b", 1), ("st", 2), ("ijf", 4), ("lm", 0), ("xyd", 8)):
        for code in codes:
            _define_extractor(f"_ZNSirsER{code} _ZNSi10_M_extractI{code}EERSiRT_", size)


_TRAITS: Final = "St11char_traitsIcE"
_STREAM: Final = "RSt13basic_ostreamIT_T0_E"
_NARROW: Final = f"_ZStlsI{_TRAITS}ERSt13basic_ostreamIcT_ES5_"
_FORMAT: Final = f"_ZStlsIc{_TRAITS}E{_STREAM}S6_"

_define_operators()
_define_extractor(f"_ZStrsIc{_TRAITS}ERSt13basic_istreamIT_T0_ES6_RS3_", 1)
models.define_variable(_OUTPUT_STREAMS, lambda module: _initial_stream(module, _OUTPUT_TABLE, 1))
models.define_variable("_ZSt3cin", lambda module: _initial_stream(module, _INPUT_TABLE, 2))
models.define(
    f"{_NARROW}c {_NARROW}a {_NARROW}h _ZNSo3putEc {_FORMAT}St5_Setw {_FORMAT}St13_Setprecision",
    _insert_number,
    2,
    models.ACCESS,
)
models.define(f"{_NARROW}PKc {_NARROW}PKa {_NARROW}PKh", _insert_string, 2, models.ACCESS)
models.define(
    f"_ZSt16__ostream_insertIc{_TRAITS}E{_STREAM}S6_PKS3_l _ZNSo5writeEPKcl "
    f"_ZSt16__ostream_insertIc{_TRAITS}E{_STREAM}S6_PKS3_i _ZNSo5writeEPKci",
    _insert_characters,
    3,
    models.ACCESS,
)
models.define(
    f"_ZStlsIc{_TRAITS}SaIcEE{_STREAM}S7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE",
    _insert_object,
    2,
    models.ACCESS,
)
models.define(
    f"_ZSt4endlIc{_TRAITS}E{_STREAM}S6_ _ZSt5flushIc{_TRAITS}E{_STREAM}S6_ _ZNSo5flushEv",
    _use,
    1,
    models.ACCESS,
)
models.define("_ZNSolsEPFRSoS_E _ZNSolsEPFRSt8ios_baseS0_E", _manipulate, 2, models.ACCESS)
_STRING_STREAM: Final = f"St7__cxx1119basic_ostringstreamIc{_TRAITS}SaIcEE"
models.define(f"_ZN{_STRING_STREAM}C1Ev", _construct_string_stream, 1, models.ACCESS)
models.define(f"_ZN{_STRING_STREAM}D1Ev", _use, 1, models.ACCESS)
models.define(f"_ZNK{_STRING_STREAM}3strEv", _text_of_string_stream, 2, models.ACCESS)
