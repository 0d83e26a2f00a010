"""The options of every command that runs the analysis."""

from __future__ import annotations

import argparse
from typing import Final

from pikos.cli.address_ranges import address_ranges
from pikos.cli.arguments import Parser, add_entry_points_option
from pikos.driver.validation import validated
from pikos.options import (
    CHECKS,
    CHOICES,
    DEFAULT_CHECKS,
    NAMING_HANDLERS,
    PARTS_OF_PRECISION,
    PRESETS,
    Options,
    select,
    split_names,
    with_preset,
)

_SIGNED_LISTS: Final = ("-a", "--analyses", "--analyses-filter", "--status-filter")


def add_analysis_options(parser: Parser) -> None:
    _add_program_options(parser.add_argument_group("what to analyse"))
    _add_precision_options(parser.add_argument_group("precision"))
    _add_engine_options(parser.add_argument_group("time and memory (these never change results)"))
    _add_limits(parser.add_argument_group("limits (reaching one gives exit status 3)"))


def options_from(parsed: argparse.Namespace) -> Options:
    given = {name: getattr(parsed, name) for name in Options._fields if name in parsed}
    analyses = select("analyses", parsed.analyses, CHECKS, DEFAULT_CHECKS)
    given.update(
        analyses=frozenset() if parsed.no_checks else analyses,
        entry_points=split_names("entry_points", parsed.entry_points or Options().entry_points),
        hardware_addresses=address_ranges(
            parsed.hardware_addresses or [], parsed.hardware_addresses_file
        ),
    )
    for name in NAMING_HANDLERS:
        given[name] = split_names(name, given[name] or ())
    return validated(with_preset(given))


def with_lists_attached(arguments: list[str]) -> list[str]:
    """`-a -uva` as `-a=-uva`, because argparse would take the list for an option."""
    attached: list[str] = []
    for argument in arguments:
        if attached and attached[-1] in _SIGNED_LISTS and not argument.startswith("--"):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _add_setting(group: argparse._ArgumentGroup, flags: str, meaning: str, value: str = "") -> None:
    """A number or a choice in `Options`, which gives its default. `validated` judges the value."""
    long_flag = next(flag for flag in flags.split() if flag.startswith("--"))
    name = long_flag[2:].replace("-", "_")
    default = getattr(Options(), name)
    is_open = name in PARTS_OF_PRECISION or any(name in preset for preset in PRESETS.values())
    group.add_argument(
        *flags.split(),
        type=str if name in CHOICES else int,
        default=None if is_open else default,
        metavar=value or "|".join(CHOICES.get(name, ["N"])),
        help=f"{meaning} (default: {'any' if default is None else default})",
    )


def _add_program_options(group: argparse._ArgumentGroup) -> None:
    optional = ", ".join(check for check in CHECKS if check not in DEFAULT_CHECKS)
    group.add_argument(
        "-a",
        "--analyses",
        action="append",
        metavar="LIST",
        help=f"checks among {', '.join(CHECKS)}; * is all, +x adds and -x removes "
        f"(default: all but {optional})",
    )
    group.add_argument("--no-checks", action="store_true", help="compute invariants only")
    add_entry_points_option(group)
    group.add_argument(
        "--library",
        action="store_true",
        help="analyse any sequence of calls of the exported functions, or of those that -e names",
    )
    for flag, meaning in (
        ("--interrupts", "handlers, as NAME[:PRIORITY] with wildcards; a higher one preempts"),
        ("--mask-functions", "functions that disable all interrupts"),
        ("--unmask-functions", "functions that may enable them again"),
    ):
        group.add_argument(flag, action="append", metavar="LIST", help=meaning)
    _add_setting(group, "--argc", "the value of argc")
    group.add_argument(
        "--no-libc",
        dest="libc",
        action="store_false",
        help="treat the C and C++ libraries as unknown code",
    )
    group.add_argument(
        "--malloc-never-fails", action="store_true", help="assume that allocation succeeds"
    )
    group.add_argument(
        "--hardware-addresses",
        action="append",
        metavar="LIST",
        help="ranges that may be accessed, such as 0x20-0x40",
    )
    group.add_argument(
        "--hardware-addresses-file", metavar="FILE", help="such ranges, one on each line"
    )


def _add_precision_options(group: argparse._ArgumentGroup) -> None:
    _add_setting(group, "--precision", "0 is the fastest, and 3 proves the most", "0..3")
    _add_setting(
        group, "--preset", "paper: plain inlining, as the PIKOS and MIKOS papers measured it"
    )
    _add_setting(
        group, "-d --domain", f"the numeric domain: {', '.join(CHOICES['domain'])}", "NAME"
    )
    _add_setting(
        group,
        "--solver",
        "wpo is parallel, and wto gives its results in one process; the others intertwine "
        "widening and narrowing, in one process, and their results may differ",
    )
    _add_setting(
        group,
        "--globals",
        "flow-insensitive gives each global one value for the whole run, and needs an slr solver",
    )
    _add_setting(group, "--proc", "follow calls, or take each function alone")
    _add_setting(group, "-cs --inline-depth", "depth of calls to inline, 0 for no limit")
    _add_setting(group, "--merge-contexts", "merge calling contexts; auto: if inlining explodes")
    _add_setting(group, "--merge-steps", "the budget for inlining, 0 for no limit")
    _add_setting(group, "--partitioning", "keep states apart by return code")
    _add_setting(group, "--unroll", "unroll loops of up to N iterations")
    _add_setting(group, "--widening-strategy", "how a loop's invariant grows")
    _add_setting(group, "--widening-delay", "iterations before the first widening")
    _add_setting(group, "--widening-period", "iterations from one widening to the next")
    _add_setting(
        group, "--narrowing-strategy", "how a loop's invariant shrinks: narrow only undoes widening"
    )
    _add_setting(group, "--narrowing-iterations", "the most iterations that shrink it")


def _add_engine_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "-j",
        "-nt",
        "--jobs",
        type=int,
        nargs="?",
        const=0,
        default=0,
        metavar="N",
        help="processes at work (default, or 0: the usable cores)",
    )
    _add_setting(group, "--memory", "free each invariant early, or keep all until the checks")
    _add_setting(group, "--reuse-calls", "skip a call whose input is that of an earlier one")
    group.add_argument(
        "--cache", metavar="FOLDER", help="reuse the work of earlier runs (default: none)"
    )


def _add_limits(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="stop after this long, compiling included (default: none)",
    )
    group.add_argument(
        "--memory-limit",
        type=int,
        metavar="MIB",
        help="stop when all processes together hold this much (default: none)",
    )
