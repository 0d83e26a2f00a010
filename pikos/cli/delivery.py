"""Reviews a result, writes its report, and gives the exit status."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable

from pikos import __version__
from pikos.cli import exit_status, output
from pikos.cli.report_options import FAILING, Reporting
from pikos.driver.reading import show_notes
from pikos.report.review import annotated
from pikos.report.sources import Sources
from pikos.report.wording import INCOMPLETE
from pikos.result import Result, Summary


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
    filters = tuple(dict.fromkeys([*result.stats.filters, *reporting.filters.spelt()]))
    return result._replace(
        checks=reporting.filters.applied(result.checks, sources),
        stats=result.stats._replace(filters=filters),
    )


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
    return status_of_findings(result.summary, reporting.fail_on)


def status_of_findings(summary: Summary, fail_on: str) -> int:
    fails = any(getattr(summary, status) for status in FAILING[fail_on])
    return exit_status.FINDINGS if fails else exit_status.DONE


def _mention_unseen_notes(result: Result, reporting: Reporting) -> None:
    """CSV has no place for notes, and exit status 3 needs its reason on the screen."""
    is_on_screen = reporting.file is None and reporting.format != "no"
    if not result.complete and not is_on_screen:
        notes = (*result.notes, INCOMPLETE)
    else:
        notes = result.notes if result.complete and reporting.format == "csv" else ()
    show_notes(notes, output.write_standard_error)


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
    if reporting.format == "junit":
        from pikos.report.junit import as_junit

        return as_junit(result, sources, ignored)
    if reporting.format == "sarif":
        from pikos.report.sarif import as_sarif

        return as_sarif(result, sources, __version__, ignored, next(iter(reporting.inputs), "."))
    from pikos.report.html_format import as_html

    return as_html(result, sources, __version__, ignored, _title(reporting.inputs))


def _title(inputs: tuple[str, ...]) -> str:
    """Empty unless one file is the whole program, so that the project's name stands in."""
    is_program = len(inputs) == 1 and not inputs[0].endswith(".json")
    return os.path.basename(inputs[0]) if is_program else ""
