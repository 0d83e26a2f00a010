"""One analysis as pikos runs it, with what the command line does not tell."""

import time
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import Any

import psutil

from bench.children.harness import serve
from pikos.driver.analysis import analyse_module
from pikos.fixpoint.timeline import SLICE_SECONDS, Timeline
from pikos.options import ALARMS, STATUSES, Options
from pikos.runtime.peak_memory import PeakMemory, tree_bytes
from pikos_frontend.module import Module

SINGLE_NODES = "single-nodes"  # the variant without path-based tasks
TIMELINE = "timeline"
_MOST_STEPS = 100  # of a timeline


def measure(module: Module, options: Options, variant: str) -> dict[str, Any]:
    process = psutil.Process()
    with suppress(OSError):  # Linux: the high-water mark forgets the reading
        Path("/proc/self/clear_refs").write_text("5")
    loaded_resident, loaded_share = process.memory_info().rss, tree_bytes(process)
    loaded_at = time.time()
    statuses = frozenset(STATUSES) if options.digest else ALARMS
    timeline = Timeline(options.jobs) if variant == TIMELINE else None
    with PeakMemory() as memory:
        outcome = analyse_module(
            module, options, statuses, path_based=variant != SINGLE_NODES, timeline=timeline
        )
        own_peak = memory.finish()
    result = (outcome.summary, outcome.checks, outcome.notes, outcome.digest)
    return {
        "result": blake2b(repr(result).encode(), digest_size=8).hexdigest(),
        "fixpoint_seconds": outcome.fixpoint_seconds,
        "delegated_tasks": outcome.delegated_tasks,
        "loaded_at": loaded_at,
        "loaded_bytes": loaded_share,
        "own_growth_bytes": own_peak - loaded_resident,
        **({} if timeline is None else _condensed(timeline)),
    }


def _condensed(timeline: Timeline) -> dict[str, Any]:
    processes = timeline.slices()
    width = len(processes[0]) // _MOST_STEPS + 1
    steps = [
        [
            [round(sum(seconds), 4) for seconds in zip(*slices[at : at + width], strict=True)]
            for at in range(0, len(slices), width)
        ]
        for slices in processes
    ]
    return {"timeline": steps, "timeline_step": width * SLICE_SECONDS}


if __name__ == "__main__":
    serve(measure)
