"""Tells the user what the analysis made coarser in order to finish."""

from __future__ import annotations

from pikos.interproc.table.refinement import Refinement
from pikos.phrases import count, some_of
from pikos.semantics.call_graph import CallGraph

_ADVICE = "This may add warnings; --merge-contexts=never turns it off, and may take very long"
_CUT_OFF = "--preset paper follows no recursion, callback of unknown code or call beyond its depth"


def coarsening_notes(refinement: Refinement) -> tuple[str, ...]:
    inliner = refinement.inliner
    graph, detached = inliner.graph, inliner.detached()
    notes = list(inliner.program.notes)
    if refinement.has_coarse_threads and inliner.program.has_threads:
        notes.append(f"let all that threads share hold any value, to finish in one pass. {_ADVICE}")
    merged = refinement.merged - {inliner.plan.unknown_code}
    if merged:
        notes.append(f"merged the calling contexts of {_named(graph, merged)}. {_ADVICE}")
    elif refinement.merged:
        notes.append(f"merged the calls that unknown code may make. {_ADVICE}")
    elif detached is not None:
        numbers = {graph.numbers[at] for at in detached.functions if at in graph.numbers}
        if numbers:
            notes.append(f"analysed {_named(graph, numbers)} on any input: {_CUT_OFF}")
    return tuple(notes)


def _named(graph: CallGraph, numbers: set[int]) -> str:
    names = [graph.program.module.source_name(graph.functions[at]) for at in numbers]
    return f"{count(len(names), 'function')} ({some_of(sorted(names))})"
