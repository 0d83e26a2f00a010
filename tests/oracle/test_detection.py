"""The oracle catches unsound results."""

import sys
from dataclasses import replace

import pytest

from scripts.oracle.command import main

FAULTY = """\
#include <assert.h>
#include <limits.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
volatile int sink;
int cells[4], *volatile escaped;
int main(void) {
  int n = __VERIFIER_nondet_int() & 7, which = __VERIFIER_nondet_int() & 7;
  int *p = escaped = calloc(1, sizeof *p);
  if (which == 0) cells[n] = 1;
  if (which == 1) sink = 100 / (n & 6);
  if (which == 2) sink = INT_MAX - 2 + n;
  if (which == 3) sink = 1000 >> (n * 9);
  if (which == 4) assert(n < 3);
  if (which == 5) free(p);
  if (which == 6) free(p), free(p);
  return *(volatile int *)p;
}
"""
# Runs pikos, then gives the rows of one check another status.
LIAR = """\
import json, subprocess, sys
check, status, *command = sys.argv[1:]
report = json.loads(subprocess.check_output(command))
for row in report["checks"]:
    if check in (row["check"], "all"):
        row["status"] = status
print(json.dumps(report))
"""


def lying(oracle, check, status):
    pikos = [sys.executable, "-c", LIAR, check, status, *oracle.pikos]
    return replace(oracle, pikos=pikos, vectors=200)


def mentions(tally, words):
    return any(words in failure for failure in tally.failures)


@pytest.mark.parametrize("level", ["0", "2"])
def test_each_fault_and_value_that_is_called_safe_is_a_failure(oracle, tmp_path, level):
    honest = replace(oracle, vectors=200).try_source(FAULTY, tmp_path, level)
    assert honest.failures == []
    assert set(honest.faults) == {"boa", "dbz", "sio", "shc", "prover", "dfa", "nullity"}
    tally = lying(oracle, "all", "safe").try_source(FAULTY, tmp_path, level)
    for check in honest.faults:
        assert mentions(tally, f"yet {check} is safe")
    assert sum("denying it is safe" in failure for failure in tally.failures) == honest.values > 0


def test_an_uninitialised_value_that_is_called_safe_is_a_failure(oracle, tmp_path):
    if oracle.tools.memory is None:
        pytest.skip("no memory sanitizer works here")
    source = "int main(void) { int unset, copy = unset; if (copy) return 1; }"
    assert oracle.try_source(source, tmp_path, "0").failures == []
    assert mentions(lying(oracle, "uva", "safe").try_source(source, tmp_path, "0"), "uva is safe")


@pytest.mark.parametrize(
    ("status", "words"),
    [("unreachable", "it ran, yet is unreachable"), ("error", "yet dbz is an error, at line 11")],
)
def test_a_wrong_claim_about_an_instruction_that_ran_is_a_failure(oracle, tmp_path, status, words):
    assert mentions(lying(oracle, "dbz", status).try_source(FAULTY, tmp_path, "0"), words)


def test_a_false_assumption_of_pikos_itself_is_a_failure(oracle, tmp_path):
    trusting = replace(oracle, pikos=[*oracle.pikos, "--malloc-never-fails"], vectors=200)
    tally = trusting.try_source(FAULTY, tmp_path, "0")
    assert mentions(tally, "a run ended in null, yet nullity is safe, at line 17")


def test_the_command_fails_and_keeps_the_program(oracle, tmp_path, capsys):
    options = ["--kind", "planted", "--count", "1", "--levels", "0", "--keep", str(tmp_path)]
    assert main([*options, "--time-limit", "3600", "--", "-a=-prover"]) == 1
    assert "planted -O0: 1 programs compared, 1 failed" in capsys.readouterr().out
    kept = {path.name for path in (tmp_path / "planted-0-O0").iterdir()}
    assert kept == {"program.c", "asked.ll", "failures.txt"}


@pytest.mark.parametrize("allocation", ["malloc(n)", "calloc(n, 1)", "realloc(0, n)"])
def test_a_write_to_a_block_of_no_bytes_is_a_fault(oracle, tmp_path, allocation):
    source = f"""#include <stdlib.h>
    volatile int sink;
    int main(void) {{
      int n = 0;
      char *block = {allocation};
      if (block) *block = 1, sink = 2;
    }}"""
    tally = oracle.try_source(source, tmp_path, "0")
    assert tally.failures == []
    assert set(tally.faults) == {"boa"}
