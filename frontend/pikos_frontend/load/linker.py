"""Reads, verifies and links modules, in the child process. The only user of llvmlite."""

from __future__ import annotations

import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn

from pikos_frontend.errors import InputError
from pikos_frontend.load import protocol
from pikos_frontend.load.formats import (
    bitcode_or_text,
)
from pikos_frontend.load.llvm_budget import limit_llvm
from pikos_frontend.parse.data_layout import DataLayout

if TYPE_CHECKING:
    from pikos_frontend.load.compiler import Compiler

_DETAIL_LINES = 4
_DETAIL_WIDTH = 200
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_sizes_parsed: list[int] = []


def report(kind: bytes, text: str) -> None:
    with open(1, "wb", closefd=False) as output:
        output.write(protocol.MARK + kind)
        output.write(text.encode("utf-8", "backslashreplace"))


def die_quietly() -> None:
    """Drops the handlers that a fork inherits. A crash here is expected, and leaves no core."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    if "faulthandler" in sys.modules:
        sys.modules["faulthandler"].disable()
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _unwind(number: int, frame: object) -> NoReturn:
    """Exits by way of the code that stops the compilers and removes their files, undisturbed."""
    for each in _STOP_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise SystemExit(1)


@contextmanager
def cleaning_up() -> Iterator[None]:
    """Within, a signal runs the `finally` clauses, and one for the parent's group misses us."""
    report(protocol.ABOUT_TO, "compiling was interrupted; try again\n")
    for number in _STOP_SIGNALS:
        signal.signal(number, _unwind)
    if hasattr(os, "setsid"):
        with suppress(OSError):  # it has left already
            os.setsid()
    try:
        yield
    finally:
        die_quietly()


def _llvm() -> Any:
    from llvmlite import binding  # type: ignore[import-untyped, unused-ignore]

    return binding


def printed(program: Any) -> str:
    """It uses the module up."""
    report(protocol.ABOUT_TO, "LLVM cannot print the program, so an input is corrupt; rebuild it\n")
    try:
        return _with_what_declared(str(program))
    except UnicodeDecodeError as error:
        return error.object.decode("utf-8", "replace")
    finally:
        program.detach()


def _with_what_declared(text: str) -> str:
    """The C++ library's virtual tables are not in the module, but the analysis's copies of them
    need a symbol for `std::exception::what`, which programs call only through such a table."""
    name = "@_ZNKSt9exception4whatEv("
    if "\n@_ZTISt" not in text or name in text:
        return text
    return text.replace("\ndeclare ", f"\ndeclare ptr {name}ptr)\n\ndeclare ", 1)


def usable_compiler() -> Compiler:
    from pikos_frontend.load.compiler import find_compiler

    return find_compiler(_llvm().llvm_version_info[0])


def compile_all(
    paths: list[str], contents: list[bytes], flags: list[str], ready_made: list[bytes]
) -> tuple[list[bytes], list[str]]:
    """The bitcode of each source, and the notes."""
    from pikos_frontend.load.compiler import Unit, compile_together, notes_of, required
    from pikos_frontend.load.cxx_models import uses_real_library

    compiler = usable_compiler()
    units = [
        Unit(path, tuple(flags), content=data) for path, data in zip(paths, contents, strict=True)
    ]
    with cleaning_up():
        results = compile_together(compiler, units, not any(map(uses_real_library, ready_made)))
    compiled = [required(path, result) for path, result in zip(paths, results, strict=True)]
    report(protocol.WARNINGS, "".join(warnings for _, warnings in compiled))
    return [bitcode for bitcode, _ in compiled], notes_of(results)


def parse(path: str, data: bytes) -> Any:
    """From the first call on, this process has a budget, which a compiler must not inherit."""
    llvm = _llvm()
    content = bitcode_or_text(path, data)
    if isinstance(content, str):
        from pikos_frontend.parse.limits import check_assembly

        try:
            check_assembly(content)
        except InputError as error:
            raise InputError(f"'{path}': {error}") from None
    _sizes_parsed.append(len(data))
    limit_llvm(sum(_sizes_parsed))
    invalid = f"'{path}' is not valid LLVM IR; fix it, or pass bitcode from clang 14 or later"
    corrupt = f"'{path}' is corrupt bitcode; build or copy it again"
    message = invalid if isinstance(content, str) else corrupt
    report(protocol.ABOUT_TO, message + "\n")
    try:
        read = llvm.parse_assembly if isinstance(content, str) else llvm.parse_bitcode
        module = read(content)
        module.verify()
    except (RuntimeError, UnicodeDecodeError) as error:
        detail = _detail(error).replace("<string>", path)
        producer = re.search(r"Producer: 'LLVM ?(\d+)", detail)
        readable = llvm.llvm_version_info[0]
        if producer is not None and int(producer.group(1)) > readable:
            raise InputError(
                f"'{path}' is bitcode of LLVM {producer.group(1)}, which is too new; "
                f"rebuild it with clang {readable} or older"
            ) from None
        raise InputError(message + detail) from None
    return module


def link(program: Any, module: Any, path: str) -> None:
    if program.data_layout and module.data_layout:
        ours, theirs = DataLayout(program.data_layout), DataLayout(module.data_layout)
        if (ours.pointer_bits(0), ours.big_endian) != (theirs.pointer_bits(0), theirs.big_endian):
            raise InputError(
                f"cannot link '{path}', built for {module.triple}, with inputs built for "
                f"{program.triple}; build them all for one target"
            )
    message = f"cannot link '{path}' with the inputs before it; pass only the files of one program"
    report(protocol.ABOUT_TO, message + "\n")
    try:
        program.link_in(module)
    except (RuntimeError, UnicodeDecodeError) as error:
        raise InputError(message + _detail(error)) from None


def _detail(error: Exception) -> str:
    """The start of LLVM's complaint, indented. llvmlite fails to decode one that is not UTF-8."""
    is_undecoded = isinstance(error, UnicodeDecodeError)
    text = error.args[1].decode("utf-8", "backslashreplace") if is_undecoded else str(error)
    lines = [line for line in text.splitlines() if line and not line.endswith("parsing error")]
    return "".join("\n  " + line[:_DETAIL_WIDTH] for line in lines[:_DETAIL_LINES])
