"""Tells the user what the analysis made coarser in order to finish."""

from __future__ import annotations

from collections.abc import Iterator

from pikos.phrases import count, some_of
from pikos.semantics.merger import Merger

_ADVICE = "This may add warnings; --merge-contexts=never turns it off, and may take very long"


def merging_notes(merger: Merger | None) -> tuple[str, ...]:
    return () if merger is None else tuple(_coarsenings(merger))


def _coarsenings(merger: Merger) -> Iterator[str]:
    graph = merger.graph
    if merger.stage.has_coarse_threads:
        yield f"let all that threads share hold any value, to finish in one pass. {_ADVICE}"
    detached = {graph.numbers[at] for at in merger.detached.functions if at in graph.numbers}
    for numbers, what in (
        (merger.merged, "merged the calling contexts of {}"),
        (detached - merger.too_costly, "analysed {}, which unknown code may call, on any input"),
        (merger.too_costly, "analysed {}, whose calls cost too much even so, on any input"),
    ):
        if numbers:
            names = [graph.program.module.source_name(graph.functions[at]) for at in numbers]
            functions = f"{count(len(names), 'function')} ({some_of(sorted(names))})"
            yield f"{what.format(functions)}. {_ADVICE}"
