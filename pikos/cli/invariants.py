"""`pikos invariants`: show what holds in a function, or before a line."""

from __future__ import annotations

from contextlib import closing
from typing import Final

from pikos.cli import exit_status, output
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, add_format_option, compiler_flags
from pikos.cli.progress import add_progress_option, progress_from
from pikos.driver.reading import read_supervised, show_notes
from pikos.invariants.points import invariants_at
from pikos.invariants.targets import function_probes, line_probes, parse_line
from pikos.options import require_choice
from pikos.report.invariants import as_json, as_text
from pikos.runtime.limits import IncompleteError, Supervisor

_FORMATS: Final = ("text", "json")


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(with_lists_attached(arguments))
    options = options_from(parsed)
    require_choice("format", parsed.format, _FORMATS)
    inputs = parser.inputs(parsed)
    if (parsed.function is None) == (parsed.line is None):
        parser.error("give either --function or --line")
    line = None if parsed.line is None else parse_line(parsed.line)
    with closing(Supervisor(options, progress_from(parsed))) as supervisor:
        flags, warn = compiler_flags(parsed), output.write_standard_error
        module, left_out = read_supervised(inputs, flags, options, supervisor, warn)
        if module is None:
            raise IncompleteError(supervisor.reason)
        probes = line_probes(module, *line) if line else function_probes(module, parsed.function)
        invariants = invariants_at(module, options, probes, supervisor)
    show_notes(left_out, warn)
    if parsed.format == "json":
        output.write_standard_output(as_json(invariants))
    else:
        output.write_standard_output(as_text(invariants, output.standard_output_encoding()))
    return exit_status.DONE


def _parser() -> Parser:
    parser = Parser(
        "pikos invariants",
        "pikos invariants INPUT... (--function NAME | --line [FILE:]LINE) [options]",
        "Print the values of the variables, and the relations between them, on every run.",
    )
    group = parser.add_argument_group("what to print")
    group.add_argument("--function", metavar="NAME", help="at its entry, loop heads and exits")
    group.add_argument("--line", metavar="[FILE:]LINE", help="just before the line runs")
    add_format_option(group, _FORMATS)
    add_analysis_options(parser)
    add_progress_option(parser)
    parser.add_compiler_options()
    return parser
