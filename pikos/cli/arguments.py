"""The parser and the arguments that every command has."""

from __future__ import annotations

import argparse
import os
from typing import NoReturn

from pikos.cli.exit_status import CommandError, configured
from pikos.cli.output import means_standard_output, write_standard_output
from pikos.options import split_names
from pikos.toolchain import TOOLCHAIN_OPTIONS, toolchain_flags
from pikos_frontend.load.protocol import OUTPUT_FLAG
from pikos_frontend.project.locales import as_letters
from pikos_frontend.reader import project_flags

CONFIG_NAME = "pikos.toml"
_INPUTS = ("INPUT", ".bc, .ll, C and C++ files, linked into one program, or compile_commands.json")
_NAMING_FUNCTIONS = ("entry_points", "function", "function_filter")
_WRITABLE_BY_ALL = 0o002


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        # A fixed width spares argparse its import of shutil.
        super().__init__(prog, max_help_position=32, width=100)

    def _format_action_invocation(self, action: argparse.Action) -> str:
        """`-f, --format X`. Before Python 3.13, argparse repeats the value for each spelling."""
        if not action.option_strings or action.nargs == 0:
            return super()._format_action_invocation(action)
        return f"{', '.join(action.option_strings)} {self._format_args(action, action.dest)}"

    def _split_lines(self, text: str, width: int) -> list[str]:
        from textwrap import wrap

        return wrap(text, width, break_on_hyphens=False)  # names must stay whole


class Parser(argparse.ArgumentParser):
    def __init__(
        self,
        command: str,
        usage: str,
        description: str,
        epilog: str = "",
        inputs: tuple[str, str] = _INPUTS,
    ) -> None:
        super().__init__(
            prog=command,
            usage=usage,
            description=description,
            epilog=epilog,
            allow_abbrev=False,  # a new option must not break a script's abbreviation
            formatter_class=_Formatter,
        )
        self.add_argument("inputs", nargs="*", metavar=inputs[0], help=inputs[1])
        self.add_argument(
            "--config",
            metavar="FILE",
            help=f"read options from a file (default: the nearest {CONFIG_NAME})",
        )
        self.add_argument("--no-config", action="store_true", help=f"read no {CONFIG_NAME}")

    def add_compiler_options(self, chooses_main: bool = True) -> None:
        group = self.add_argument_group("compiling C and C++")
        for flag, long_flag, value, meaning in (
            ("-I", "--include-dir", "FOLDER", "search a folder for headers"),
            ("-D", "--define", "NAME[=VALUE]", "define a macro"),
            ("-U", "--undefine", "NAME", "undefine a macro"),
            ("-m", "--machine", "OPTION", "a machine option, such as -m32"),
        ):
            group.add_argument(
                flag,
                long_flag,
                dest=flag[1],
                action="append",
                default=[],
                metavar=value,
                help=meaning,
            )
        group.add_argument("--target", metavar="TRIPLE", help="such as thumbv7m-none-eabi")
        group.add_argument("--sysroot", metavar="FOLDER", help="where the target's headers are")
        group.add_argument("-std", "--std", metavar="STANDARD", help="such as c99 or c++20")
        for flag, value, meaning in (
            ("-isystem", "FOLDER", "search a folder for system headers"),
            ("-include", "FILE", "include a header before each source"),
        ):
            group.add_argument(flag, f"-{flag}", action="append", metavar=value, help=meaning)
        group.add_argument(
            "--cflags",
            action="append",
            metavar="FLAGS",
            help="any other flags, as a shell would split them",
        )
        group.add_argument("-w", action="store_true", help="turn the compiler's warnings off")
        if chooses_main:
            group.add_argument(
                "--main",
                metavar="NAME",
                help="the program of a compile_commands.json: the file with its main, its target, "
                "or none",
            )
        group.add_argument(
            "--exclude",
            action="append",
            metavar="PATTERN",
            help="files or folders of a project to leave out, as unknown code",
        )

    def parse(self, arguments: list[str]) -> argparse.Namespace:
        """Options may stand between inputs, and all that follows `--` is an input."""
        arguments = _with_values_attached(arguments)
        end = arguments.index("--") if "--" in arguments else len(arguments)
        parsed = self.parse_intermixed_args(arguments[:end])
        parsed.inputs += arguments[end + 1 :]
        configured.clear()
        if parsed.no_config and parsed.config is not None:
            self.error("give either --config or --no-config")
        if not parsed.no_config and not getattr(parsed, "version", False):
            path = _nearest_config() if parsed.config is None else parsed.config
            if path is not None:
                self._configure(parsed, arguments[:end], path)
                parsed.config = path
        for name in _NAMING_FUNCTIONS:
            if value := getattr(parsed, name, None):
                is_one = isinstance(value, str)
                setattr(parsed, name, as_letters(value) if is_one else [*map(as_letters, value)])
        return parsed

    def _configure(self, parsed: argparse.Namespace, arguments: list[str], path: str) -> None:
        """The command line wins, even where it gives an option its default."""
        from pikos.cli.config import settings_in

        settings = settings_in(path, self)
        blank = argparse.Namespace(**dict.fromkeys(vars(parsed).keys() - {"inputs"}))
        given = {
            name: value
            for name, value in vars(self.parse_intermixed_args(arguments, blank)).items()
            if value is not None and name != "inputs"
        }
        if parsed.inputs:
            given["inputs"] = parsed.inputs
        if given.get("format") not in (None, settings.get("format", given.get("format"))):
            settings.pop("report_file", None)  # it is named for another format
        if "analyses" in given:
            settings.pop("no_checks", None)
        configured.update({name: path for name in settings if name not in given})
        for name, value in settings.items():
            if name in ("I", "D") and isinstance(value, list):  # the first -I and the last -D win
                setattr(parsed, name, parsed.I + value if name == "I" else value + parsed.D)
            elif name not in given:
                setattr(parsed, name, value)

    def inputs(self, parsed: argparse.Namespace) -> list[str]:
        paths: list[str] = parsed.inputs
        if not paths:
            self.error("name at least one input file")
        return paths

    def error(self, message: str) -> NoReturn:
        raise CommandError(f"{message}\nSee '{self.prog} --help'.")

    def print_help(self, file: object = None) -> None:
        write_standard_output([self.format_help()])


