"""One program at one optimisation level: run it, analyse it, and compare."""

from __future__ import annotations

import json
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scripts.oracle import csmith
from scripts.oracle.idioms import generator as idioms
from scripts.oracle.idioms.templates import KINDS
from scripts.oracle.judge import Judge, Tally
from scripts.oracle.listing import parse
from scripts.oracle.native import observe
from scripts.oracle.planted import generator
from scripts.oracle.questions import ask
from scripts.oracle.related import generator as related
from scripts.oracle.threaded import generator as threaded
from scripts.oracle.threaded import judge as threaded_judge
from scripts.oracle.threaded import native as threaded_native
from scripts.oracle.toolchain import Toolchain, ToolError

CSMITH = "csmith"
PLANTED = "planted"
RELATED = "related"
THREADED = "threaded"
IDIOMS = tuple(KINDS)
NO_THREAD_SANITIZER = "threaded programs need clang's thread sanitizer, and addr2line"

_KEPT = ("program.c", "asked.ll", "asked.c", "failures.txt")
_VECTORS_PER_SCHEDULE = 4  # a threaded run takes longer


@dataclass(frozen=True)
class Oracle:
    tools: Toolchain
    scratch: Path
    pikos: Sequence[str]  # the command with its options
    vectors: int = 48
    time_limit: float = 120  # of one analysis
    keep: Path | None = None

    def try_seed(self, kind: str, seed: int, level: str) -> Tally:
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            folder = Path(name)
            try:
                if kind == CSMITH:
                    source = csmith.generate(seed, folder)
                elif kind == RELATED:
                    source = related.generate(seed)
                elif kind in IDIOMS:
                    source = idioms.generate(kind, seed)
                elif kind == THREADED:
                    source = threaded.generate(seed)
                else:
                    source = generator.generate(seed, self.tools.memory is not None)
                tally = self.try_source(source, folder, level, seed, kind)
            except ToolError as error:
                tally = Tally(failures=[f"the oracle could not compare it: {error}"])
            if self.keep is not None and (tally.failures or tally.skipped):
                (folder / "failures.txt").write_text("\n".join([*tally.failures, *tally.skipped]))
                target = self.keep / f"{kind}-{seed}-O{level}"
                target.mkdir(parents=True, exist_ok=True)
                for path in filter(Path.exists, map(folder.joinpath, _KEPT)):
                    shutil.copy(path, target)
        return tally

    def try_source(
        self, source: str, folder: Path, level: str, seed: int = 0, kind: str = PLANTED
    ) -> Tally:
        path = folder / "program.c"
        path.write_text(source)
        if kind == THREADED:
            return self._try_threaded(path, level, seed)
        has_inputs = kind != CSMITH
        flags = [] if has_inputs else [f"-I{csmith.include_folder()}"]
        if kind == RELATED or kind in IDIOMS:  # vectors have no relations
            flags += ["-fno-vectorize", "-fno-slp-vectorize"]
        listing = parse(self.tools.emit(path, level, flags))
        vectors = self.vectors if has_inputs else 1
        seen = observe(self.tools, listing, folder, seed, vectors, may_fault=has_inputs)
        questions = ask(listing, seen.values, seed)
        asked = folder / "asked.ll"
        asked.write_text(questions.text)
        return self._judge([asked], lambda rows: Judge(listing, questions, rows).compare(seen))

    def _try_threaded(self, path: Path, level: str, seed: int) -> Tally:
        if self.tools.thread is None:
            raise ToolError(NO_THREAD_SANITIZER)
        listing = self.tools.emit(path, level)
        runs = max(self.vectors // _VECTORS_PER_SCHEDULE, 1)
        seen = threaded_native.observe(self.tools.thread, listing, path.parent, seed, runs)
        questions = threaded_judge.ask(path.read_text(), seen, seed)
        asked = path.with_name(threaded_judge.QUESTIONS)
        asked.write_text(questions.text)
        inputs = [path.with_suffix(".ll"), asked]
        return self._judge(inputs, lambda rows: threaded_judge.compare(questions, seen, rows))

    def _judge(self, inputs: list[Path], compare: Callable[[list[dict[str, Any]]], Tally]) -> Tally:
        options = ["-j1", "-f", "json", "--status-filter=*", "--fail-on=never"]
        try:
            done = subprocess.run(
                [*self.pikos, *options, *inputs],
                capture_output=True,
                text=True,
                timeout=self.time_limit,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Tally(skipped=Counter(["the analysis passed its time limit"]))
        except OSError as error:
            raise ToolError(f"{self.pikos[0]}: {error.strerror}") from None
        if done.returncode != 0:
            last_words = " ".join(line.strip() for line in done.stderr.splitlines()[-3:])
            return Tally(failures=[f"pikos ended with status {done.returncode}: {last_words}"])
        try:
            rows = json.loads(done.stdout)["checks"]
        except ValueError:
            return Tally(failures=["pikos printed no JSON report"])
        return compare(rows)
