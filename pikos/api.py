"""From files to a result: the one path that the command line and Python callers share."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from pikos.options import (
    CHECKS,
    DEFAULT_CHECKS,
    STATUSES,
    OptionError,
    Options,
    select,
    split_names,
    validated,
)
from pikos.peak_memory import PeakMemory
from pikos.result import Result, Stats

if TYPE_CHECKING:
    from pikos_domains.numeric.domain import NumericDomain

_DEFAULT = Options()
_LARGE_INPUT_BYTES = 50_000


def analyze(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    analyses: str | Iterable[str] | None = None,
    statuses: str | Iterable[str] = "*",
    entry_points: str | Iterable[str] = _DEFAULT.entry_points,
    compiler_flags: Iterable[str] = (),
    domain: str | NumericDomain = _DEFAULT.domain,
    solver: str = _DEFAULT.solver,
    globals: str = _DEFAULT.globals,
    jobs: int = 0,
    memory: str = _DEFAULT.memory,
    inline_depth: int = _DEFAULT.inline_depth,
    merge_contexts: str = _DEFAULT.merge_contexts,
    merge_steps: int = _DEFAULT.merge_steps,
    proc: str = _DEFAULT.proc,
    digest: bool = _DEFAULT.digest,
    hardware_addresses: Iterable[tuple[int, int]] = (),
    argc: int | None = _DEFAULT.argc,
    libc: bool = _DEFAULT.libc,
    malloc_never_fails: bool = _DEFAULT.malloc_never_fails,
    partitioning: str = _DEFAULT.partitioning,
    unroll: int = _DEFAULT.unroll,
    widening_strategy: str = _DEFAULT.widening_strategy,
    widening_delay: int = _DEFAULT.widening_delay,
    widening_period: int = _DEFAULT.widening_period,
    narrowing_strategy: str = _DEFAULT.narrowing_strategy,
    narrowing_iterations: int = _DEFAULT.narrowing_iterations,
    timeout: float | None = _DEFAULT.timeout,
    memory_limit: int | None = _DEFAULT.memory_limit,
) -> Result:
    """Link the bitcode, LLVM assembly, C and C++ files at `paths`, and analyse the program.

    The keywords mean what the command line's options do. `jobs=0` uses every usable core, and
    `Result.checks` holds the rows of `statuses`. Raises `ValueError` for a bad option, and
    `pikos.InputError` for an input that cannot be read or lacks an entry point.
    """
    options = Options(
        analyses=select("analyses", analyses, CHECKS, DEFAULT_CHECKS),
        entry_points=split_names("entry_points", entry_points),
        domain=domain,
        solver=solver,
        globals=globals,
        jobs=jobs,
        memory=memory,
        inline_depth=inline_depth,
        merge_contexts=merge_contexts,
        merge_steps=merge_steps,
        proc=proc,
        digest=digest,
        hardware_addresses=tuple(hardware_addresses),
        argc=argc,
        libc=libc,
        malloc_never_fails=malloc_never_fails,
        partitioning=partitioning,
        unroll=unroll,
        widening_strategy=widening_strategy,
        widening_delay=widening_delay,
        widening_period=widening_period,
        narrowing_strategy=narrowing_strategy,
        narrowing_iterations=narrowing_iterations,
        timeout=timeout,
        memory_limit=memory_limit,
    )
    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    inputs = [os.fsdecode(path) for path in paths]
    if not inputs:
        raise OptionError("paths", "name at least one file")
    flags = list(compiler_flags)
    if isinstance(compiler_flags, str) or not all(isinstance(flag, str) for flag in flags):
        raise OptionError("compiler_flags", "expected a list of strings, such as ['-DNDEBUG']")
    wanted = select("statuses", statuses, STATUSES, frozenset(STATUSES))
    return analyse_files(inputs, flags, validated(options), wanted)


def analyse_files(
    paths: list[str],
    compiler_flags: list[str],
    options: Options,
    statuses: frozenset[str],
    watch_workers: bool = True,
    show_warnings: Callable[[str], None] | None = None,
) -> Result:
    """Without `watch_workers` the peak memory leaves the workers out, and costs nothing."""
    from pikos_frontend.reader import start_reading

    started = time.perf_counter()
    with PeakMemory() as memory:
        reading = start_reading(paths, compiler_flags)
        try:
            # These load while the child process reads.
            from pikos.analysis import analyse_module
            from pikos_frontend.module import Module

            if options.jobs > 1 and _takes_long_to_read(paths):
                import pikos.fixpoint.workers  # noqa: F401

            text = reading.finish()
        finally:
            reading.cancel()
        if show_warnings is not None and reading.warnings:
            show_warnings(reading.warnings)
        memory.count_finished_child()
        module = Module(text)
        del text
        frontend_seconds = time.perf_counter() - started
        if watch_workers and options.jobs > 1:
            memory.expect_workers()
        outcome = analyse_module(module, options, statuses)
        peak_bytes = memory.finish()
    return Result(
        complete=True,
        summary=outcome.summary,
        checks=tuple(outcome.checks),
        digest=outcome.digest if options.digest else None,
        notes=tuple(outcome.notes),
        stats=Stats(
            compiled=is_compiled(),
            jobs=options.jobs,
            frontend_seconds=frontend_seconds,
            fixpoint_seconds=outcome.fixpoint_seconds,
            peak_memory_bytes=peak_bytes,
            delegated_tasks=outcome.delegated_tasks,
        ),
    )


def _takes_long_to_read(paths: list[str]) -> bool:
    try:
        return sum(map(os.path.getsize, paths)) > _LARGE_INPUT_BYTES
    except (OSError, ValueError):  # the reader says what is wrong
        return False


def is_compiled() -> bool:
    """A build compiles every hot module or none, so one of them tells."""
    from pikos_domains import values

    return not values.__file__.endswith((".py", ".pyc"))
