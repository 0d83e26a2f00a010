"""Analyses each detached function once, on any input. Doing so may detach further functions."""

from __future__ import annotations

from typing import Any, final

from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule
from pikos.interproc.decoded import star_schedule
from pikos.interproc.inliner import Inliner
from pikos.interproc.startup.roots import Roots
from pikos.interproc.threads.passes import with_threads
from pikos.runtime.limits import StoppedError
from pikos.semantics.detached import Detached, library_state
from pikos.semantics.machine import BlockResult
from pikos.semantics.program import Program
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.memory.tree import Tree, find, insert
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function


@final
class DetachedRoots:
    def __init__(self, inliner: Inliner, detached: Detached, initial: Tree | None) -> None:
        self.inliner = inliner
        self.detached = detached
        self._initial = initial
        self._memory: Tree | None = None
        self._batches: list[Roots] = []
        self._taken: set[int] = set()
        self._functions_seen = 0

    def as_spare_work(self) -> tuple[Schedule, Equations[Any, Any], Any] | None:
        """Their input depends on no caller, so they need not wait for the entry points to end."""
        roots = self._next_batch()
        if roots is None:
            return None
        return star_schedule(len(roots.functions)), roots, State([], self._memory, NOTHING_DEMOTED)

    def finish(self) -> None:
        while True:
            self.inliner.bodies.root_engine().finish_spare_work()
            if any(roots.context.cut for roots in self._batches):
                raise StoppedError
            batch = self._next_batch()
            if batch is None:
                return
            batch.solve(self._memory)

    def results(self) -> list[BlockResult]:
        """So far. The batches depend on the schedule, so the order must not."""
        found = [result for roots in self._batches for result in roots.results()]
        found.sort(key=lambda result: result[0])
        return [result for _, result in found]

    def _next_batch(self) -> Roots | None:
        detached, program = self.detached, self.inliner.program
        handlers = detached.exit_handlers - self._taken
        if not handlers and len(detached.functions) == self._functions_seen:
            return None  # the usual answer to an idle process, which asks often
        self._functions_seen = len(detached.functions)
        wanted = detached.functions - self._taken
        if handlers and any(roots.runs_exit_handlers() for roots in self._batches):
            wanted |= handlers
        self._taken |= wanted
        symbols = [program.module.symbols[index] for index in sorted(wanted)]
        functions = [at for at in symbols if isinstance(at, Function) and at.defined]
        if not functions:
            return None
        if not self._batches:
            memory = _any_memory(program, self._initial, detached.exposure)
            self._memory = with_threads(program.sharing, memory, False)
        self._batches.append(Roots(self.inliner, functions, True))
        return self._batches[-1]


def _any_memory(program: Program, memory: Tree | None, exposure: int) -> Tree | None:
    """All variables have escaped and hold any value."""
    variables = [program.name_of(variable) for variable in program.module.globals]
    for name in variables + library_state(program):
        block = find(memory, name)
        if block is not None:
            block = block.with_contents(ANYTHING)
            block.exposure = block.sure_exposure = exposure
            memory = insert(memory, name, block)
    return memory
