"""The source lines that each tool reaches and raises alarms on.

Lines are the only unit that both tools share: they split code into checks differently, and IKOS
counts a check once for each calling context.
"""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from os.path import basename
from pathlib import Path
from typing import NamedTuple

from pikos.options import ALARMS

Line = tuple[str, int]  # the file's last name, because only IKOS makes paths absolute

# By their numbers in IKOS 3.5's database.
_IKOS_STATUSES = ("safe", "warning", "error", "unreachable")
IKOS_CHECKS = (
    "boa", "dbz", "nullity", "prover", "upa", "uva", "sio", "uio", "shc",
    "poa", "pcmp", "sound", "fca", "dca", "dfa", "dbg", "watch",
)  # fmt: skip
_IKOS_QUERY = """
    SELECT DISTINCT files.path, statements.line, checks.checker, checks.status
    FROM checks
    JOIN statements ON statements.id = checks.statement_id
    JOIN files ON files.id = statements.file_id
"""


class Findings(NamedTuple):
    reached: set[Line]  # those with a check that is not unreachable
    alarms: dict[Line, set[str]]  # the checks that complain

    def alarm_share(self) -> float:
        return len(self.alarms) / len(self.reached) if self.reached else 0.0


class Agreement(NamedTuple):
    common_lines: int
    only_pikos_reaches: int
    only_ikos_reaches: int
    pikos_alarms: Counter[str]  # common lines with an alarm, for each check and for "any"
    ikos_alarms: Counter[str]

    def lines_with_alarms(self) -> tuple[int, int]:
        """Those of pikos, and those of IKOS."""
        return self.pikos_alarms["any"], self.ikos_alarms["any"]


def read_pikos(report: Path) -> Findings:
    """Without the checks that IKOS lacks."""
    rows = [row for row in json.loads(report.read_bytes())["checks"] if row["check"] in IKOS_CHECKS]
    return _findings((row["file"], row["line"], row["check"], row["status"]) for row in rows)


def read_ikos(database: Path) -> Findings:
    with closing(sqlite3.connect(database)) as connection:
        return _findings(
            (file, line, IKOS_CHECKS[check], _IKOS_STATUSES[status])
            for file, line, check, status in connection.execute(_IKOS_QUERY)
        )


def agreement(pikos: Findings, ikos: Findings) -> Agreement:
    common = pikos.reached & ikos.reached
    return Agreement(
        common_lines=len(common),
        only_pikos_reaches=len(pikos.reached - common),
        only_ikos_reaches=len(ikos.reached - common),
        pikos_alarms=_count_alarms(pikos, common),
        ikos_alarms=_count_alarms(ikos, common),
    )


def total_of(agreements: list[Agreement]) -> Agreement:
    return Agreement(
        sum(one.common_lines for one in agreements),
        sum(one.only_pikos_reaches for one in agreements),
        sum(one.only_ikos_reaches for one in agreements),
        sum((one.pikos_alarms for one in agreements), Counter()),
        sum((one.ikos_alarms for one in agreements), Counter()),
    )


def _findings(rows: Iterable[tuple[str | None, int | None, str, str]]) -> Findings:
    findings = Findings(set(), {})
    for file, number, check, status in rows:
        if file and number and status != "unreachable":
            line = (basename(file), number)
            findings.reached.add(line)
            if status in ALARMS:
                findings.alarms.setdefault(line, set()).add(check)
    return findings


def _count_alarms(findings: Findings, lines: set[Line]) -> Counter[str]:
    return Counter(
        check
        for line in lines & findings.alarms.keys()
        for check in ("any", *findings.alarms[line])
    )
