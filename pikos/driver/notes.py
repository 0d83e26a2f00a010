"""Tells the user what the analysis made coarser in order to finish."""

from __future__ import annotations

from collections.abc import Iterator

from pikos.interproc.inliner import Inliner
from pikos.interproc.merging.merger import Merger
from pikos.phrases import count, some_of
from pikos.semantics.call_graph import CallGraph

_ADVICE = "This may add warnings; --merge-contexts=never turns it off, and may take very long"
_CUT_OFF = "--preset paper follows no recursion, callback of unknown code or call beyond its depth"


def coarsening_notes(inliner: Inliner) -> tuple[str, ...]:
    graph, detached = inliner.graph, inliner.detached()
    if detached is None:
        return ()
    numbers = {graph.numbers[at] for at in detached.functions if at in graph.numbers}
    if inliner.merger is not None:
        return tuple(_coarsenings(inliner.merger, numbers))
    return (f"analysed {_named(graph, numbers)} on any input: {_CUT_OFF}",) if numbers else ()


def _named(graph: CallGraph, numbers: set[int]) -> str:
    names = [graph.program.module.source_name(graph.functions[at]) for at in numbers]
    return f"{count(len(names), 'function')} ({some_of(sorted(names))})"


def _coarsenings(merger: Merger, detached: set[int]) -> Iterator[str]:
    if merger.stage.has_coarse_threads:
        yield f"let all that threads share hold any value, to finish in one pass. {_ADVICE}"
    for numbers, what in (
        (merger.merged, "merged the calling contexts of {}"),
        (detached - merger.too_costly, "analysed {}, which unknown code may call, on any input"),
        (merger.too_costly, "analysed {}, whose calls cost too much even so, on any input"),
    ):
        if numbers:
            yield f"{what.format(_named(merger.graph, numbers))}. {_ADVICE}"
