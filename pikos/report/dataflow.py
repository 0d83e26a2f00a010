"""Dataflow facts as text and as JSON. Both are written line by line, since they can be long."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, Final, NamedTuple

from pikos.dataflow.code import Place, Thread
from pikos.dataflow.facts import CONSTANTS, REACHING, Dataflow, Definitions, Line
from pikos.report.printable import printable

FORMAT: Final = 1


class Listing(NamedTuple):
    function: str
    symbol: str
    is_reached: bool
    lines: Iterable[Line]


def as_text(dataflow: Dataflow, listings: Iterable[Listing], encoding: str) -> Iterator[str]:
    return (printable(line, encoding) + "\n" for line in _lines(dataflow, listings))


def _lines(dataflow: Dataflow, listings: Iterable[Listing]) -> Iterator[str]:
    threads = dataflow.threads
    yield "threads:" if threads else "threads: none"
    for thread in threads:
        place = thread.place
        routine = f"'{thread.routine}'" if thread.routine else "a routine given by pointer"
        verdict = f"approximated: {thread.obstacle}" if thread.obstacle else "structured"
        file = place.file if place else None
        if thread.joins:
            verdict += f"; joined at {_places(tuple(thread.joins), file)}"
        if thread.waits_until:
            verdict += f", and taken to run until {_places(tuple(thread.waits_until), file)}"
        where = _place(place, None) if place else "through a pointer"
        yield f"  {where}: {thread.starter} of {routine}: {verdict}"
    for listing in listings:
        yield ""
        yield f"{dataflow.analysis.replace('-', ' ')} in '{listing.function}':"
        if not listing.is_reached:
            yield "  unreachable: no run calls it"
        for place, facts in listing.lines:
            worded = "unreachable" if facts is None else _facts(dataflow.analysis, facts, place)
            yield f"  {_place(place, None)}: {worded or 'none'}"
    for note in dataflow.notes:
        yield f"note: {note}"


def _facts(analysis: str, facts: dict[str, Any], at: Place) -> str:
    if analysis == REACHING:
        return ", ".join(f"{name} {{{_places(each, at.file)}}}" for name, each in facts.items())
    if analysis == CONSTANTS:
        return ", ".join(f"{name} = {value}" for name, value in facts.items())
    return ", ".join(facts)


@lru_cache(maxsize=4096)
def _places(places: Definitions, file: str | None) -> str:
    worded = (each if isinstance(each, str) else _place(each, file) for each in places)
    return ", ".join(dict.fromkeys(worded))


def _place(place: Place, file: str | None) -> str:
    """A line of `file` is just its number."""
    if place.line is None:
        return f"{place.function}:%{place.block}"
    return str(place.line) if place.file == file else f"{place.file}:{place.line}"


def as_json(dataflow: Dataflow, listings: Iterable[Listing]) -> Iterator[str]:
    yield f'{{\n"format": {FORMAT},\n"analysis": "{dataflow.analysis}",\n"threads": '
    yield from _array([json.dumps(_thread(thread))] for thread in dataflow.threads)
    yield ',\n"functions": '
    yield from _array(_function(dataflow.analysis, listing) for listing in listings)
    yield f',\n"notes": {json.dumps(dataflow.notes)}\n}}\n'


def _array(items: Iterable[Iterable[str]]) -> Iterator[str]:
    yield "["
    for position, pieces in enumerate(items):
        yield ",\n" if position else "\n"
        yield from pieces
    yield "]"


def _thread(thread: Thread) -> dict[str, object]:
    return {
        **(thread.place._asdict() if thread.place else dict.fromkeys(Place._fields)),
        "starter": thread.starter,
        "routine": thread.routine,
        "structured": not thread.obstacle,
        "reason": thread.obstacle or None,
        "joins": [place._asdict() for place in thread.joins],
        "running_until": [place._asdict() for place in thread.waits_until],
    }


def _function(analysis: str, listing: Listing) -> Iterator[str]:
    heading = {"name": listing.function, "symbol": listing.symbol, "reachable": listing.is_reached}
    yield json.dumps(heading)[:-1] + ', "lines": '
    yield from _array([_line(analysis, line)] for line in listing.lines)
    yield "}"


def _line(analysis: str, line: Line) -> str:
    place, facts = line
    heading = {"file": place.file, "line": place.line, "block": place.block}
    if facts is None or analysis == CONSTANTS:
        worded = json.dumps(facts)
    elif analysis == REACHING:
        pairs = (f"{json.dumps(name)}: {_definitions(each)}" for name, each in facts.items())
        worded = "{" + ", ".join(pairs) + "}"
    else:
        worded = json.dumps(list(facts))
    return json.dumps({**heading, "reachable": facts is not None})[:-1] + f', "facts": {worded}}}'


@lru_cache(maxsize=4096)
def _definitions(definitions: Definitions) -> str:
    def known(place: Place) -> dict[str, object]:
        return {key: value for key, value in place._asdict().items() if value is not None}

    return json.dumps([each if isinstance(each, str) else known(each) for each in definitions])
