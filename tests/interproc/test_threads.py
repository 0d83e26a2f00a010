"""However coarse the analysis, it misses no fault of a threaded program."""

import json
import subprocess
from pathlib import Path

import pytest

import pikos
from tests.semantics.test_programs import PROGRAMS, broken_marks, name_of, rows_of

SOURCES = sorted(PROGRAMS.glob("threads/*.c*"))
ONE_FINE_PASS = """\
import json
from pathlib import Path
from pikos.interproc.threads import passes
from tests.semantics.test_programs import broken_marks, rows_of
assert passes.__file__.endswith(".py") and passes._MOST_PASSES > 1
passes._MOST_PASSES = 1
report, *sources = map(Path, sys.argv[1:])
print(json.dumps({at.name: broken_marks(at, rows_of(at, report), True) for at in sources}))
"""


@pytest.mark.parametrize(
    "options",
    [
        "--merge-contexts=always --merge-steps=1",
        "--merge-contexts=always",
        "--inline-depth=1 --unroll=0",
        "--proc=intra",
        "-d dbm",
    ],
)
@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_other_settings_miss_no_fault(source, options, tmp_path):
    rows = rows_of(source, tmp_path / "report.json", *options.split())
    assert broken_marks(source, rows, only_faults=True) == []


def test_the_last_coarse_pass_misses_no_fault(uncompiled, tmp_path):
    command = [*uncompiled(ONE_FINE_PASS), tmp_path / "report.json", *SOURCES]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == {source.name: [] for source in SOURCES}


def test_teams_of_openmp():
    source = Path(__file__).with_name("openmp.c")
    result = pikos.analyze(source, compiler_flags=["-fopenmp"], jobs=1)
    rows = [
        {"line": row.line, "check": row.check, "status": row.status, "message": row.message}
        for row in result.checks
    ]
    assert broken_marks(source, rows) == []


@pytest.mark.parametrize(("steps", "status"), [(0, "safe"), (10**6, "safe"), (8, "warning")])
def test_costly_merged_passes_give_way_to_one_coarse_pass(tmp_path, steps, status):
    source = tmp_path / "a.c"
    source.write_text("""#include <pthread.h>
    int at, cells[2];
    void *work(void *unused) { at = 1; return 0; }
    int main(void) { pthread_t t; pthread_create(&t, 0, work, 0);
        return cells[at]; }""")
    result = pikos.analyze(source, analyses="boa", merge_contexts="always", merge_steps=steps)
    found = {row.status for row in result.checks if row.line == 5}
    assert ("warning" in found) == any("in one pass" in note for note in result.notes)
    assert status in found and (status == "warning" or found == {"safe"})
