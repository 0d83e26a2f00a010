"""Small programs from csmith, which are free of undefined behaviour."""

from __future__ import annotations

import random
import re
import shutil
from pathlib import Path

from scripts.oracle.toolchain import ToolError, run_tool

# Without a checksum, `main` ends by reading every global, and so has a probe for each.
_OPTIONS = "--no-argc --concise --no-checksum --max-array-dim 2 --max-array-len-per-dim 5"
_FEWEST_LINES = 150  # many programs are all but empty
_MOST_LINES = 900
_ATTEMPTS = 50


def include_folder() -> Path:
    program = shutil.which("csmith")
    if program is not None:
        include = Path(program).resolve().parent.parent / "include"
        for folder in [include, *sorted(include.glob("csmith*"))]:
            if (folder / "csmith.h").exists():
                return folder
    raise ToolError("csmith or its headers are not installed")


def generate(seed: int, folder: Path) -> str:
    chance = random.Random(seed)
    for _ in range(_ATTEMPTS):
        options = [
            *("--seed", chance.getrandbits(31)),
            *("--max-funcs", chance.randint(2, 6)),
            *("--max-block-depth", chance.randint(2, 4)),
            *("--max-block-size", chance.randint(3, 4)),
            *("--max-expr-complexity", chance.randint(3, 8)),
            chance.choice(["--volatiles", "--no-volatiles"]),
        ]
        source = run_tool(["csmith", *_OPTIONS.split(), *map(str, options)], folder)
        if _FEWEST_LINES <= source.count("\n") <= _MOST_LINES:
            # The optimiser would fold nearly all of a program whose names were static.
            return re.sub(r"^static ", "", source, flags=re.M)
    raise ToolError("csmith made no program of a useful size")
