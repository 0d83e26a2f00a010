"""The stages of `--precision` deny nothing that happened, and the oracle would notice."""

from dataclasses import replace

import pytest

from scripts.oracle.idioms import generator
from scripts.oracle.trial import IDIOMS

# Runs pikos with relations that prove whatever the ghosts ask of them.
CREDULOUS = """\
import sys
from pikos.semantics.relational.contents import pending
pending.holds = lambda *arguments: True
from pikos.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


def test_a_seed_gives_one_program():
    assert generator.generate("linked", 7) == generator.generate("linked", 7)
    assert generator.generate("linked", 7) != generator.generate("linked", 8)


@pytest.mark.parametrize(("seed", "level", "precision"), [(0, "0", 1), (1, "2", 2), (2, "0", 3)])
@pytest.mark.parametrize("kind", IDIOMS)
def test_no_level_denies_what_happened(oracle, kind, seed, level, precision):
    finer = replace(oracle, pikos=[*oracle.pikos, f"--precision={precision}"])
    tally = finer.try_seed(kind, seed, level)
    assert tally.failures == []
    assert tally.values > 0


@pytest.mark.parametrize(("kind", "seed"), [("strings", 0), ("filled", 5)])
def test_a_ghost_that_claims_too_much_is_a_failure(oracle, uncompiled, kind, seed):
    assert replace(oracle, pikos=uncompiled(CREDULOUS)).try_seed(kind, seed, "0").failures
