"""Compiles C and C++ to bitcode with an installed clang, else with the `ziglang` wheel's."""

from __future__ import annotations

import errno
import importlib.util
import itertools
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from pikos_frontend.encodings import as_compiled, decode_text, wide_encoding
from pikos_frontend.errors import InputError
from pikos_frontend.load import access_attributes, cxx_models, protection, signed_shifts
from pikos_frontend.load.formats import read_bounded, source_language
from pikos_frontend.targets import is_bare_metal

INCLUDE_DIRECTORY = os.path.join(os.path.dirname(os.path.abspath(__file__)), "include")

_OLDEST_CLANG = 14
_DIAGNOSTIC_LINES = 30
_LONGEST_REASON = 160
_OTHER_SIZE_NOTE = (
    "sizeof an iterator, a stream, an optional or a variant is that of its model, not the real one"
)
_FLAGS = [
    "-c",
    "-emit-llvm",
    "-O0",
    "-g",
    "-D__IKOS__",
    "-U_FORTIFY_SOURCE",
    "-fno-stack-protector",
    "-Xclang",
    "-fsanitize-address-use-after-scope",  # it only marks where the scopes of locals end
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
    "-Qunused-arguments",
    "-Wno-unknown-warning-option",
]
# Unlike clang, zig sanitizes at -O0, drops assertions at -O2 and targets the host's processor.
_ZIG_FLAGS = ["-fno-sanitize=undefined", "-UNDEBUG", "-mcpu=baseline"]
# The counterpart for libc++ of what `bits/c++config.h` does.
_LIBCXX_MACROS = [
    "-U_LIBCPP_HARDENING_MODE",
    "-D_LIBCPP_HARDENING_MODE=_LIBCPP_HARDENING_MODE_DEBUG",
    "-U_LIBCPP_ASSERTION_SEMANTIC_DEFAULT",
    "-D_LIBCPP_ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_ENFORCE",
    "-D_LIBCPP___STRING_EXTERN_TEMPLATE_LISTS_H",
    "-D_LIBCPP_STRING_V1_EXTERN_TEMPLATE_LIST(...)=",
    "-D_LIBCPP_STRING_UNSTABLE_EXTERN_TEMPLATE_LIST(...)=",
]
_CXX_FLAGS = [word for macro in _LIBCXX_MACROS for word in ("-Xclang", macro)]  # after zig's own
# The host's headers are not the target's. Those of a --sysroot come before ours.
_BARE_METAL_FLAGS = ["-idirafter", os.path.join(INCLUDE_DIRECTORY, "freestanding")]
_CXX_STANDARD = "-std=gnu++17"
_OLD_C_FLAGS = [
    "-fcommon",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-pointer-types",
    "-Wno-error=incompatible-function-pointer-types",
    "-Wno-error=return-type",
    "-Wno-error=return-mismatch",
]
_WRITING_VARIABLES = ("DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES")
_NAMED_FILE = re.compile(
    r"(?m)byte order mark detected in '(.*)', but|^(.*?):\d+:\d+: (?:error: (.*)|note: expanded)"
)
_BAD_ENCODING = re.compile("not valid UTF-8|illegal character encoding")


class Compiler:
    def __init__(self, program: str, is_zig: bool = False) -> None:
        self.program = program
        self.is_zig = is_zig


def find_compiler(newest_readable: int) -> Compiler:
    """`PIKOS_CLANG`, else the newest clang whose bitcode can be read, else the embedded one."""
    chosen = os.environ.get("PIKOS_CLANG")
    if chosen:
        program = shutil.which(chosen)
        if program is None:
            raise InputError(f"PIKOS_CLANG is '{chosen}', which is not a program; fix or unset it")
        return Compiler(program)
    plain = shutil.which("clang")
    plain_version = _major_version(plain) if plain else 0
    for version in range(newest_readable, _OLDEST_CLANG - 1, -1):
        program = plain if version == plain_version else shutil.which(f"clang-{version}")
        if program is not None:
            return Compiler(program)
    wheel = importlib.util.find_spec("ziglang")
    if wheel is not None and wheel.origin is not None:
        zig = shutil.which("zig", path=os.path.dirname(wheel.origin))
        if zig is not None:
            return Compiler(zig, is_zig=True)
    if plain is not None and 0 < plain_version < _OLDEST_CLANG:
        return Compiler(plain)
    raise InputError(
        f"no C compiler found; install clang {_OLDEST_CLANG} to {newest_readable}, "
        "run 'pip install \".[cc]\"' in the clone of pikos, or set PIKOS_CLANG"
    )


def _major_version(clang: str) -> int:
    """0 if the program does not tell."""
    try:
        answer = subprocess.run([clang, "-dumpversion"], capture_output=True, check=False).stdout
    except OSError:
        return 0
    match = re.match(rb"\d+", answer)
    return int(match.group()) if match else 0


