"""Invariants as text and as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Final

from pikos.invariants.points import Context, Invariants, Point
from pikos.report.printable import printable
from pikos.result import CallSite

FORMAT: Final = 1


def as_text(invariants: Invariants, encoding: str) -> Iterator[str]:
    return (printable(line, encoding) + "\n" for line in _lines(invariants))


def _lines(invariants: Invariants) -> Iterator[str]:
    for position, point in enumerate(invariants.points):
        if position:
            yield ""
        what = "before this code in" if point.kind == "line" else f"{point.kind} of"
        yield f"{_place(point) or f'block {point.block}'}: {what} '{point.function}'"
        if not point.contexts:
            yield "  unreachable: no run gets here"
        for context in point.contexts:
            yield from _headings(context, len(point.contexts) == 1)
            facts = [f"{name} {value}" for name, value in context.variables]
            for fact in [*facts, *context.relations] or ["no variables"]:
                yield f"    {fact}"
    for note in invariants.notes:
        yield f"note: {note}"


def _headings(context: Context, is_alone: bool) -> Iterator[str]:
    if is_alone and context.others:
        yield "  in every context:"
        return
    for chain in context.call_chains:
        calls = [call.function + f" ({_place(call)})" * bool(call.file) for call in chain]
        yield f"  called from {' > '.join(calls)}:" if calls else "  as an entry point:"
    if context.others:
        yield "  in all other contexts, joined:"


def _place(at: Point | CallSite) -> str:
    return ":".join(str(part) for part in (at.file, at.line, at.column) if part)


def as_json(invariants: Invariants) -> Iterator[str]:
    points = [
        {
            **point._asdict(),
            "reachable": bool(point.contexts),
            "contexts": [_context(context) for context in point.contexts],
        }
        for point in invariants.points
    ]
    yield json.dumps({"format": FORMAT, "points": points, "notes": invariants.notes}, indent=2)
    yield "\n"


def _context(context: Context) -> dict[str, object]:
    return {
        "call_chains": [[call._asdict() for call in chain] for chain in context.call_chains],
        "others": context.others,
        "variables": [{"name": name, "value": value} for name, value in context.variables],
        "relations": context.relations,
    }
