"""`pikos dataflow`: the facts of a classic dataflow analysis, by source line, with threads."""

from __future__ import annotations

from typing import Final

from pikos.cli import exit_status, output
from pikos.cli.arguments import Parser, add_entry_points_option, add_format_option, compiler_flags
from pikos.dataflow.facts import ANALYSES, AVAILABLE, CONSTANTS, LIVE, REACHING, Dataflow
from pikos.driver.reading import read_module
from pikos.invariants.targets import namesakes
from pikos.options import require_choice, split_names
from pikos.report.dataflow import Listing, as_json, as_text
from pikos.semantics.entry_points import functions_named

_FORMATS: Final = ("text", "json")
_ALIASES: Final = {
    "reaching": REACHING,
    "live": LIVE,
    "available": AVAILABLE,
    "constants": CONSTANTS,
    "strong-copy-constants": CONSTANTS,
}


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(arguments)
    inputs = parser.inputs(parsed)
    if parsed.analysis is None:
        parser.error(f"give --analysis, one of {', '.join(ANALYSES)}")
    analysis = _ALIASES.get(parsed.analysis, parsed.analysis)
    require_choice("analysis", analysis, ANALYSES)
    require_choice("format", parsed.format, _FORMATS)
    entry_names = split_names("entry_points", parsed.entry_points or "main")
    module = read_module(inputs, compiler_flags(parsed), output.write_standard_error)
    functions = [function for function in module.functions if function.defined]
    entries = functions_named(entry_names, functions, module)
    if parsed.function is not None:
        functions = namesakes(module, parsed.function)
    dataflow = Dataflow(module, analysis, entries)
    listings = (
        Listing(
            module.source_name(function),
            function.name,
            dataflow.is_reached(function),
            dataflow.lines(function, parsed.all_variables),
        )
        for function in functions
    )
    if parsed.format == "json":
        output.write_standard_output(as_json(dataflow, listings))
    else:
        output.write_standard_output(as_text(dataflow, listings, output.standard_output_encoding()))
    return exit_status.DONE


def _parser() -> Parser:
    parser = Parser(
        "pikos dataflow",
        "pikos dataflow INPUT... --analysis NAME [options]",
        "Print what holds before each source line, over all interleavings of the threads.",
        f"analyses: {', '.join(ANALYSES)}",
    )
    parser.add_argument("-a", "--analysis", metavar="NAME", help="one of those below")
    parser.add_argument("--function", metavar="NAME", help="print only this one (default: all)")
    parser.add_argument(
        "--all-variables", action="store_true", help="also those that a function never names"
    )
    add_entry_points_option(parser)
    add_format_option(parser, _FORMATS)
    parser.add_compiler_options()
    return parser
