"""What the harness needs to know about the code under test."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import NamedTuple


class Target(NamedTuple):
    run: Callable[[bytes, Path], bool]  # in a scratch folder; False for a proper refusal
    seeds: Callable[[], list[bytes]]
    mutate: Callable[[bytes, Random], bytes]  # by the input's structure
    byte_share: float  # of the mutations, which are left to libFuzzer
