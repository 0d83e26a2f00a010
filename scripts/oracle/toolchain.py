"""Finds a clang that emits IR and instruments it, and the sanitizer runtimes that work here."""

from __future__ import annotations

import importlib.util
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ADDRESS = "address"
MEMORY = "memory"
THREAD = "thread"

_RUNTIME = Path(__file__).with_name("runtime.c")
_THREADED_RUNTIME = Path(__file__).with_name("threaded") / "runtime.c"
_CLANGS = [*(f"clang-{version}" for version in range(22, 14, -1)), "clang"]
_ZIG_FLAGS = ["-fno-sanitize=undefined", "-UNDEBUG", "-mcpu=baseline"]
_SANITIZER_FLAGS = {
    ADDRESS: ["-fsanitize=address"],
    # Uninitialised values may be passed on: only a branch or an address is a use.
    MEMORY: ["-fsanitize=memory", "-fno-sanitize-memory-param-retval"],
    THREAD: ["-fsanitize=thread"],
}
_FAST_LINKER = ["-fuse-ld=gold"] if shutil.which("ld.gold") else []
_COMMON_OPTIONS = "symbolize=0:handle_segv=0:allocator_may_return_null=1"
SANITIZER_OPTIONS = {
    "ASAN_OPTIONS": f"{_COMMON_OPTIONS}:detect_leaks=0:detect_stack_use_after_return=1:redzone=128"
    ":verify_asan_link_order=0",
    "MSAN_OPTIONS": _COMMON_OPTIONS,
    "TSAN_OPTIONS": f"{_COMMON_OPTIONS}:exitcode=0:atexit_sleep_ms=0:report_thread_leaks=0"
    ":detect_deadlocks=0:suppress_equal_addresses=0",
}
_TRIAL = """\
define i32 @oracle_main() {
  ret i32 0
}
"""


class ToolError(Exception):
    """A tool is missing or has failed."""


def run_tool(command: Sequence[str | Path], folder: Path, seconds: float = 300) -> str:
    cache = str(folder.parent / "zig-cache")
    caches = {"ZIG_LOCAL_CACHE_DIR": cache, "ZIG_GLOBAL_CACHE_DIR": cache}
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env={**os.environ, **SANITIZER_OPTIONS, **caches},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"{name}: {error}") from None
    if done.returncode != 0:
        raise ToolError(f"{name} ended with status {done.returncode}: {done.stderr[-2000:]}")
    return done.stdout


@dataclass(frozen=True)
class Sanitizer:
    name: str
    backend: list[str]  # instruments IR and compiles it
    linker: str
    runtime: Path

    def build(self, listing: Path) -> Path:
        flags = _SANITIZER_FLAGS[self.name]
        program = listing.with_name(self.name)
        code = program.with_suffix(".o")
        options = ["-w", "-O0", "-fPIC", "-c", *flags]
        run_tool([*self.backend, *options, listing, "-o", code], listing.parent)
        link = [self.linker, *flags, *_FAST_LINKER, "-pthread" if self.name == THREAD else "-s"]
        run_tool([*link, self.runtime, code, "-lm", "-o", program], listing.parent)
        return program


@dataclass(frozen=True)
class Toolchain:
    frontend: list[str]
    address: Sanitizer
    memory: Sanitizer | None
    thread: Sanitizer | None = None

    def emit(self, source: Path, level: str, flags: Sequence[str] = ()) -> str:
        listing = source.with_suffix(".ll")
        options = ["-S", "-emit-llvm", "-g", "-w", f"-O{level}", "-fno-stack-protector"]
        command = [*self.frontend, *options, "-U_FORTIFY_SOURCE", *flags]
        run_tool([*command, source.name, "-o", listing], source.parent)
        return listing.read_text()

    def describe(self) -> str:
        found = [each for each in (self.address, self.memory, self.thread) if each is not None]
        runtimes = [f"{each.name} sanitizer of {Path(each.linker).name}" for each in found]
        return ", ".join([Path(self.frontend[0]).name, *runtimes])


def _compilers() -> tuple[list[str], list[str]]:
    """The commands that compile C and IR."""
    chosen = os.environ.get("PIKOS_CLANG")
    for name in [chosen] if chosen else _CLANGS:
        if clang := shutil.which(name):
            return [clang], [clang]
    wheel = None if chosen else importlib.util.find_spec("ziglang")
    if wheel and wheel.origin and (zig := shutil.which("zig", path=Path(wheel.origin).parent)):
        return [zig, "cc", *_ZIG_FLAGS], [zig, "clang"]
    raise ToolError("no clang found; install clang 15 to 22 or the extra cc, or set PIKOS_CLANG")


def _try_sanitizer(name: str, backend: list[str], linker: str, folder: Path) -> Sanitizer:
    source = _THREADED_RUNTIME if name == THREAD else _RUNTIME
    runtime = folder / f"runtime-{name}.o"
    flags = [*_SANITIZER_FLAGS[name], "-DORACLE_MEMORY"] if name == MEMORY else []
    run_tool([linker, "-w", "-O1", "-fPIC", "-c", *flags, source, "-o", runtime], folder)
    sanitizer = Sanitizer(name, backend, linker, runtime)
    trial = folder / "trial.ll"
    trial.write_text(_TRIAL.replace("oracle_main", "main") if name == THREAD else _TRIAL)
    program = sanitizer.build(trial)
    if name == THREAD:
        run_tool([program], folder)
        run_tool(["addr2line", "-e", program, "0"], folder)
    elif not run_tool([program, "1", "1", "0", "1"], folder).startswith("run exit"):
        raise ToolError(f"the {name} sanitizer of {linker} cannot run a program")
    return sanitizer


def find_toolchain(scratch: Path) -> Toolchain:
    """The runtime of gcc's address sanitizer also serves code that clang has instrumented."""
    frontend, backend = _compilers()
    folder = scratch / "toolchain"
    folder.mkdir()
    clangs = backend if len(backend) == 1 else []
    found: dict[str, Sanitizer] = {}
    problems = []
    for name, linkers in ((ADDRESS, [*clangs, "gcc"]), (MEMORY, clangs), (THREAD, clangs)):
        for linker in linkers:
            try:
                found[name] = _try_sanitizer(name, backend, linker, folder)
                break
            except ToolError as error:
                problems.append(str(error))
    if ADDRESS not in found:
        raise ToolError("no address sanitizer works here: " + "; ".join(problems))
    return Toolchain(frontend, found[ADDRESS], found.get(MEMORY), found.get(THREAD))
