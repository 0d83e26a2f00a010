"""`pikos callgraph`: show what each call may reach, or which writes each read may see."""

from __future__ import annotations

from typing import Final

from pikos.cli import exit_status, output
from pikos.cli.arguments import Parser, add_entry_points_option, add_format_option, compiler_flags
from pikos.driver.reading import read_module
from pikos.options import require_choice, split_names
from pikos.report.callgraph import as_dot, as_json, as_text, chains_as_text
from pikos.resolving import resolve

_FORMATS: Final = ("text", "json", "dot")


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(arguments)
    require_choice("format", parsed.format, _FORMATS)
    if parsed.def_use and parsed.format == "dot":
        parser.error("--def-use is printed as text or json")
    names = parsed.entry_points
    entry_points = None if names is None else split_names("entry_points", names)
    inputs = parser.inputs(parsed)
    module = read_module(inputs, compiler_flags(parsed), output.write_standard_error)
    graph, chains = resolve(module, entry_points, not parsed.no_libc, parsed.def_use)
    encoding = output.standard_output_encoding()
    if parsed.format == "json":
        output.write_standard_output(as_json(graph, chains if parsed.def_use else None))
    elif parsed.format == "dot":
        output.write_standard_output(as_dot(graph, encoding))
    elif parsed.def_use:
        output.write_standard_output(chains_as_text(graph, chains, encoding))
    else:
        output.write_standard_output(as_text(graph, encoding))
    return exit_status.DONE


def _parser() -> Parser:
    parser = Parser(
        "pikos callgraph",
        "pikos callgraph INPUT... [-f text|json|dot] [options]",
        "Print the call graph, with the calls through pointers and the callbacks resolved.",
    )
    add_format_option(parser, _FORMATS)
    add_entry_points_option(parser, "main, or without one all that is exported")
    parser.add_argument(
        "--def-use", action="store_true", help="print the writes that each read may see"
    )
    parser.add_argument(
        "--no-libc", action="store_true", help="treat the C and C++ libraries as unknown code"
    )
    parser.add_compiler_options()
    return parser
