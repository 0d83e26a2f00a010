"""Chooses the engine that solves a function's body, and whether its loops get a warm start."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.engine import Engine
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.sequential import SequentialEngine
from pikos.interproc.activation import Activation, analyse_body
from pikos.interproc.context import (
    CallingContext,
)
from pikos.interproc.decoded import Decoded
from pikos.interproc.paths.effort import Effort
from pikos.interproc.paths.solver import PathEngine
from pikos.interproc.problems import TaskCodec
from pikos.interproc.warm_start import WarmStart
from pikos.options import PAPER, WTO_SOLVERS
from pikos_domains.memory.tree import Tree
from pikos_domains.scalar.values import Value

_DEEPEST_SHARED_NEST: Final = 5


@final
class Bodies:
    def __init__(self, decoded: Decoded, sequential: Engine, codec: TaskCodec) -> None:
        self.decoded = decoded
        self.options = decoded.program.options
        self.engine = self.sequential = sequential
        self.codec = codec
        self.effort: Effort | None = None  # in a stage of `--precision`
        self.latest_memory: Tree | None = None  # that a function was entered with
        self.stack: list[int] = []  # the functions that this process is in, for the supervisor

    def root_engine(self) -> Engine:
        """For functions that start on their own. Among those a warrowing solver has no work."""
        if self.options.solver in WTO_SOLVERS:
            return self.engine
        return SequentialEngine(Policy(0, 1, 0), False)

    def analyse(
        self, context: CallingContext, arguments: list[Value], memory: Tree | None, splits: bool
    ) -> Activation:
        code = context.code
        assert code is not None
        # A warm start saves more than sharing loops out would, unless they branch widely.
        deepest = _DEEPEST_SHARED_NEST if code.is_wide else 1
        wants_warm_start = code.loop_depth > deepest and self.options.preset != PAPER
        if wants_warm_start and self.effort is None:
            context.warm_start = WarmStart(code.schedule)
        # A task would send back a whole memory for each merged call that it makes.
        stays = context.warm_start is not None or (
            context.call_handler.plan.uses_table and not code.is_wide
        )
        engine = self.sequential if stays else self.engine
        if self.effort is not None:
            engine = PathEngine(self.effort)
        self.latest_memory = memory
        context.called |= self.decoded.code_read_for(
            self.decoded.graph.numbers[code.function.index]
        )
        self.stack.append(code.function.index)
        try:
            return analyse_body(engine, self.codec, context, code, arguments, memory, splits)
        finally:
            del self.stack[-1:]
