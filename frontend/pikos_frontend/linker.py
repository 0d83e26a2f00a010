"""The child process of `reader`, and the only user of llvmlite: it reads, verifies and links."""

from __future__ import annotations

import gc
import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NoReturn

from pikos_frontend import reader
from pikos_frontend.data_layout import DataLayout
from pikos_frontend.errors import InputError
from pikos_frontend.formats import (
    DATABASE_NAME,
    bitcode_or_text,
    database_at,
    read_file,
    source_language,
)
from pikos_frontend.lifeline import end_with
from pikos_frontend.llvm_budget import limit_llvm

if TYPE_CHECKING:
    from pikos_frontend.compiler import Compiler

_DETAIL_LINES = 4
_DETAIL_WIDTH = 200
_PROJECT_FLAGS = (reader.MAIN_FLAG, reader.EXCLUDE_FLAG)
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_sizes_parsed: list[int] = []


def serve(paths: list[str], flags: list[str], job: str, parent: int) -> NoReturn:
    """Reports on standard output, and exits without the cost of freeing anything."""
    gc.disable()
    _die_quietly()
    end_with(parent)
    try:
        if job == reader.LINK_PRODUCTS:
            from pikos_frontend.project.products import link_products

            _report(reader.PROGRAM, link_products(paths[0], paths[1:], flags))
        else:
            _report(reader.PROGRAM, _print_program(paths, flags))
    except InputError as error:
        _report(reader.REFUSAL, str(error))
    except Exception as error:
        _report(reader.REFUSAL, f"cannot read the input: {type(error).__name__}: {error}")
    _report(reader.DONE, "")
    os._exit(0)


def _report(kind: bytes, text: str) -> None:
    with open(1, "wb", closefd=False) as output:
        output.write(reader.MARK + kind)
        output.write(text.encode("utf-8", "backslashreplace"))


def _die_quietly() -> None:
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
    _report(reader.ABOUT_TO, "compiling was interrupted; try again\n")
    for number in _STOP_SIGNALS:
        signal.signal(number, _unwind)
    if hasattr(os, "setsid"):
        with suppress(OSError):  # it has left already
            os.setsid()
    try:
        yield
    finally:
        _die_quietly()


def _llvm() -> Any:
    from llvmlite import binding  # type: ignore[import-untyped, unused-ignore]

    return binding


def _print_program(paths: list[str], flags: list[str]) -> str:
    if any(map(database_at, paths)):
        from pikos_frontend.project.program import link_project

        text, notes = link_project(paths, flags)
        _report(reader.NOTES, "".join(" ".join(note.splitlines()) + "\n" for note in notes))
        return text
    for flag in flags:
        if flag.startswith(_PROJECT_FLAGS) and flag != reader.MAIN_FLAG + reader.NO_MAIN_IF_SEVERAL:
            option = "--main" if flag.startswith(reader.MAIN_FLAG) else "--exclude"
            _report(reader.NOTES, f"{option} has no effect without a {DATABASE_NAME}\n")
    flags = [flag for flag in flags if not flag.startswith(_PROJECT_FLAGS)]
    contents = [read_file(path) for path in paths]
    sources = [index for index, path in enumerate(paths) if source_language(path)]
    if sources:
        compiled = _compile([paths[at] for at in sources], [contents[at] for at in sources], flags)
        for index, bitcode in zip(sources, compiled, strict=True):
            contents[index] = bitcode
    program = parse(paths[0], contents[0])
    for path, data in zip(paths[1:], contents[1:], strict=True):
        link(program, parse(path, data), path)
    text = printed(program)
    if len(sources) < len(paths):  # bitcode keeps the names that its own build gave
        return text
    from pikos_frontend.project.debug_files import with_whole_paths

    return with_whole_paths(text)


def printed(program: Any) -> str:
    """It uses the module up."""
    _report(reader.ABOUT_TO, "LLVM cannot print the program, so an input is corrupt; rebuild it\n")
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
    from pikos_frontend.compiler import find_compiler

    return find_compiler(_llvm().llvm_version_info[0])


def _compile(paths: list[str], contents: list[bytes], flags: list[str]) -> list[bytes]:
    from pikos_frontend.compiler import compile_sources

    compiler = usable_compiler()
    with cleaning_up():
        results = compile_sources(compiler, paths, flags, contents)
    _report(reader.WARNINGS, "".join(warnings for _, warnings in results))
    return [bitcode for bitcode, _ in results]


def parse(path: str, data: bytes) -> Any:
    """From the first call on, this process has a budget, which a compiler must not inherit."""
    llvm = _llvm()
    content = bitcode_or_text(path, data)
    if isinstance(content, str):
        from pikos_frontend.limits import check_assembly

        try:
            check_assembly(content)
        except InputError as error:
            raise InputError(f"'{path}': {error}") from None
    _sizes_parsed.append(len(data))
    limit_llvm(sum(_sizes_parsed))
    invalid = f"'{path}' is not valid LLVM IR; fix it, or pass bitcode from clang 14 or later"
    corrupt = f"'{path}' is corrupt bitcode; build or copy it again"
    message = invalid if isinstance(content, str) else corrupt
    _report(reader.ABOUT_TO, message + "\n")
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
    _report(reader.ABOUT_TO, message + "\n")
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
