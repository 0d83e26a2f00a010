"""What one stage that merges contexts has seen, and what it makes coarser as it goes."""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.budget import Meter, Stage
from pikos.interproc.merging.context_table import ContextTable
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.detached import Detached

_MOST_NAMINGS: Final = 128  # of one wrapper's blocks


@final
class Merger:
    """Functions go by their numbers in the call graph."""

    def __init__(self, graph: CallGraph, stage: Stage, meter: Meter) -> None:
        self.graph = graph
        self.stage = stage
        self.meter = meter
        self.detached = Detached(graph.program)
        self.merged: set[int] = set()
        self.too_costly: set[int] = set()
        self._tables: dict[int, ContextTable] = {}
        self._namings: dict[int, set[tuple[int, ...]]] = {}

    def context_table(self, context: int) -> ContextTable:
        context_table = self._tables.get(context)
        if context_table is None:
            always = self.graph.program.options.merge_contexts == "always"
            context_table = self._tables[context] = ContextTable(always)
        return context_table

    def gives_up_on(self, number: int, is_active: bool) -> bool:
        """Whether to detach the function instead of following this call."""
        stage = self.stage
        if self.meter.steps < stage.detaches_after:
            return False
        if stage.follows_light_calls and self.graph.is_light(number) and not is_active:
            return False
        self.too_costly.add(number)
        return True

    def naming(self, number: int, sites: tuple[int, ...]) -> tuple[int, ...]:
        """Many names for the nodes of one structure make its cost quadratic."""
        known = self._namings.setdefault(number, set())
        has_time = self.meter.steps < self.stage.detaches_after
        if has_time and len(known) < _MOST_NAMINGS:
            known.add(sites)
        if sites in known or (has_time and len(sites) == 1):
            return sites
        self.merged.add(number)
        return sites[-1:] if has_time else ()
