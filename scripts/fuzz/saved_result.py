"""The reader of saved results, and all that `pikos report` does with what it accepts."""

from __future__ import annotations

import json
from pathlib import Path
from random import Random

from pikos import __version__
from pikos.options import STATUSES
from pikos.report.baseline import compared
from pikos.report.csv_format import as_csv
from pikos.report.html_format import as_html
from pikos.report.json_format import as_json
from pikos.report.sarif import as_sarif
from pikos.report.saved import parse_result
from pikos.report.sources import Sources
from pikos.report.text import as_text
from pikos_frontend.errors import InputError
from scripts.fuzz.documents import mutated_json
from scripts.fuzz.target import Target

_SOURCE = "int main(void) {\n\tint é[2];\n  return é[2];\n}\n"


def run(data: bytes, scratch: Path) -> bool:
    try:
        result = parse_result(data, "result.json")
    except InputError:
        return False
    (scratch / "a.c").write_text(_SOURCE, encoding="utf-8")
    sources = Sources(result.stats.source_root, str(scratch))
    again = parse_result("".join(as_json(result)).encode(), "result.json")
    assert (again.summary, len(again.checks)) == (result.summary, len(result.checks))
    compared(result, again)
    json.loads("".join(as_sarif(result, sources, __version__, result.ignored, ".")))
    "".join(as_text(result, "utf-8", True, sources)).encode()
    list(as_csv(result, result.ignored))
    list(as_html(result, sources, __version__, result.ignored, ""))
    return True


def seeds() -> list[bytes]:
    place = {"file": "a.c", "line": 3, "column": 10, "function": "main"}
    row = {"check": "boa", "status": "error", **place, "message": "index 2", "call_chain": [place]}
    full = {**row, "directory": ".", "fingerprint": "ab12", "neighbours": "cd34"}
    first = {"format": 1, "complete": True, "summary": dict.fromkeys(STATUSES, 1), "checks": [row]}
    stats = {"compiled": True, "jobs": 2, "frontend_seconds": 0.1, "source_root": "/project"}
    rest = {"notes": ["a note"], "digest": "9f", "ignored": [full], "known": [full], "stats": stats}
    return [json.dumps(each).encode() for each in (first, {**first, "checks": [full, row], **rest})]


def mutate(data: bytes, random: Random) -> bytes:
    return mutated_json(data, random, (*STATUSES, "a.c", "dbz", "C:\\a.c", "</script>"))


TARGET = Target(run, seeds, mutate, byte_share=0.3)
