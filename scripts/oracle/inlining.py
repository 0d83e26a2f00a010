"""Leaves it to chance which of a generated program's functions the optimiser may inline."""

import re
from random import Random

_QUALIFIERS = ["static", "static __attribute__((noinline))"]


def with_helpers_qualified(text: str, chance: Random) -> str:
    return re.sub(r"\bHELPER\b", lambda _: chance.choice(_QUALIFIERS), text)
