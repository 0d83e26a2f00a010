"""Compiles C and C++ to bitcode with an installed clang, else with the `ziglang` wheel's."""

from __future__ import annotations

import importlib.util
import os
import re
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

from pikos_frontend.errors import InputError
from pikos_frontend.formats import read_file, source_language, transcode

INCLUDE_DIRECTORY = os.path.join(os.path.dirname(os.path.abspath(__file__)), "include")

_OLDEST_CLANG = 14
_DIAGNOSTIC_LINES = 30
_FLAGS = [
    "-c",
    "-emit-llvm",
    "-O0",
    "-g",
    "-D__IKOS__",
    "-U_FORTIFY_SOURCE",
    "-fno-stack-protector",
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
    "-Qunused-arguments",
    "-Wno-unknown-warning-option",
]
# Unlike clang, zig sanitizes at -O0, drops assertions at -O2 and targets the host's processor.
_ZIG_FLAGS = ["-fno-sanitize=undefined", "-UNDEBUG", "-mcpu=baseline"]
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


def compile_sources(
    compiler: Compiler, paths: list[str], flags: list[str]
) -> list[tuple[bytes, str]]:
    """The bitcode and the warnings of each source, compiled in parallel."""
    with tempfile.TemporaryDirectory(prefix="pikos-") as scratch:
        batch = _Batch(compiler, flags, scratch)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            try:
                return list(pool.map(batch.compile, range(len(paths)), paths))
            finally:
                batch.stop()


class _Batch:
    def __init__(self, compiler: Compiler, flags: list[str], scratch: str) -> None:
        self.compiler = compiler
        self.flags = flags
        self.scratch = scratch
        self.processes: list[subprocess.Popen[bytes]] = []
        self.stopped = False
        self.environment = dict(os.environ)
        if compiler.is_zig:
            self.environment.update(ZIG_LOCAL_CACHE_DIR=scratch, ZIG_GLOBAL_CACHE_DIR=scratch)

    def stop(self) -> None:
        self.stopped = True
        for process in self.processes:
            process.kill()

    def compile(self, number: int, path: str) -> tuple[bytes, str]:
        if self.stopped:
            return b"", ""
        output = os.path.join(self.scratch, f"{number}.bc")
        command = self._command(path, output)
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=self.environment,
            )
        except OSError as error:
            raise InputError(
                f"cannot run '{command[0]}': {error.strerror}; set PIKOS_CLANG to a working clang"
            ) from None
        self.processes.append(process)
        if self.stopped:
            process.kill()
        diagnostics = process.communicate()[0].decode(errors="backslashreplace")
        if process.returncode != 0 or not os.path.exists(output):
            raise InputError(
                f"'{path}' does not compile; fix it, or pass the -I and -D options that it needs"
                + _from_first_error(diagnostics)
            )
        with open(output, "rb") as file:
            return file.read(), diagnostics

    def _command(self, path: str, output: str) -> list[str]:
        language = source_language(path) or "c"
        is_cpp = language.startswith("c++")
        command = [self.compiler.program]
        if self.compiler.is_zig:
            command += ["c++" if is_cpp else "cc", *_ZIG_FLAGS]
            language = "c++" if is_cpp else "c"  # zig has no name for preprocessed source
        command += [*_FLAGS, "-isystem", INCLUDE_DIRECTORY]
        if not is_cpp:
            command += _OLD_C_FLAGS
        source = os.path.join(".", path) if path.startswith(("-", "@")) else path
        utf8 = transcode(read_file(path))
        if utf8 is not None:  # clang refuses UTF-16, so it gets a copy that names the original
            command += ["-iquote", os.path.dirname(path) or "."]
            source = output + os.path.splitext(path)[1]
            name = b"".join(b"\\%03o" % byte for byte in os.fsencode(path))
            with open(source, "wb") as file:
                file.write(b'#line 1 "' + name + b'"\n' + utf8)
        return [*command, "-x", language, source, "-o", output, *self.flags]


def _from_first_error(diagnostics: str) -> str:
    """Warnings before the first error would crowd it out."""
    lines = diagnostics.splitlines()
    first = next((index for index, line in enumerate(lines) if "error: " in line), 0)
    while first > 0 and lines[first - 1].startswith("In file included from"):
        first -= 1
    return "".join("\n" + line for line in lines[first : first + _DIAGNOSTIC_LINES])
