"""pikos reports what ThreadSanitizer finds, and the oracle notices when it does not."""

from dataclasses import replace

import pytest

from scripts.oracle.threaded import generator
from scripts.oracle.trial import NO_THREAD_SANITIZER, THREADED

RACY_SEED = 1  # a dozen races, so that some show on every schedule
# Runs pikos with a function or method that returns a constant.
BROKEN = """\
import sys
from pkgutil import resolve_name
from pikos.cli.main import main
import pikos.driver.analysis
owner, _, name = f"pikos.semantics.threads.{sys.argv[1]}".rpartition(".")
setattr(resolve_name(owner), name, lambda *arguments, **options: eval(result))
result = sys.argv[2]
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture
def oracle(oracle):
    if oracle.tools.thread is None:
        pytest.skip(NO_THREAD_SANITIZER)
    return oracle


def test_a_seed_gives_one_program():
    assert generator.generate(7) == generator.generate(7) != generator.generate(8)


@pytest.mark.parametrize("level", ["0", "2"])
def test_every_race_is_reported_and_no_value_denied(oracle, level):
    tally = oracle.try_seed(THREADED, RACY_SEED, level)
    assert tally.failures == []
    assert tally.faults["race"] > 0
    assert tally.values > 0


def test_a_tidy_program_has_no_race_and_no_alarm_of_one(oracle):
    assert generator.is_tidy(3)
    tally = oracle.try_seed(THREADED, 3, "0")
    assert tally.failures == []
    assert tally.faults["race"] == tally.alarms["race"] == 0


@pytest.mark.parametrize(
    ("function", "result", "complaint"),
    [
        ("locks.exclude", "True", "no race at"),
        ("sharing.Sharing.interfere_everywhere", "None", "yet denying it"),
    ],
)
def test_a_broken_analysis_is_a_failure(oracle, uncompiled, function, result, complaint):
    broken = replace(oracle, pikos=[*uncompiled(BROKEN), function, result])
    failures = broken.try_seed(THREADED, RACY_SEED, "0").failures
    assert any(complaint in failure for failure in failures)