def _with_values_attached(arguments: list[str]) -> list[str]:
    """argparse would take the value of `--cflags -O1` for an option, and refuse `-isystemdir`."""
    attached: list[str] = []
    for argument in arguments:
        if "--" in attached:
            attached.append(argument)
        elif attached[-1:] == ["--cflags"]:
            attached[-1] += f"={argument}"
        elif argument.startswith("-isystem") and argument[len("-isystem") :][:1] not in ("", "="):
            attached += ["-isystem", argument.removeprefix("-isystem")]
        else:
            attached.append(argument)
    return attached


def add_format_option(group: argparse._ActionsContainer, formats: tuple[str, ...]) -> None:
    group.add_argument(
        "-f", "--format", default="text", metavar="|".join(formats), help="(default: text)"
    )


def add_entry_points_option(group: argparse._ActionsContainer, default: str = "main") -> None:
    group.add_argument(
        "-e",
        "--entry-points",
        action="append",
        metavar="LIST",
        help=f"functions to start from; wildcards work (default: {default})",
    )


def _nearest_config() -> str | None:
    """Here or above, but not outside the repository, nor one that a stranger left in /tmp."""
    folder = ""
    try:
        while True:
            path = os.path.join(folder, CONFIG_NAME)
            status = os.stat(folder or os.curdir)
            if os.path.exists(path):
                is_shared = folder and status.st_mode & _WRITABLE_BY_ALL and hasattr(os, "getuid")
                return None if is_shared and os.stat(path).st_uid != os.getuid() else path
            above = os.path.join(folder, os.pardir)
            is_root = os.path.samestat(status, os.stat(above))
            if is_root or os.path.exists(os.path.join(folder, ".git")):
                return None
            folder = above
    except OSError:
        return None


def compiler_flags(parsed: argparse.Namespace) -> list[str]:
    flags = ["-w"] if parsed.w else []
    for letter in "IDm":
        for value in getattr(parsed, letter):
            if not value:  # the bare flag would swallow the compiler's next argument
                raise CommandError(f"-{letter} needs a value")
            flags.append(f"-{letter}{value}")
    flags += toolchain_flags({name: getattr(parsed, name) for name in TOOLCHAIN_OPTIONS})
    report = getattr(parsed, "report_file", None)
    if report is not None and os.path.isfile(report) and not means_standard_output(report):
        flags.append(OUTPUT_FLAG + report)
    main = getattr(parsed, "main", None)
    if "" in (main, *(parsed.exclude or ())):
        raise CommandError(f"--{'main' if main == '' else 'exclude'} needs a value")
    default = "*" if getattr(parsed, "library", False) else "main"
    entry_points = split_names("entry_points", getattr(parsed, "entry_points", None) or default)
    return flags + project_flags(main, parsed.exclude or (), entry_points)