class Unit(NamedTuple):
    """A source, and how to compile it."""

    path: str
    flags: tuple[str, ...] = ()
    directory: str | None = None  # where the compiler runs, and `path` starts from
    language: str | None = None  # as `-x` names it; by default the suffix tells
    doubtful: tuple[str, ...] = ()  # what clang may not honour; it gets those of `flags` if it can
    content: bytes | None = None  # in place of what the file holds
    with_models: bool = False  # of the C++ library


class Compiled(NamedTuple):
    bitcode: bytes | None  # None if it does not compile
    diagnostics: str
    dropped: tuple[str, ...] = ()
    doubtful: tuple[str, ...] = ()  # the others of the unit's
    note: str = ""  # on the models of the C++ library


def required(path: str, result: Compiled) -> tuple[bytes, str]:
    if result.bitcode is None:
        raise InputError(
            f"'{path}' does not compile; fix it, or pass the -I and -D options that it needs"
            + from_first_error(result.diagnostics)
        )
    return result.bitcode, result.diagnostics


def compile_together(
    compiler: Compiler, units: list[Unit], may_use_models: bool = True
) -> list[Compiled]:
    """In parallel, and either all against the models of the C++ library or none.

    On leaving, no compiler runs and no file is left.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with tempfile.TemporaryDirectory(prefix="pikos-") as scratch, ThreadPoolExecutor(cores) as pool:
        batch = _Batch(compiler, scratch)

        def compile_some(places: list[int], with_models: bool) -> dict[int, Compiled]:
            chosen = [units[at]._replace(with_models=with_models and at in cxx) for at in places]
            return dict(zip(places, pool.map(batch.compile, chosen), strict=True))

        cxx = {at for at, unit in enumerate(units) if may_use_models and _is_cxx(unit)}
        try:
            batch.model_flags = cxx_models.flags_for_models(batch.scratch) if cxx else ()
            results = compile_some(list(range(len(units))), True)
            again = compile_some([at for at in sorted(cxx) if results[at].bitcode is None], False)
            needy = next((at for at, result in again.items() if result.bitcode is not None), None)
            if needy is not None:
                note = _fallback_note(units[needy].path, results[needy].diagnostics)
                again[needy] = again[needy]._replace(note=note)
                again.update(compile_some(sorted(cxx.difference(again)), False))
            return list({**results, **again}.values())
        finally:
            batch.stop()


def notes_of(results: Iterable[Compiled]) -> list[str]:
    return list(dict.fromkeys(result.note for result in results if result.note))


def _is_cxx(unit: Unit) -> bool:
    return (unit.language or source_language(unit.path)) == "c++"


def _fallback_note(path: str, diagnostics: str) -> str:
    reason = re.search(r"error: (.*)", diagnostics)
    return (
        f"'{path}' does not compile with the models of the C++ library"
        + ("" if reason is None else f" ({reason[1][:_LONGEST_REASON]})")
        + ", so the real headers are analysed, with more false alarms"
    )


class _Batch:
    def __init__(self, compiler: Compiler, scratch: str) -> None:
        self.compiler = compiler
        self.scratch = os.path.abspath(scratch)
        self.numbers = itertools.count()
        self.processes: set[subprocess.Popen[bytes]] = set()
        self.stopped = False
        self.model_flags: tuple[str, ...] = ()
        self.stand_ins: dict[str, str] = {}  # UTF-8 copies of headers, by the original's path
        self.accepted: dict[tuple[str, ...], bool] = {}  # by language and flags
        self.environment = {
            name: value for name, value in os.environ.items() if name not in _WRITING_VARIABLES
        }
        self.environment["TMPDIR"] = self.scratch
        if compiler.is_zig:
            cache = self.scratch
            self.environment.update(ZIG_LOCAL_CACHE_DIR=cache, ZIG_GLOBAL_CACHE_DIR=cache)

    def stop(self) -> None:
        self.stopped = True
        for process in list(self.processes):
            _kill(process)

    def compile(self, unit: Unit) -> Compiled:
        """Tries again for as long as a failure has a cause that can be removed."""
        unit = unit._replace(language=unit.language or source_language(unit.path) or "c")
        if unit.directory is not None and not os.path.isdir(unit.directory):
            return Compiled(None, f"error: the folder '{unit.directory}' does not exist")
        try:
            source = self._source(unit)
        except InputError as error:
            return Compiled(None, f"error: {error}")
        dropped: list[str] = []
        while not self.stopped:
            stand_ins = dict(self.stand_ins)
            refused = [flag for flag in unit.doubtful if self._is_refused(unit, flag, False)]
            dropped += [flag for flag in refused if flag not in dropped]
            flags = [flag for flag in unit.flags if flag not in dropped]
            result = self._with_signed_shifts(unit, [*source, *_remapping(stand_ins)], flags)
            if result.bitcode is None and self._lacks_standard(unit):  # clang 15 assumes C++14
                newer = self._run(unit, [*source, *_remapping(stand_ins)], [_CXX_STANDARD, *flags])
                result = result if newer.bitcode is None else newer
            if result.bitcode is not None:
                result = self._with_access_attributes(
                    unit, [*source, *_remapping(stand_ins)], flags, result
                )
            if result.bitcode is not None:
                doubtful = tuple(flag for flag in unit.doubtful if flag not in dropped)
                note = _OTHER_SIZE_NOTE if self._may_take_other_size(unit, result.bitcode) else ""
                return result._replace(dropped=tuple(dropped), doubtful=doubtful, note=note)
            self._transcode_named_files(unit, result.diagnostics)
            if len(self.stand_ins) == len(stand_ins) and not any(
                [self._is_refused(unit, flag, True) for flag in unit.doubtful if flag in flags]
            ):
                return result
        return Compiled(None, "")

    def _may_take_other_size(self, unit: Unit, bitcode: bytes) -> bool:
        if not unit.with_models:
            return False
        return cxx_models.may_take_other_size(_text_of(unit), bitcode)

    def _with_access_attributes(
        self, unit: Unit, source: list[str], flags: list[str], plain: Compiled
    ) -> Compiled:
        if not access_attributes.may_be_in(_text_of(unit), plain.diagnostics):
            return plain
        preprocessed = self._run(unit, source, [*flags, "-E"]).bitcode or b""
        annotated = access_attributes.annotated(preprocessed)
        if annotated == preprocessed:
            return plain
        copy = ["-x", self._language(unit), self._write(annotated, ".c")]
        kept = [
            flag
            for at, flag in enumerate(flags)
            if "-include" not in flags[max(at - 1, 0) : at + 1]
        ]
        result = self._with_signed_shifts(unit, copy, [*kept, "-Wno-gnu-line-marker"])
        return plain if result.bitcode is None else result

    def _lacks_standard(self, unit: Unit) -> bool:
        is_given = any(flag.startswith(("-std=", "--std=")) for flag in unit.flags)
        return self._language(unit).startswith("c++") and not is_given

    def _with_signed_shifts(self, unit: Unit, source: list[str], flags: list[str]) -> Compiled:
        """The sanitizer leaves a source without such shifts as it is."""
        if not signed_shifts.are_undefined(self._language(unit), flags):
            return self._run(unit, source, flags)
        checking = [*flags, *signed_shifts.SANITIZER_FLAGS]
        result = self._run(unit, source, checking)
        if result.bitcode is None:
            return self._run(unit, source, flags)
        if signed_shifts.TRAP not in result.bitcode:
            return result
        plain, checked = (self._run(unit, source, [*each, "-S"]) for each in (flags, checking))
        if plain.bitcode is None or checked.bitcode is None:
            return self._run(unit, source, flags)
        marked = self._write(signed_shifts.marked(plain.bitcode, checked.bitcode), ".ll")
        return self._run(unit, [marked], flags)._replace(diagnostics=plain.diagnostics)

    def _is_refused(self, unit: Unit, flag: str, may_ask: bool) -> bool:
        """Asks with an empty source, so that no list of gcc's flags is needed."""
        target = [each for each in unit.flags if each.startswith("--target=")]
        question = (unit.language or "", *target, flag)
        if may_ask and question not in self.accepted:
            empty = ["-x", self._language(unit), self._write(b"\n", ".c")]
            self.accepted[question] = self._run(unit, empty, [*target, flag]).bitcode is not None
        return not self.accepted.get(question, True)

    def _source(self, unit: Unit) -> list[str]:
        """What clang would refuse or miscount, it gets as a copy that names the original."""
        path = os.path.join(unit.directory or "", unit.path)
        data = read_bounded(path) if unit.content is None else unit.content
        plain = as_compiled(data)
        language = ["-x", self._language(unit)]
        if plain == data and (unit.content is None or _holds(path, data)):
            is_option = unit.path.startswith(("-", "@"))
            return [*language, os.path.join(".", unit.path) if is_option else unit.path]
        name = b"".join(b"\\%03o" % byte for byte in os.fsencode(unit.path))
        copy = self._write(b'#line 1 "' + name + b'"\n' + plain, os.path.splitext(path)[1])
        return ["-iquote", os.path.dirname(unit.path) or ".", *language, copy]

    def _transcode_named_files(self, unit: Unit, diagnostics: str) -> None:
        """Headers in UTF-16, and Latin-1 where clang allows none, as in a wide string."""
        complaint = ""
        for wide, place, error in _NAMED_FILE.findall(diagnostics):
            complaint = error or complaint  # a macro's home shares the blame for its use
            path = os.path.abspath(os.path.join(unit.directory or "", wide or place))
            if path in self.stand_ins or not os.path.isfile(path):
                continue
            with suppress(InputError):
                data = read_bounded(path)
                utf8 = decode_text(data).encode()
                if utf8 != data and (wide_encoding(data) or _BAD_ENCODING.search(complaint)):
                    self.stand_ins[path] = self._write(utf8, ".h")

    def _language(self, unit: Unit) -> str:
        language = unit.language or "c"
        if self.compiler.is_zig:  # it has no name for preprocessed source
            return "c++" if language.startswith("c++") else "c"
        return language

    def _write(self, data: bytes, suffix: str) -> str:
        path = os.path.join(self.scratch, f"{next(self.numbers)}{suffix}")
        with open(path, "wb") as file:
            file.write(data)
        return path

    def _run(self, unit: Unit, source: list[str], flags: list[str]) -> Compiled:
        output = os.path.join(self.scratch, f"{next(self.numbers)}.bc")
        is_cpp = self._language(unit).startswith("c++")
        command = [os.path.abspath(self.compiler.program)]
        is_bare = is_bare_metal(_target_of(flags))
        if self.compiler.is_zig and is_bare:  # its own driver knows other names for the targets
            headers = os.path.join(os.path.dirname(command[0]), "lib")
            command += ["clang", "-resource-dir", headers]
        elif self.compiler.is_zig:
            command += ["c++" if is_cpp else "cc", *_ZIG_FLAGS]
        command += [
            *_FLAGS,
            "-isystem",
            INCLUDE_DIRECTORY,
            *(_BARE_METAL_FLAGS if is_bare else ()),
            *(_CXX_FLAGS if is_cpp else _OLD_C_FLAGS),
        ]
        listing = f"{output}.headers"
        if protection.is_needed():
            for word in ("-sys-header-deps", "-header-include-file", listing):
                command += ["-Xclang", word]
        place = {} if unit.directory is None else {"PWD": unit.directory}
        try:
            process = subprocess.Popen(
                [
                    *command,
                    *source,
                    "-o",
                    output,
                    *flags,
                    *(self.model_flags if unit.with_models else ()),
                ],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=unit.directory,
                env={**self.environment, **place},
                start_new_session=True,  # so that its own children can be stopped with it
            )
        except ValueError:
            return Compiled(None, "error: its command holds a character that none can")
        except OSError as error:
            if error.errno == errno.E2BIG:
                return Compiled(None, "error: its command is too long")
            raise InputError(
                f"cannot run '{command[0]}': {error.strerror}; set PIKOS_CLANG to a working clang"
            ) from None
        self.processes.add(process)
        if self.stopped:
            _kill(process)
        diagnostics = os.fsdecode(process.communicate()[0])
        self.processes.discard(process)
        if os.path.exists(listing):
            included = read_bounded(listing)
            protection.refuse_outputs(protection.headers_in(included, unit.directory or ""))
        if process.returncode != 0 or not os.path.exists(output):
            return Compiled(None, diagnostics)
        with open(output, "rb") as file:
            return Compiled(file.read(), diagnostics)


