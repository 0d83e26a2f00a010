"""A file of `--cache`. Whatever it holds, the result is that of a run without it."""

from __future__ import annotations

import tempfile
from functools import cache
from pathlib import Path
from random import Random

from pikos.driver.analysis import analyse_module
from pikos.options import STATUSES, Options
from pikos_frontend.module import Module
from scripts.fuzz.target import Target

_ROUNDS = 200  # enough for a call to be worth storing
_STEPS = "".join(f"  %v{at + 1} = sdiv i32 %v{at}, %x\n" for at in range(_ROUNDS))
_PROGRAM = "".join(
    f"define i32 @{name}(i32 %x) {{\n  %v0 = add i32 %x, 7\n"
    f"{_STEPS}{call}  ret i32 %v{_ROUNDS}\n}}\n"
    for name, call in (
        ("inner", ""),
        ("outer", "".join(f"  call i32 @inner(i32 {at})\n" for at in range(1, 5))),
        ("main", "  call i32 @outer(i32 2)\n  call i32 @outer(i32 %x)\n"),
    )
)


def _rows(folder: Path | None) -> object:
    options = Options(cache=None if folder is None else str(folder), precision=0)
    return analyse_module(Module(_PROGRAM), options, frozenset(STATUSES)).checks


@cache
def _genuine() -> tuple[str, bytes, object]:
    """The file's name and content, and the rows."""
    with tempfile.TemporaryDirectory(prefix="pikos-") as folder:
        _rows(Path(folder))
        (path,) = Path(folder).iterdir()
        return path.name, path.read_bytes(), _rows(None)


def run(data: bytes, scratch: Path) -> bool:
    name, _, rows = _genuine()
    (scratch / name).write_bytes(data)
    if _rows(scratch) != rows:
        raise AssertionError("the cache has changed the result")
    return True


def mutate(data: bytes, random: Random) -> bytes:
    """Records have checksums, so pieces of the genuine file get further than random bytes."""
    genuine = _genuine()[1]
    start, end = sorted(random.randrange(len(data) + 1) for _ in range(2))
    return data[:start] + random.choice([b"", genuine, genuine[start:]]) + data[end:]


TARGET = Target(run, lambda: [_genuine()[1]], mutate, byte_share=0.5)
