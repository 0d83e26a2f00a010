"""The models admit what the C library does, and have the types of its headers."""

import random
import subprocess
import sys

import pytest

from pikos.semantics import models
from pikos.semantics.library import catalogue as catalogue
from pikos.semantics.prototypes import SIGNATURES
from scripts.oracle.library.cases import cases_of
from scripts.oracle.library.headers import Headers
from scripts.oracle.library.trial import try_cases

PIKOS = [sys.executable, "-P", "-m", "pikos"]
# Runs pikos with `pipe` declared as if it wrote nothing.
CARELESS = """\
import sys
from pikos.semantics.library import catalogue, specs
specs.declare("pipe", "_", "-1..0")
from pikos.cli.main import main
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture(scope="module", params=["", "-m32"])
def clang(request, oracle):
    command = [*oracle.tools.frontend, *request.param.split()]
    source = "#include <gnu/libc-version.h>\nint main(void) { return 0; }"
    program = oracle.scratch / "trial"
    built = subprocess.run(
        [*command, "-xc", "-", "-o", program], input=source, text=True, check=False
    )
    if built.returncode or "zig" in command[0]:
        pytest.skip("needs clang and glibc for this target")
    return command


@pytest.fixture(scope="module")
def headers(clang):
    return Headers(clang)


def test_each_model_has_the_signature_of_its_header(headers):
    declared = [at for at in models.modelled_names() if at in headers.prototypes]
    expected = {name: headers.signature(name) for name in declared if not name.startswith("__")}
    assert len(expected) > 1000
    assert {name: SIGNATURES.get(name) for name in expected} == expected


def test_the_models_admit_native_calls(headers, clang):
    names = random.Random(0).sample(sorted(SIGNATURES), 150)
    cases = [case for name in names for case in cases_of(headers, name, 0)]
    tally = try_cases(headers, clang, PIKOS, cases)
    assert tally.failures == []
    assert tally.outcomes["fault"] > 50 < tally.outcomes["returned"]


def test_a_model_that_forgets_a_write_is_a_failure(headers, clang, uncompiled):
    failures = try_cases(
        headers, clang, uncompiled(CARELESS), cases_of(headers, "pipe", 0)
    ).failures
    assert any("denies" in failure for failure in failures)
    assert any("no alarm" in failure for failure in failures)