def _text_of(unit: Unit) -> bytes:
    return as_compiled(unit.content or read_bounded(os.path.join(unit.directory or "", unit.path)))


def _target_of(flags: list[str]) -> str:
    joined = [
        f"--target={flag}" if before == "-target" else flag
        for before, flag in itertools.pairwise(["", *flags])
    ]
    return next(
        (at[len("--target=") :] for at in reversed(joined) if at.startswith("--target=")), ""
    )


def _holds(path: str, data: bytes) -> bool:
    return os.path.isfile(path) and read_bounded(path) == data


def _remapping(stand_ins: dict[str, str]) -> list[str]:
    pairs = [f"{path};{copy}" for path, copy in sorted(stand_ins.items()) if ";" not in path]
    return [word for pair in pairs for word in ("-Xclang", "-remap-file", "-Xclang", pair)]


def _kill(process: subprocess.Popen[bytes]) -> None:
    if not hasattr(os, "killpg"):
        process.kill()
    elif process.returncode is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)


def from_first_error(diagnostics: str, most_lines: int = _DIAGNOSTIC_LINES) -> str:
    """Warnings before the first error would crowd it out."""
    lines = diagnostics.splitlines()
    first = next((index for index, line in enumerate(lines) if "error: " in line), 0)
    while first > 0 and lines[first - 1].startswith("In file included from"):
        first -= 1
        most_lines += 1
    return "".join("\n" + line for line in lines[first : first + most_lines])
