"""Text through the real reader, every kind of lifting, and the whole analysis.

A comment such as `; option domain=dbm` sets an option, so that an input replays alone.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from random import Random

from pikos.driver.analysis import analyse_module
from pikos.options import CHECKS, CHOICES, STATUSES, Options
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program
from scripts.fuzz.ir_mutator import mutated
from scripts.fuzz.lasting_reader import LastingReader
from scripts.fuzz.target import Target

_SEEDS = Path(__file__).parent / "seeds"
_OPTION = re.compile(rb"(?m)^; option (domain|solver|proc|merge_contexts)=([-\w]+)$")
_ATTEMPTS = 30
_LONGEST_PARENT = 9000  # beyond it, the time goes on what has been tried before
READER = LastingReader()


def run(data: bytes, scratch: Path) -> bool:
    text = READER.read(data)
    if text is None:
        return False
    try:
        module = Module(text)
    except InputError:
        return False
    # From here on even a refusal is a fault, since it would depend on what gets lifted.
    for variable in module.globals:
        module.initialiser(variable)
        module.source_variable(variable)
    for function in module.functions:
        if function.defined:
            module.body(function)
            module.source_body(function)
            module.probed(function, "", 0)
    if any(each.defined and each.name == "main" for each in module.functions):
        analyse_module(module, _options(data), frozenset(STATUSES))
    return True


def _options(data: bytes) -> Options:
    options = Options(analyses=frozenset(CHECKS), digest=True)
    for name, value in _OPTION.findall(data):
        if value.decode() in CHOICES[name.decode()]:
            options = options._replace(**{name.decode(): value.decode()})
    return options


@cache
def seeds() -> list[bytes]:
    return [
        file.read_bytes() if file.suffix == ".ll" else read_program([file]).encode()
        for file in sorted(_SEEDS.iterdir())
    ]


def mutate(data: bytes, random: Random) -> bytes:
    """A few changes, each kept only if the verifier accepts it."""
    text = (data if len(data) <= _LONGEST_PARENT else random.choice(seeds())).decode("latin-1")
    wanted = random.randint(1, 16)
    for _ in range(_ATTEMPTS):
        changed = mutated(text, random)
        if changed != text and READER.read(changed.encode("latin-1")) is not None:
            text = changed
            wanted -= 1
            if wanted == 0:
                break
    return text.encode("latin-1")


TARGET = Target(run, seeds, mutate, byte_share=0.02)
