"""Correct programs get no alarm by default, and each has a twin whose planted fault is reported.

A file under idioms/ holds several: each `CASE(name)` is a `main`. `TWIN(right, wrong)` plants the
fault, and `// FAULT name` marks the line where it happens.
"""

import re
from pathlib import Path

import pytest

import pikos

CASES = [
    pytest.param(path, name, id=f"{path.stem}/{name}")
    for path in sorted((Path(__file__).parent / "idioms").glob("*.c"))
    for name in re.findall(r"^CASE\((\w+)\)", path.read_text(), re.M)
]


def alarms(path, name, *flags):
    flags = [f"-D{name}=main", *flags]
    return pikos.analyze(path, compiler_flags=flags, statuses="error,warning", jobs=1).checks


@pytest.mark.parametrize(("path", "name"), CASES)
def test_the_program_is_proved_and_its_twin_is_not(path, name):
    assert [f"{row.line}: {row.message}" for row in alarms(path, name)] == []
    lines = enumerate(path.read_text().splitlines(), 1)
    (fault,) = [number for number, text in lines if re.search(rf"// FAULT.* {name}\b", text)]
    assert fault in [row.line for row in alarms(path, name, "-DPLANTED")]
