"""`pikos.analyze`: checks what a Python caller gives, and runs the analysis."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pikos.driver.running import analyse_files
from pikos.driver.validation import validated
from pikos.options import (
    ALARMS,
    CHECKS,
    DEFAULT_CHECKS,
    STATUSES,
    OptionError,
    Options,
    select,
    split_names,
    with_preset,
)
from pikos.result import Result
from pikos.toolchain import TOOLCHAIN_OPTIONS, toolchain_flags

if TYPE_CHECKING:
    from pikos_domains.numeric.domain import NumericDomain

_DEFAULT = Options()
_Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def analyze(
    paths: _Paths,
    *,
    analyses: str | Iterable[str] | None = None,
    statuses: str | Iterable[str] = "*",
    entry_points: str | Iterable[str] = _DEFAULT.entry_points,
    compiler_flags: Iterable[str] = (),
    main: str | None = None,
    exclude: str | Iterable[str] = (),
    domain: str | NumericDomain | None = None,
    solver: str = _DEFAULT.solver,
    globals: str = _DEFAULT.globals,
    jobs: int = 0,
    memory: str = _DEFAULT.memory,
    inline_depth: int = _DEFAULT.inline_depth,
    merge_contexts: str | None = None,
    merge_steps: int | None = None,
    proc: str = _DEFAULT.proc,
    digest: bool = _DEFAULT.digest,
    hardware_addresses: Iterable[tuple[int, int]] = (),
    argc: int | None = _DEFAULT.argc,
    libc: bool = _DEFAULT.libc,
    malloc_never_fails: bool = _DEFAULT.malloc_never_fails,
    partitioning: str = _DEFAULT.partitioning,
    unroll: int | None = None,
    widening_strategy: str = _DEFAULT.widening_strategy,
    widening_delay: int = _DEFAULT.widening_delay,
    widening_period: int = _DEFAULT.widening_period,
    narrowing_strategy: str = _DEFAULT.narrowing_strategy,
    narrowing_iterations: int = _DEFAULT.narrowing_iterations,
    timeout: float | None = _DEFAULT.timeout,
    memory_limit: int | None = _DEFAULT.memory_limit,
    preset: str | None = None,
    reuse_calls: str | bool | None = None,
    cache: str | os.PathLike[str] | None = None,
    precision: int | None = None,
    library: bool = False,
    interrupts: str | Iterable[str] = (),
    mask_functions: str | Iterable[str] = (),
    unmask_functions: str | Iterable[str] = (),
    target: str | None = None,
    sysroot: str | os.PathLike[str] | None = None,
    std: str | None = None,
    isystem: _Paths = (),
    include: _Paths = (),
    U: str | Iterable[str] = (),
    cflags: str | Iterable[str] = (),
) -> Result:
    """Link the bitcode, LLVM assembly, C and C++ files at `paths`, and analyse the program.

    The keywords mean what the command line's options do. `jobs=0` uses every usable core, and
    `Result.checks` holds the rows of `statuses`. Raises `ValueError` for a bad option, and
    `pikos.InputError` for an input that cannot be read or lacks an entry point. A run that reaches
    `timeout` or `memory_limit` returns a result that is not `complete`. A keyword that is left as
    None follows the `preset` and the `precision`.
    """
    if isinstance(reuse_calls, bool):
        reuse_calls = "yes" if reuse_calls else "no"
    start = with_preset(
        {
            "preset": preset,
            "merge_contexts": merge_contexts,
            "precision": precision,
            "domain": domain,
            "merge_steps": merge_steps,
            "unroll": unroll,
            "reuse_calls": reuse_calls,
        }
    )
    options = start._replace(
        analyses=select("analyses", analyses, CHECKS, DEFAULT_CHECKS),
        entry_points=split_names("entry_points", entry_points),
        solver=solver,
        globals=globals,
        jobs=jobs,
        memory=memory,
        inline_depth=inline_depth,
        proc=proc,
        digest=digest,
        hardware_addresses=tuple(hardware_addresses),
        argc=argc,
        libc=libc,
        malloc_never_fails=malloc_never_fails,
        partitioning=partitioning,
        widening_strategy=widening_strategy,
        widening_delay=widening_delay,
        widening_period=widening_period,
        narrowing_strategy=narrowing_strategy,
        narrowing_iterations=narrowing_iterations,
        timeout=timeout,
        memory_limit=memory_limit,
        cache=os.fsdecode(cache) if isinstance(cache, os.PathLike) else cache,
        library=library,
        interrupts=split_names("interrupts", interrupts),
        mask_functions=split_names("mask_functions", mask_functions),
        unmask_functions=split_names("unmask_functions", unmask_functions),
    )
    roots = ("*",) if library else options.entry_points
    inputs, flags = inputs_and_flags(paths, compiler_flags, main, exclude, roots)
    passed = (target, sysroot, std, isystem, include, U, cflags)
    flags += toolchain_flags(dict(zip(TOOLCHAIN_OPTIONS, passed, strict=True)))
    wanted = select("statuses", statuses, STATUSES, frozenset(STATUSES))
    from pikos.report.review import for_caller

    return for_caller(analyse_files(inputs, flags, validated(options), wanted | ALARMS), wanted)


def inputs_and_flags(
    paths: _Paths,
    compiler_flags: Iterable[str],
    main: str | None,
    exclude: str | Iterable[str],
    entry_points: tuple[str, ...],
) -> tuple[list[str], list[str]]:
    """Checks what a Python caller gave, and puts it as the reader takes it."""
    from pikos_frontend.reader import project_flags

    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    inputs = [os.fsdecode(path) for path in paths]
    if not inputs:
        raise OptionError("paths", "name at least one file")
    flags = list(compiler_flags)
    if isinstance(compiler_flags, str) or not all(isinstance(flag, str) for flag in flags):
        raise OptionError("compiler_flags", "expected a list of strings, such as ['-DNDEBUG']")
    if main is not None and not isinstance(main, str):
        raise OptionError("main", f"expected a string, not {main!r}")
    patterns = [exclude] if isinstance(exclude, str) else list(exclude)
    if not all(isinstance(pattern, str) for pattern in patterns):
        raise OptionError("exclude", "expected a list of strings, such as ['tests/*']")
    return inputs, [*flags, *project_flags(main, patterns, entry_points)]
