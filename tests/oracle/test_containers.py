"""No fault with a standard container lacks an alarm on its line."""

import sys

import pytest

from scripts.oracle.containers import generate, try_seed
from scripts.oracle.toolchain import ToolError


def test_a_seed_gives_one_program():
    assert generate(7) == generate(7) != generate(8)


@pytest.mark.parametrize("seed", [42, 43, 56])
def test_each_fault_has_an_alarm(oracle, seed):
    if "zig" in " ".join(oracle.tools.frontend):
        pytest.skip("needs libstdc++")
    clang = [*oracle.tools.frontend, "--driver-mode=g++"]
    try:
        faults, failures = try_seed(clang, [sys.executable, "-P", "-m", "pikos"], seed)
    except ToolError as error:
        pytest.skip(str(error))
    assert faults > 0
    assert failures == []
