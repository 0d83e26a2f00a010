"""Runs one target under atheris, or replays files on it."""

from __future__ import annotations

import argparse
import importlib
import os
import random
import resource
import sys
import tempfile
from pathlib import Path
from typing import Any

from scripts.fuzz.findings import Findings
from scripts.fuzz.target import Target

TARGETS = {
    "lifter": "scripts.fuzz.lifter",
    "result": "scripts.fuzz.saved_result",
    "database": "scripts.fuzz.database",
    "cache": "scripts.fuzz.cache",
    "config": "scripts.fuzz.config",
}
_LONGEST_INPUT = 1 << 16
_ADDRESS_SPACE = 3 << 30  # an endless allocation must not take the machine down


def load(name: str) -> Target:
    target: Target = importlib.import_module(TARGETS[name]).TARGET
    return target


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m scripts.fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("files", nargs="*", type=Path, help="replay these instead of fuzzing")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time (default: 60)")
    parser.add_argument("--seed", type=int, default=1, help="(default: 1)")
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz"), help="for all output")
    parsed = parser.parse_intermixed_args(arguments)
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))
    if not parsed.files:
        _fuzz(parsed.target, parsed.folder.resolve() / parsed.target, parsed.seconds, parsed.seed)
    for file in parsed.files:
        with tempfile.TemporaryDirectory(prefix="pikos-") as scratch:
            is_accepted = load(parsed.target).run(file.read_bytes(), Path(scratch))
        print(f"{file}: {'accepted' if is_accepted else 'refused'}")
    return 0


def _processor_seconds() -> float:
    return sum(os.times()[:4])


def _fuzz(name: str, folder: Path, seconds: float, seed: int) -> None:
    """Never returns, because libFuzzer does not."""
    try:
        atheris: Any = importlib.import_module("atheris")
    except ImportError:
        sys.exit("fuzzing needs atheris: pip install atheris")
    # Coverage of the whole analysis would make each input three times as slow.
    watched = ["pikos_frontend"] if name == "lifter" else ["pikos", "pikos_frontend"]
    unwatched = ["pikos.driver.analysis", "pikos.semantics", "pikos.pointsto", "pikos.fixpoint"]
    with atheris.instrument_imports(include=watched, exclude=unwatched):
        target = load(name)
    corpus, scratch = folder / "corpus", folder / "scratch"
    for each in (corpus, scratch):
        each.mkdir(parents=True, exist_ok=True)
    if not any(corpus.iterdir()):
        for number, data in enumerate(target.seeds()):
            (corpus / f"seed-{number}").write_bytes(data)
    findings = Findings(folder / "findings")
    deadline = _processor_seconds() + seconds

    def test(data: bytes) -> None:
        findings.watch(lambda: target.run(data, scratch), data)
        if _processor_seconds() > deadline:
            print(findings.summary(), flush=True)
            os._exit(1 if findings.faults else 0)

    def mutate(data: bytes, most: int, number: int) -> bytes:
        chooser = random.Random(number)
        if chooser.random() < target.byte_share:
            return bytes(atheris.Mutate(data, most))
        return target.mutate(data, chooser)[:most]

    # LLVM aborts on some inputs, in a forked reader that would inherit these handlers.
    flags = [f"-handle_{signal}=0" for signal in ("abrt", "segv", "bus", "ill", "fpe")]
    flags += [f"-seed={seed}", f"-max_len={_LONGEST_INPUT}", "-len_control=0", "-verbosity=0"]
    flags += [f"-artifact_prefix={folder}/", "-rss_limit_mb=0"]
    atheris.Setup([sys.argv[0], str(corpus), *flags], test, custom_mutator=mutate)
    atheris.Fuzz()
