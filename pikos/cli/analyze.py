"""`pikos [analyze]`: check a program."""

from __future__ import annotations

from typing import Final

from pikos import __version__
from pikos.api import analyse_files, is_compiled
from pikos.cli import exit_status, output
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, compiler_flags
from pikos.cli.progress import add_progress_option, progress_from
from pikos.cli.report_options import add_report_options, deliver, reporting_from

_EPILOG: Final = """\
other commands:
  pikos scan -- COMMAND...      run a build, and analyse each program that it makes
  pikos batch PATH...           analyse many programs, here or on a cluster
  pikos report RESULT.json      show a saved result in any format
  pikos invariants INPUT...     print what holds in a function or before a line
  pikos callgraph INPUT...      print the resolved call graph, or def-use chains
  pikos dataflow INPUT...       print classic dataflow facts, over all interleavings
  pikos order INPUT...          print the orders in which a function is analysed

exit status:
  0 done, 1 findings at the --fail-on level, 2 bad usage or input, 3 incomplete, 130 interrupted"""


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(with_lists_attached(arguments))
    if parsed.version:
        build = "compiled" if is_compiled() else "interpreted"
        output.write_standard_output([f"pikos {__version__} ({build})\n"])
        return exit_status.DONE
    options = options_from(parsed)
    inputs = parser.inputs(parsed)
    reporting = reporting_from(parsed, inputs)
    result = analyse_files(
        inputs,
        compiler_flags(parsed),
        options,
        reporting.needed_statuses,
        watch_workers=reporting.shows_memory,
        show_warnings=output.write_standard_error,
        progress=progress_from(parsed),
    )
    return deliver(result, reporting)


def _parser() -> Parser:
    parser = Parser(
        "pikos",
        "pikos [analyze] INPUT... [options]",
        "Prove a program free of run-time errors, or show where it may not be.",
        _EPILOG,
    )
    parser.add_argument("--version", action="store_true", help="show the version and the build")
    add_analysis_options(parser)
    add_report_options(parser)
    add_progress_option(parser)
    parser.add_compiler_options()
    return parser
