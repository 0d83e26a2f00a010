"""Runs the instrumented program under the sanitizers, and gathers what really happened."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from scripts.oracle.instrument import instrumented
from scripts.oracle.listing import Listing
from scripts.oracle.toolchain import Sanitizer, Toolchain, run_tool

_MOST_STEPS = 300_000  # all that a run did until then is real, so it need not end


@dataclass(frozen=True)
class Run:
    ending: str  # a fault, or why else the run stopped
    site: int  # the instruction at which it did
    steps: int
    uninitialised: tuple[int, ...]  # the probes that met such a value


@dataclass
class Observations:
    runs: list[Run] = field(default_factory=list)
    hits: Counter[int] = field(default_factory=Counter)  # of each instruction
    values: dict[int, list[int]] = field(default_factory=dict)  # of each probe


def _run(
    sanitizer: Sanitizer, path: Path, listing: Listing, seed: int, last_steps: list[int]
) -> Observations:
    numbers = [len(listing.instructions), len(listing.probes), seed, *last_steps]
    seen = Observations()
    for line in run_tool([sanitizer.build(path), *map(str, numbers)], path.parent).splitlines():
        tag, first, *words = line.split()
        rest = [int(word) for word in words]
        if tag == "run":
            seen.runs.append(Run(first, rest[0], rest[1], tuple(rest[2:])))
        elif tag == "hits":
            seen.hits[int(first)] = rest[0]
        else:
            seen.values[int(first)] = sorted(set(rest))
    return seen


def observe(
    tools: Toolchain, listing: Listing, folder: Path, seed: int, vectors: int, may_fault: bool
) -> Observations:
    """The second sanitizer repeats each run up to where the first stopped it.

    So nothing is recorded after the first fault, whichever of them sees it.
    """
    path = folder / "native.ll"
    path.write_text(instrumented(listing))
    last_steps = [_MOST_STEPS] * vectors
    if tools.memory is None or not may_fault:
        return _run(tools.memory or tools.address, path, listing, seed, last_steps)
    first = _run(tools.address, path, listing, seed, last_steps)
    last_steps = [run.steps + (run.ending == "exit") for run in first.runs]
    second = _run(tools.memory, path, listing, seed, last_steps)
    for vector, (earlier, later) in enumerate(zip(first.runs, second.runs, strict=True)):
        if later.ending == "last-step":
            ending = earlier.ending if earlier.site == later.site else "builds-differ"
            second.runs[vector] = Run(ending, later.site, later.steps, ())
    return second
