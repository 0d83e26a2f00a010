"""Analyses each program under programs/, and compares the rows with its comments.

A line that ends in `// MARK a,b` says what the checks a and b report there:
ALARM is a warning or an error, ERROR an error, DEAD only unreachable rows, and SAFE a safe row
and no alarm. NONE is a line that is reached, where those checks need no row and have none.
A line `// options: ...` gives options for the file.
"""

import json
import re
from pathlib import Path

import pytest

from pikos.cli.main import main

PROGRAMS = Path(__file__).parent / "programs"
SOURCES = sorted(path for path in PROGRAMS.rglob("*") if path.suffix in (".c", ".cpp", ".ll"))
MARK = re.compile(r"// (ALARM|ERROR|WARNING|SAFE|DEAD|NONE) (\S+)$")
WITH_FAULTS = [path for path in SOURCES if re.search("// (ALARM|ERROR)", path.read_text())]
ALARMS = {"warning", "error"}


def rows_of(source, report, *options):
    own = " ".join(re.findall(r"^// options: (.*)$", source.read_text(), re.M)).split()
    arguments = [str(source), "-w", "-j1", "-f", "json", "--status-filter=*", *own, *options]
    assert main([*arguments, "--report-file", str(report)]) in (0, 1)
    rows = json.loads(report.read_text())["checks"]
    return [row for row in rows if Path(row["file"] or "").name == source.name]


def holds(mark, statuses, is_reached):
    if mark == "NONE":
        return is_reached and not statuses
    if mark == "ALARM":
        return bool(statuses & ALARMS)
    if mark == "ERROR":
        return "error" in statuses
    if mark == "WARNING":
        return statuses & ALARMS == {"warning"}
    if mark == "DEAD":
        return statuses == {"unreachable"}
    return "safe" in statuses and not statuses & ALARMS


def broken_marks(source, rows, only_faults=False):
    marks = [
        (line, found[1], found[2].split(","))
        for line, text in enumerate(source.read_text().splitlines(), 1)
        if (found := MARK.search(text))
    ]
    assert marks and rows
    broken = []
    for line, mark, checks in marks:
        if only_faults and mark not in ("ALARM", "ERROR"):
            continue
        here = [row for row in rows if row["line"] == line and checks_of(row) & set(checks)]
        is_reached = any(row["line"] == line and row["status"] != "unreachable" for row in rows)
        if not holds("ALARM" if only_faults else mark, {row["status"] for row in here}, is_reached):
            said = sorted({f"{row['check']} {row['status']}: {row['message']}" for row in here})
            broken.append(f"line {line} should be {mark} {','.join(checks)}, but has {said}")
    return broken


def checks_of(row):
    """One row stands for both checks that find a use after free."""
    return {row["check"], *["dfa"] * (row["check"] == "boa" and "use of " in row["message"])}


def name_of(source):
    return f"{source.parent.name}/{source.name}"


@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_the_rows_match_the_comments(source, tmp_path):
    assert broken_marks(source, rows_of(source, tmp_path / "report.json")) == []


@pytest.mark.parametrize(
    "options",
    [
        "--inline-depth=1 --unroll=0 --partitioning=no",
        "--widening-delay=0 --narrowing-iterations=0",
        "--unroll=0 --narrowing-strategy=narrow --narrowing-iterations=3",
        "--proc=intra",
    ],
)
@pytest.mark.parametrize("source", sorted(PROGRAMS.glob("soundness/*.c")), ids=name_of)
def test_coarser_settings_miss_no_fault(source, options, tmp_path):
    rows = rows_of(source, tmp_path / "report.json", *options.split())
    assert broken_marks(source, rows, only_faults=True) == []


@pytest.mark.parametrize(
    "options",
    ["--merge-contexts=always", "--preset=paper", "--preset=paper --inline-depth=1 --memory=keep"],
)
@pytest.mark.parametrize("source", WITH_FAULTS, ids=name_of)
def test_other_ways_to_call_miss_no_fault(source, options, tmp_path):
    rows = rows_of(source, tmp_path / "report.json", *options.split())
    # A call that is cut off or merged gives pointers that only `boa` reports.
    rows += [row | {"check": "dfa"} for row in rows if "cannot tell what" in row["message"]]
    assert broken_marks(source, rows, only_faults=True) == []


def test_no_domain_misses_a_fault(domain, tmp_path):
    broken = [
        f"{name_of(source)}: {mark}"
        for source in WITH_FAULTS
        if source.parent.name in ("soundness", "relations")
        for rows in [rows_of(source, tmp_path / "report.json", "-d", domain)]
        for mark in broken_marks(source, rows, only_faults=True)
    ]
    assert broken == []


@pytest.mark.parametrize("mark", ["SAFE", "NONE", "DEAD", "ALARM"])
def test_no_mark_holds_on_a_line_without_rows(mark, tmp_path):
    (tmp_path / "a.c").write_text(f"int main(void) {{\n  ; // {mark} boa\n  return 0; }}")
    elsewhere = [{"line": 3, "check": "boa", "status": "safe"}]
    assert len(broken_marks(tmp_path / "a.c", elsewhere)) == 1
