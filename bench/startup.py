"""A whole run on a 20-line program, against merely importing llvmlite."""

import argparse
import sys
from pathlib import Path

from bench.measure import measure, median
from bench.tools import CHECKOUT, finished, run_pikos
from bench.workloads import write_bitcode

_EXAMPLE = CHECKOUT / "examples" / "ring_buffer.c"
_BASELINE = "import llvmlite.binding"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(runs=21)


def run(parsed: argparse.Namespace, scratch: Path) -> object:
    program = write_bitcode(_EXAMPLE.read_text(), scratch / _EXAMPLE.name)
    ours, baseline = [], []
    for _ in range(parsed.runs):
        ours.append(finished(run_pikos(program, [], parsed, sample_memory=False), "pikos"))
        imported = measure([sys.executable, "-c", _BASELINE], parsed.time_limit, False)
        baseline.append(finished(imported, _BASELINE))
    seconds, baseline_seconds = median(ours).seconds, median(baseline).seconds
    print(f"pikos {program.name}: {seconds * 1000:.0f} ms")
    print(f"python -c '{_BASELINE}': {baseline_seconds * 1000:.0f} ms")
    print(f"ratio: {seconds / baseline_seconds:.2f}")
    return {
        "pikos_seconds": [each.seconds for each in ours],
        "baseline_seconds": [each.seconds for each in baseline],
    }
