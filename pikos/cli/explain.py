"""`pikos explain`: say why the alarms on one line of a saved result are there."""

from __future__ import annotations

import os
from collections.abc import Iterator

from pikos.cli import exit_status, output
from pikos.cli.arguments import Parser
from pikos.cli.report_options import checked_source_root
from pikos.options import ALARMS
from pikos.phrases import count, some_of
from pikos.report.excerpt import Excerpts
from pikos.report.filters import Filters
from pikos.report.fingerprints import changed_files
from pikos.report.groups import groups_of
from pikos.report.printable import printable
from pikos.report.saved import open_saved
from pikos.report.sources import Sources
from pikos.report.text import calls_to, place_of
from pikos.result import Result, Row
from pikos_frontend.errors import InputError

_LONGEST_NUMBER = 18


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(arguments)
    if len(parsed.inputs) != 2:
        parser.error("name a result, as saved by '--format json', and a FILE:LINE")
    path, place = parsed.inputs
    file, line = _file_and_line(parser, place)
    checkout = checked_source_root(parsed.source_root)
    result, sources = open_saved(path, checkout)
    for name in changed_files(result, sources):
        sources.withhold(name)
    rows = [*result.checks, *result.ignored, *result.known]
    alarms = _in_file([row for row in rows if row.status in ALARMS], file, sources)
    if not alarms and not _in_file(rows, file, sources) and not os.path.isfile(file):
        names = some_of(sorted({row.file for row in rows if row.file})) or "none"
        raise InputError(f"'{path}' has no row in a file '{file}'; the files with rows are {names}")
    encoding = output.standard_output_encoding()
    found = [row for row in alarms if row.line == line]
    if found:
        output.write_standard_output(_explained(result, found, sources, encoding))
    else:
        lines = sorted({row.line for row in alarms if row.line}, key=lambda at: abs(at - line))
        nearest = f"; the nearest is on line {lines[0]}" if lines else ""
        said = f"the result lists no alarm at {file}:{line}{nearest}"
        output.write_standard_output([f"{printable(said, encoding)}\n"])
    return exit_status.DONE


def _file_and_line(parser: Parser, place: str) -> tuple[str, int]:
    """A column may follow, as in a line of the report."""
    parts = place.rstrip(":").split(":")
    if len(parts) > 2 and _is_number(parts[-1]) and _is_number(parts[-2]):
        parts.pop()
    if len(parts) < 2 or not parts[0] or not _is_number(parts[-1]):
        parser.error(f"expected FILE:LINE, such as main.c:12, not '{place}'")
    return ":".join(parts[:-1]), int(parts[-1])


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= _LONGEST_NUMBER


def _in_file(rows: list[Row], file: str, sources: Sources) -> list[Row]:
    path = os.path.abspath(file)
    exact = [row for row in rows if os.path.join(sources.root, sources.name(row)) == path]
    statuses = frozenset(row.status for row in rows)
    return exact or list(Filters(statuses, files=(file,)).applied(rows, sources))


def _explained(result: Result, rows: list[Row], sources: Sources, encoding: str) -> Iterator[str]:
    def line(text: str) -> str:
        return f"{printable(text, encoding)}\n"

    excerpts = Excerpts(encoding, sources)
    groups = {at.name: at for at in groups_of([*result.checks, *result.ignored, *result.known])}
    for number, row in enumerate(rows):
        yield "\n" * (number > 0)
        yield line(f"{place_of(row)}: {row.status}: {row.message} [{row.check}]")
        if not row.trace:
            yield excerpts.of(row)
            yield line("This result has no traces. Run the analysis again to get them.")
        for position, step in enumerate(row.trace, 1):
            yield line(f"{position}. {place_of(step)}: {step.message}")
            yield excerpts.of(step)
        for at, text in calls_to(row):
            yield line(f"{at}: note: {text}")
        if row.group is not None:
            group = groups[row.group]
            others = len(group.rows) - 1
            shared = f", shared with {count(others, 'other alarm')}" * (others > 0)
            yield line(f"Cause: {group.title.lower()}{shared}.")
            yield line(f"To settle it: {group.advice}")


def _parser() -> Parser:
    parser = Parser(
        "pikos explain",
        "pikos explain RESULT.json FILE:LINE",
        "Say why the alarms on one line are there, and what would settle them.",
        inputs=("RESULT.json FILE:LINE", "a result saved with '--format json', and the line"),
    )
    parser.add_argument("--source-root", metavar="FOLDER", help="where the project is now")
    return parser
