"""A few seeds of the soundness oracle."""

from dataclasses import replace

import pytest

from scripts.oracle import csmith
from scripts.oracle.toolchain import ToolError
from scripts.oracle.trial import CSMITH, PLANTED


@pytest.mark.parametrize("level", ["0", "2"])
@pytest.mark.parametrize("seed", range(4))
def test_pikos_reports_the_planted_faults_and_denies_no_value(oracle, seed, level):
    tally = oracle.try_seed(PLANTED, seed, level)
    assert tally.failures == []
    assert tally.values > 0
    assert tally.faults.total() > 0


@pytest.mark.parametrize("options", ["--merge-steps=1", "--merge-contexts=always"])
@pytest.mark.parametrize("seed", range(2))
def test_nor_do_merged_calls(oracle, seed, options):
    merging = replace(oracle, pikos=[*oracle.pikos, options])
    tally = merging.try_seed(PLANTED, seed, "0")
    assert tally.failures == []
    assert tally.faults.total() > 0


@pytest.mark.parametrize("options", ["--memory=keep", "--inline-depth=1"])
@pytest.mark.parametrize("seed", range(2))
def test_nor_does_the_papers_analysis(oracle, seed, options):
    preset = replace(oracle, pikos=[*oracle.pikos, "--preset=paper", options])
    tally = preset.try_seed(PLANTED, seed, "0")
    assert tally.failures == []
    assert tally.faults.total() > 0


@pytest.mark.parametrize("level", ["0", "2"])
@pytest.mark.parametrize("seed", range(2))
def test_pikos_denies_no_value_of_a_csmith_program(oracle, seed, level):
    try:
        csmith.include_folder()
    except ToolError as error:
        pytest.skip(str(error))
    tally = oracle.try_seed(CSMITH, seed, level)
    assert tally.failures == []
    assert tally.instructions > 0
