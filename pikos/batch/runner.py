"""Takes each program through its steps: pack it, reuse or analyse it, and save its result.

Threads only wait for processes. The calling thread alone writes, and only a few programs are under
way at a time, so memory does not grow with their number.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from pikos.batch import summary
from pikos.batch.digests import settings_digest, source_digests
from pikos.batch.errors import Failure, StoppedError
from pikos.batch.journal import Record
from pikos.batch.parcel import Parcel, analyse, compiled, failure_from, needs_compiler, read_input
from pikos.batch.programs import Program
from pikos.batch.store import Store
from pikos.batch.summary import Entry
from pikos.options import Options
from pikos.result import Result
from pikos.runtime.build import digest_of

if TYPE_CHECKING:
    from pikos.batch.cluster import Cluster

_POLL_SECONDS: Final = 0.1
_MOST_BYTES_UNDER_WAY: Final = 1 << 29


class Settings(NamedTuple):
    options: Options  # of each analysis
    compiler_flags: list[str]
    needed_statuses: frozenset[str]  # the rows that `review` needs
    shown_statuses: frozenset[str]  # the rows that it keeps
    review: Callable[[Result], Result]  # runs here, where the sources are
    jobs: int
    resume: bool = True


class _Job:
    def __init__(self, index: int, program: Program) -> None:
        self.index = index
        self.program = program
        self.content = ""  # this and the key are as in `Record`
        self.key = ""
        self.size = 0


class Runner:
    def __init__(
        self,
        programs: list[Program],
        settings: Settings,
        store: Store,
        cluster: Cluster | None,
        on_entry: Callable[[Entry], None],
    ) -> None:
        self.entries = [Entry(program.path) for program in programs]
        self._waiting = (_Job(index, program) for index, program in enumerate(programs))
        self._settings = settings
        self._digest = settings_digest(settings.options, settings.shown_statuses)
        self._store = store
        self._cluster = cluster
        self._on_entry = on_entry
        self._steps: dict[Future[Any], _Job] = {}
        self._threads = ThreadPoolExecutor(settings.jobs, "pikos-batch")
        self._is_stopped = False

    def stop(self) -> None:
        """Makes `run` return soon, with every finished result saved. Safe in a signal handler."""
        self._is_stopped = True

    def run(self) -> None:
        self._store.summarise(self.entries)  # an earlier run's summary must not outlive a kill
        try:
            while not self._is_stopped and self._start_more():
                wait(list(self._steps), _POLL_SECONDS, FIRST_COMPLETED)
                self._advance()
                if self._cluster is not None:
                    self._cluster.check()
        finally:
            self.stop()
            self._threads.shutdown()
            try:
                self._advance()
            finally:
                self._store.summarise(self.entries)

    def _start_more(self) -> bool:
        """Whether any work is left. A cluster gets two programs for each slot, to hide delay."""
        jobs = self._settings.jobs
        most = jobs if self._cluster is None else jobs + 2 * self._cluster.slots
        size = sum(job.size for job in self._steps.values())
        packing = sum(not job.size for job in self._steps.values())
        if self._cluster is None or size < _MOST_BYTES_UNDER_WAY:
            for _ in range(min(most - len(self._steps), jobs - packing)):
                job = next(self._waiting, None)
                if job is not None:
                    self._steps[self._threads.submit(self._pack, job)] = job
        return bool(self._steps)

    def _pack(self, job: _Job) -> Parcel | Record | Failure:
        settings, path = self._settings, job.program.path
        content = read_input(path)
        if isinstance(content, Failure):
            return content
        job.content = hashlib.sha256(content).hexdigest()
        parcel = compiled(
            Parcel(path, content, settings.options, settings.needed_statuses),
            settings.compiler_flags,
            lambda: self._is_stopped,
        )
        if isinstance(parcel, Failure):
            return parcel
        flags = settings.compiler_flags if needs_compiler(path) else []
        job.key = digest_of(self._digest, job.content, parcel.content, *parcel.notes, *flags)
        return (self._store.reusable(job.program, job.key) if settings.resume else None) or parcel

    def _advance(self) -> None:
        for step in [step for step in self._steps if step.done()]:
            job = self._steps.pop(step)
            with suppress(StoppedError):
                outcome = self._outcome(step)
                if not isinstance(outcome, Parcel):
                    self.entries[job.index] = self._settle(job, outcome)
                    self._on_entry(self.entries[job.index])
                elif not self._is_stopped:
                    job.size = len(outcome.content)
                    self._steps[self._submit(outcome)] = job

    def _outcome(
        self, step: Future[Parcel | Record | Result | Failure]
    ) -> Parcel | Record | Result | Failure:
        try:
            return step.result()
        except StoppedError:
            raise
        except Exception as error:
            return failure_from(error)

    def _submit(self, parcel: Parcel) -> Future[Result | Failure]:
        if self._cluster is not None:
            return self._cluster.submit(parcel)
        return self._threads.submit(analyse, parcel, lambda: self._is_stopped)

    def _settle(self, job: _Job, outcome: Record | Result | Failure) -> Entry:
        path = job.program.path
        if isinstance(outcome, Record):
            self._store.reuse(job.program, outcome)
            return Entry(path, summary.COMPLETE, outcome.result, True, outcome.summary)
        if isinstance(outcome, Failure):
            self._store.discard(job.program, job.key)
            state = summary.REFUSED if outcome.is_bad_input else summary.FAILED
            return Entry(path, state, message=outcome.message)
        try:
            sources = source_digests(outcome)
            result = self._settings.review(outcome)
        except Exception as error:
            return self._settle(job, failure_from(error))
        name = self._store.save(job.program, result, job.content, job.key, sources)
        if result.complete:
            return Entry(path, summary.COMPLETE, name, False, result.summary)
        return Entry(path, summary.INCOMPLETE, name, False, result.summary, " ".join(result.notes))
