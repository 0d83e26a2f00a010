"""From files to a result, within the limits."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from pikos.driver.outcome import Outcome
from pikos.driver.reading import read_supervised
from pikos.options import Options, spelt
from pikos.result import Result, Stats
from pikos.runtime.limits import Progress, Supervisor
from pikos.runtime.peak_memory import PeakMemory
from pikos_frontend.reader import can_fork


def analyse_files(
    paths: list[str],
    compiler_flags: list[str],
    options: Options,
    statuses: frozenset[str],
    watch_workers: bool = True,
    show_warnings: Callable[[str], None] | None = None,
    progress: Progress | None = None,
    is_guarded: bool = False,
) -> Result:
    """Without `watch_workers` the peak memory leaves the workers out, and costs nothing.

    A run that `is_guarded` or has a limit happens in a child process, where one can be forked.
    """
    supervisor = Supervisor(options, progress)
    work = partial(
        _analyse, paths, compiler_flags, options, statuses, watch_workers, show_warnings, supervisor
    )
    if not ((is_guarded or supervisor.has_limits) and can_fork()):
        result = work(None)
    else:
        from pikos.runtime.guard import Guard

        guard = Guard(supervisor, work)
        found = guard.run()
        result = found or _result(options, Outcome.of_nothing(), 0.0, 0)
        if guard.has_killed:
            return _cut_short(result, supervisor, found is not None)
    if result.complete and supervisor.has_passed(result.stats.peak_memory_bytes):
        return _cut_short(result, supervisor, True)
    return result


def _analyse(
    paths: list[str],
    compiler_flags: list[str],
    options: Options,
    statuses: frozenset[str],
    watch_workers: bool,
    show_warnings: Callable[[str], None] | None,
    supervisor: Supervisor,
    keep: Callable[[Result], None] | None,
) -> Result:
    started = time.perf_counter()
    with PeakMemory() as memory, closing(supervisor):
        module, left_out = read_supervised(
            paths, compiler_flags, options, supervisor, show_warnings, memory
        )
        from pikos.driver.analysis import analyse_module, stopped_early

        frontend_seconds = time.perf_counter() - started

        def result_of(outcome: Outcome, peak_bytes: int = 0) -> Result:
            notes = (*left_out, *outcome.notes) if outcome.complete else (*outcome.notes, *left_out)
            return _result(options, outcome._replace(notes=notes), frontend_seconds, peak_bytes)

        if module is None:
            outcome = stopped_early(supervisor)
        else:
            if watch_workers and options.jobs > 1:
                memory.expect_workers()
            on_pass = None if keep is None else lambda so_far: keep(result_of(so_far))
            outcome = analyse_module(module, options, statuses, supervisor, on_pass)
        peak_bytes = max(memory.finish(), supervisor.gauge.highest if supervisor.reason else 0)
    return result_of(outcome, peak_bytes)


def _result(options: Options, outcome: Outcome, frontend_seconds: float, peak_bytes: int) -> Result:
    return Result(
        complete=outcome.complete,
        summary=outcome.summary,
        checks=tuple(outcome.checks),
        digest=outcome.digest if options.digest else None,
        notes=outcome.notes,
        stats=Stats(
            compiled=is_compiled(),
            jobs=options.jobs,
            frontend_seconds=frontend_seconds,
            fixpoint_seconds=outcome.fixpoint_seconds,
            peak_memory_bytes=peak_bytes,
            delegated_tasks=outcome.delegated_tasks,
            options=spelt(options),
        ),
    )


def _cut_short(result: Result, supervisor: Supervisor, is_whole: bool) -> Result:
    peak_bytes = max(result.stats.peak_memory_bytes, supervisor.gauge.highest)
    return result._replace(
        complete=False,
        digest=None,
        notes=(supervisor.note(is_whole), *result.notes),
        stats=result.stats._replace(peak_memory_bytes=peak_bytes),
    )


def is_compiled() -> bool:
    """A build compiles every hot module or none, so one of them tells."""
    from pikos_domains.scalar import values

    return not values.__file__.endswith((".py", ".pyc"))
