"""Runs a threaded program under ThreadSanitizer, on several schedules."""

from __future__ import annotations

import os
import re
import subprocess
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from scripts.oracle.toolchain import SANITIZER_OPTIONS, Sanitizer, ToolError, run_tool

_SECONDS = 60  # of one run
_REPORT = re.compile(r"^WARNING: ThreadSanitizer: ([a-z -]+?) \(", re.M)
_ACCESS = re.compile(
    r"^  (?:Previous )?(?:atomic )?(?:read|write) of size.*\n((?:    #.*\n)*)", re.M | re.I
)
_FRAME = re.compile(r"\(thread\+(0x[0-9a-f]+)\)")


@dataclass
class Observations:
    # The kind of a report, and the lines of its two accesses. A line that is not known is 0.
    reports: set[tuple[str, int, int]] = field(default_factory=set)
    values: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # by probe


def _build(sanitizer: Sanitizer, listing: str, folder: Path) -> Path:
    text = re.sub(r"^(define .*) (#\d+)", r"\1 sanitize_thread \2", listing, flags=re.M)
    text += "declare void @oracle_see(i32, i32)\n"
    body = r"""define void @see\1(i32 %value) {
  call void @oracle_see(i32 \1, i32 %value)
  ret void
}"""
    path = folder / "native.ll"
    path.write_text(re.sub(r"^declare .*@see(\d+)\(.*", body, text, flags=re.M))
    return sanitizer.build(path)


def _lines(program: Path, addresses: list[str]) -> dict[str, int]:
    """For those in the program's own source."""
    places = run_tool(["addr2line", "-e", program, *addresses], program.parent) if addresses else ""
    found = [re.search(r"program\.c:(\d+|\?)", place) for place in places.splitlines()]
    return {
        address: 0 if place[1] == "?" else int(place[1])
        for address, place in zip(addresses, found, strict=True)
        if place
    }


def _run(program: Path, seed: int) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, **SANITIZER_OPTIONS, "ORACLE_SEED": str(seed)}
    try:
        done = subprocess.run(
            [program],
            env=environment,
            capture_output=True,
            text=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ToolError("a native run did not end") from None
    if done.returncode != 0:
        raise ToolError(f"a native run ended with status {done.returncode}: {done.stderr[-500:]}")
    return done


def observe(sanitizer: Sanitizer, listing: str, folder: Path, seed: int, runs: int) -> Observations:
    program = _build(sanitizer, listing, folder)
    seen = Observations()
    reports: list[tuple[str, list[list[str]]]] = []
    for run in range(runs):
        done = _run(program, seed * runs + run)
        for line in done.stdout.splitlines():
            probe, value = map(int, line.split())
            seen.values[probe].add(value)
        for text in done.stderr.split("=================="):
            if kind := _REPORT.search(text):
                reports.append((kind[1], [_FRAME.findall(at) for at in _ACCESS.findall(text)]))
    addresses = {address for _, stacks in reports for stack in stacks for address in stack}
    lines = _lines(program, sorted(addresses))
    for name, stacks in reports:
        places = [next((lines[at] for at in stack if at in lines), 0) for stack in stacks]
        first, second = [*places, 0, 0][:2]
        seen.reports.add((name, first, second))
    return seen
