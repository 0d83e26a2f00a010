"""Related programs need relations, and show when those are wrong."""

from dataclasses import replace

import pytest

from pikos.driver.validation import numeric_domain
from pikos.options import OptionError
from scripts.oracle.related import generator
from scripts.oracle.trial import RELATED

# Runs pikos with a method that does nothing.
BROKEN = """\
import sys
from pikos.cli.main import main
from pikos_domains.workspace import Workspace
setattr(Workspace, sys.argv[1], lambda *arguments: None)
sys.exit(main(sys.argv[2:]))
"""


def with_domain(oracle, domain):
    try:
        numeric_domain(domain)
    except OptionError as error:
        pytest.skip(str(error))
    return replace(oracle, pikos=[*oracle.pikos, "-d", domain])


def test_a_seed_gives_one_program():
    assert generator.generate(7) == generator.generate(7) != generator.generate(8)


@pytest.mark.parametrize(
    ("seed", "level", "domain"),
    [
        (0, "0", "polyhedra"),
        (1, "2", "dbm"),
        (2, "0", "gauge-interval-congruence"),
        (3, "2", "octagon"),
    ],
)
def test_relations_deny_nothing_that_happened(oracle, seed, level, domain):
    tally = with_domain(oracle, domain).try_seed(RELATED, seed, level)
    assert tally.failures == []
    assert tally.values > 0


def test_narrowing_keeps_the_runs_that_never_allocate_a_block(oracle):
    assert oracle.try_seed(RELATED, 14, "0").failures == []


def test_the_questions_leave_relations_that_prove_accesses(oracle):
    oracle = replace(oracle, pikos=[*oracle.pikos, "--precision=0"])
    plain = oracle.try_seed(RELATED, 4, "0")
    related = with_domain(oracle, "dbm").try_seed(RELATED, 4, "0")
    assert plain.failures == related.failures == []
    assert related.alarms["boa"] < plain.alarms["boa"]


@pytest.mark.parametrize(("hook", "seed"), [("overwrite", 0), ("forget_cells", 0)])
def test_a_write_that_keeps_old_relations_is_a_failure(oracle, uncompiled, hook, seed):
    broken = replace(oracle, pikos=[*uncompiled(BROKEN), hook, "-d", "dbm"])
    failures = broken.try_seed(RELATED, seed, "0").failures
    assert any("yet denying it is" in failure for failure in failures)
