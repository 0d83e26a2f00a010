"""`pikos report`: show a saved result."""

from __future__ import annotations

import os

from pikos.cli import output
from pikos.cli.analysis_options import with_lists_attached
from pikos.cli.arguments import Parser
from pikos.cli.delivery import narrowed, status_of, write_report
from pikos.cli.report_options import add_report_options, reporting_from
from pikos.options import STATUSES
from pikos.report.fingerprints import changed_files, with_fingerprints
from pikos.report.saved import open_saved
from pikos.report.sources import Sources
from pikos.result import Result


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(with_lists_attached(arguments))
    if len(parsed.inputs) != 1:
        parser.error("name one result, as saved by '--format json'")
    (path,) = parsed.inputs
    reporting = reporting_from(parsed, [path], frozenset(STATUSES))
    result, sources = open_saved(path, reporting.source_root)
    if reporting.file is not None and os.path.isfile(reporting.file):
        output.require_writable(reporting.file, sources.paths_of(result))
    if reporting.format in ("sarif", "html"):
        # The sources may have changed since, so they cannot identify an alarm now.
        result = with_fingerprints(result, None)
    result = narrowed(result, reporting, sources)
    if reporting.format in ("text", "sarif", "html"):
        result = _without_changed_sources(result, sources)
    write_report(result, reporting, sources)
    return status_of(result, reporting)


def _without_changed_sources(result: Result, sources: Sources) -> Result:
    """A finding under the wrong line would mislead."""
    changed = changed_files(result, sources)
    for name in changed:
        sources.withhold(name)
    notes = [f"{name} has changed since the analysis, so it is not shown" for name in changed]
    return result._replace(notes=(*result.notes, *notes))


def _parser() -> Parser:
    parser = Parser(
        "pikos report",
        "pikos report RESULT.json [options]",
        "Show a result that was saved with '--format json', in any format.",
        inputs=("RESULT.json", "the saved result, or - for standard input"),
    )
    add_report_options(parser, saved=True)
    return parser
