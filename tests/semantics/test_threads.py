"""However coarse the analysis, it misses no fault of a threaded program."""

from pathlib import Path

import pytest

import pikos
from pikos.semantics.threads import passes
from tests.semantics.test_programs import PROGRAMS, broken_marks, name_of, rows_of

SOURCES = sorted(PROGRAMS.glob("threads/*.c*"))


@pytest.mark.parametrize(
    "options",
    [
        "--merge-contexts=always --merge-steps=1",
        "--inline-depth=1 --unroll=0",
        "--proc=intra",
        "-d dbm",
    ],
)
@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_other_settings_miss_no_fault(source, options, tmp_path):
    rows = rows_of(source, tmp_path / "report.json", *options.split())
    assert broken_marks(source, rows, only_faults=True) == []


@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_the_last_coarse_pass_misses_no_fault(source, tmp_path, monkeypatch):
    if not passes.__file__.endswith(".py"):
        pytest.skip("a compiled constant cannot be replaced")
    monkeypatch.setattr(passes, "_MOST_PASSES", 1)
    rows = rows_of(source, tmp_path / "report.json")
    assert broken_marks(source, rows, only_faults=True) == []


def test_teams_of_openmp():
    source = Path(__file__).with_name("openmp.c")
    result = pikos.analyze(source, compiler_flags=["-fopenmp"], jobs=1)
    rows = [
        {"line": row.line, "check": row.check, "status": row.status, "message": row.message}
        for row in result.checks
    ]
    assert broken_marks(source, rows) == []
