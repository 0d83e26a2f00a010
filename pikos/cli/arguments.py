"""The parser and the arguments that every command has."""

from __future__ import annotations

import argparse
import os
from typing import NoReturn

from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_standard_output


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, usage: str, description: str, epilog: str = "") -> None:
        super().__init__(
            prog=command,
            usage=usage,
            description=description,
            epilog=epilog,
            allow_abbrev=False,  # a new option must not break a script's abbreviation
            # A fixed width spares argparse its import of shutil.
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(
                prog, max_help_position=32, width=100
            ),
        )
        self.add_argument(
            "inputs",
            nargs="*",
            metavar="INPUT",
            help=".bc, .ll, C and C++ files, linked into one program",
        )

    def add_compiler_options(self) -> None:
        group = self.add_argument_group("compiling C and C++")
        for flag, value, meaning in (
            ("-I", "FOLDER", "search a folder for headers"),
            ("-D", "NAME[=VALUE]", "define a macro"),
            ("-m", "OPTION", "a machine option, such as -m32"),
        ):
            group.add_argument(flag, action="append", default=[], metavar=value, help=meaning)
        group.add_argument("-w", action="store_true", help="turn the compiler's warnings off")

    def parse(self, arguments: list[str]) -> argparse.Namespace:
        """Options may stand between inputs, and all that follows `--` is an input."""
        end = arguments.index("--") if "--" in arguments else len(arguments)
        parsed = self.parse_intermixed_args(arguments[:end])
        parsed.inputs += arguments[end + 1 :]
        return parsed

    def inputs(self, parsed: argparse.Namespace) -> list[str]:
        paths: list[str] = parsed.inputs
        if not paths:
            self.error("name at least one input file")
        if any(os.path.basename(path) == "compile_commands.json" for path in paths):
            raise CommandError("compile_commands.json is not supported yet; name the source files")
        return paths

    def error(self, message: str) -> NoReturn:
        raise CommandError(f"{message}\nSee '{self.prog} --help'.")

    def print_help(self, file: object = None) -> None:
        write_standard_output([self.format_help()])


def compiler_flags(parsed: argparse.Namespace) -> list[str]:
    flags = ["-w"] if parsed.w else []
    for letter in "IDm":
        for value in getattr(parsed, letter):
            if not value:  # the bare flag would swallow the compiler's next argument
                raise CommandError(f"-{letter} needs a value")
            flags.append(f"-{letter}{value}")
    return flags
