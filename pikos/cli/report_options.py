"""What every command that ends in a report shares: its options, its output and its status.

A command calls `add_report_options`, then `reporting_from` before the analysis, which it asks
for `needed_statuses`, and then `deliver`.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterable
from typing import Final, NamedTuple

from pikos import __version__
from pikos.cli import exit_status, output
from pikos.options import (
    ALARMS,
    CHECKS,
    STATUSES,
    OptionError,
    require_choice,
    select,
    split_names,
)
from pikos.report.filters import Filters
from pikos.report.wording import INCOMPLETE
from pikos.result import Result
from pikos.review import annotated
from pikos.sources import Sources

FORMATS: Final = ("text", "json", "sarif", "csv", "html", "no")
_FAILING: Final = {"error": frozenset({"error"}), "warning": ALARMS, "never": frozenset[str]()}
_COLOURS: Final = ("auto", "yes", "no")
_COLOUR_SYNONYMS: Final = {"always": "yes", "never": "no"}


class Reporting(NamedTuple):
    format: str = "text"
    file: str | None = None  # None for standard output
    statuses: frozenset[str] = ALARMS
    fail_on: str = "error"
    checks: frozenset[str] | None = None
    files: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    baseline: Result | None = None
    colour: str = "auto"
    source_root: str | None = None
    inputs: tuple[str, ...] = ()  # these name the report, and place rows that have no file

    @property
    def needed_statuses(self) -> frozenset[str]:
        """The rows to ask the analysis for. A hidden alarm may be set aside, so it counts too."""
        if self.format == "no" and self.baseline is None:
            return _FAILING[self.fail_on]
        return ALARMS if self.format == "no" else self.statuses | ALARMS

    @property
    def shows_memory(self) -> bool:
        return self.format == "json"

    @property
    def filters(self) -> Filters:
        return Filters(self.statuses, self.checks, self.files, self.functions)


def add_report_options(parser: argparse.ArgumentParser, saved: bool = False) -> None:
    """`saved` is for a command that shows a saved result."""
    add = parser.add_argument_group("report").add_argument
    add("-f", "--format", default="text", metavar="|".join(FORMATS), help="(default: text)")
    add(*["-o"] * saved, "--report-file", metavar="FILE", help="(default: standard output)")
    statuses = "all that were saved" if saved else "error,warning"
    for name, meaning in (
        ("status", f"rows to show, among {', '.join(STATUSES)}, or * (default: {statuses})"),
        ("analyses", "show only these checks"),
        ("file", "show only these files or folders; wildcards work"),
        ("function", "show only these functions; wildcards work"),
    ):
        add(f"--{name}-filter", action="append", metavar="LIST", help=meaning)
    add("--baseline", metavar="FILE", help="report only findings that this JSON result lacks")
    add(
        "--source-root",
        metavar="FOLDER",
        help="where the project is (default: the Git checkout, else the working folder)",
    )
    add("--color", default="auto", metavar="|".join(_COLOURS), help="(default: on a terminal)")
    if not saved:
        add("--digest", action="store_true", help="add a hash of all invariants")
    add(
        "--fail-on",
        default="error",
        metavar="|".join(_FAILING),
        help="the findings that give exit status 1 (default: error)",
    )


def reporting_from(
    parsed: argparse.Namespace, inputs: list[str], statuses: frozenset[str] = ALARMS
) -> Reporting:
    """Fails on a bad option now, since the analysis may be long. `statuses` is the default."""
    require_choice("format", parsed.format, FORMATS)
    require_choice("fail_on", parsed.fail_on, tuple(_FAILING))
    colour = _COLOUR_SYNONYMS.get(parsed.color, parsed.color)
    require_choice("color", colour, _COLOURS)
    checks = None
    if parsed.analyses_filter:
        checks = select("analyses_filter", parsed.analyses_filter, CHECKS, frozenset(CHECKS))
    return Reporting(
        format=parsed.format,
        file=_report_file(parsed, inputs),
        statuses=select("status_filter", parsed.status_filter, STATUSES, statuses),
        fail_on=parsed.fail_on,
        checks=checks,
        files=split_names("file_filter", parsed.file_filter or ()),
        functions=split_names("function_filter", parsed.function_filter or ()),
        baseline=_baseline(parsed.baseline),
        colour=colour,
        source_root=_source_root(parsed.source_root),
        inputs=tuple(inputs),
    )


def deliver(result: Result, reporting: Reporting) -> int:
    """Review a fresh result and write its report. Returns the exit status."""
    sources = Sources(reporting.source_root)
    result = reviewed(result, reporting, sources)
    write_report(result, reporting, sources)
    return status_of(result, reporting)


def reviewed(result: Result, reporting: Reporting, sources: Sources | None = None) -> Result:
    """A fresh result as it is shown and saved. Call it once, where the sources are."""
    sources = sources or Sources(reporting.source_root)
    fingerprints = reporting.format not in ("text", "no") or reporting.baseline is not None
    return narrowed(annotated(result, sources, fingerprints), reporting, sources)


def narrowed(result: Result, reporting: Reporting, sources: Sources) -> Result:
    """The rows that are new and pass the filters."""
    if reporting.baseline is not None:
        from pikos.report.baseline import compared

        result = compared(result, reporting.baseline)
    return result._replace(checks=reporting.filters.applied(result.checks, sources))


def write_report(result: Result, reporting: Reporting, sources: Sources | None = None) -> None:
    sources = sources or Sources(result.stats.source_root)
    if reporting.file is not None:
        output.write_file(reporting.file, _rendered(result, reporting, sources, "utf-8"))
    elif reporting.format != "no":
        encoding = output.standard_output_encoding()
        output.write_standard_output(_rendered(result, reporting, sources, encoding))
    _mention_unseen_notes(result, reporting)


def status_of(result: Result, reporting: Reporting) -> int:
    if not result.complete:
        return exit_status.INCOMPLETE
    fails = any(getattr(result.summary, status) for status in _FAILING[reporting.fail_on])
    return exit_status.FINDINGS if fails else exit_status.DONE


def _mention_unseen_notes(result: Result, reporting: Reporting) -> None:
    """CSV has no place for notes, and exit status 3 needs its reason on the screen."""
    is_on_screen = reporting.file is None and reporting.format != "no"
    if not result.complete and not is_on_screen:
        notes = (*result.notes, INCOMPLETE)
    else:
        notes = result.notes if result.complete and reporting.format == "csv" else ()
    for note in notes:
        output.write_standard_error(f"pikos: note: {note}")


def _report_file(parsed: argparse.Namespace, inputs: list[str]) -> str | None:
    path: str | None = parsed.report_file
    if path is None or output.means_standard_output(path):
        return None
    if parsed.format == "no":
        raise OptionError("report_file", "there is no report with '--format no'")
    # JSON keeps the known findings, so it may renew the baseline.
    if parsed.baseline and parsed.format != "json":
        inputs = [*inputs, parsed.baseline]
    output.require_writable(path, inputs)
    return path


def _baseline(path: str | None) -> Result | None:
    if path is None:
        return None
    from pikos.report.saved import read_result
    from pikos_frontend.errors import InputError

    try:
        return read_result(path)
    except InputError as error:
        raise OptionError("baseline", str(error)) from None


def _source_root(folder: str | None) -> str | None:
    if folder is not None and not os.path.isdir(folder):
        raise OptionError("source_root", f"'{folder}' is not a folder")
    return folder and os.path.abspath(folder)


def _wants_colour(reporting: Reporting) -> bool:
    if reporting.colour != "auto":
        return reporting.colour == "yes"
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    return reporting.file is None and sys.stdout is not None and sys.stdout.isatty()


def _rendered(
    result: Result, reporting: Reporting, sources: Sources, encoding: str
) -> Iterable[str]:
    if reporting.format == "text":
        from pikos.report.text import as_text

        return as_text(result, encoding, _wants_colour(reporting), sources)
    if reporting.format == "json":
        from pikos.report.json_format import as_json

        return as_json(result)
    ignored = reporting.filters.applied(result.ignored, sources)
    if reporting.format == "csv":
        from pikos.report.csv_format import as_csv

        return as_csv(result, ignored)
    if reporting.format == "sarif":
        from pikos.report.sarif import as_sarif

        return as_sarif(result, sources, __version__, ignored, next(iter(reporting.inputs), "."))
    from pikos.report.html_format import as_html

    return as_html(result, sources, __version__, ignored, _title(reporting.inputs))


def _title(inputs: tuple[str, ...]) -> str:
    """Empty unless one file is the whole program, so that the project's name stands in."""
    is_program = len(inputs) == 1 and not inputs[0].endswith(".json")
    return os.path.basename(inputs[0]) if is_program else ""
