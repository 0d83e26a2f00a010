"""Options from `pikos.toml`. The keys are the parsers' own options, so none is listed here."""

from __future__ import annotations

import argparse
import os
import re
import tomllib
from collections.abc import Iterator
from importlib import import_module
from typing import Final

from pikos.cli.commands import COMMANDS, DEFAULT
from pikos.cli.exit_status import CommandError
from pikos.options import CHOICES
from pikos_frontend.encodings import decode_text
from pikos_frontend.load.formats import read_bounded
from pikos_frontend.project.locales import for_system

MAX_CONFIG_SIZE: Final = 1 << 20
_MOST_KEY_PARTS: Final = 100
_COMMAND_LINE_ONLY: Final = ("help", "version", "config", "no_config")
_PATH_METAVAR: Final = re.compile(r"FILE|FOLDER|DIR|PATH|INPUT|\w+\.json")
# At the top these describe the report of an analysis, which other commands do not write.
_OF_AN_ANALYSIS: Final = ("format", "report_file")
_ANALYSING: Final = ("analyze", "scan")


def settings_in(path: str, parser: argparse.ArgumentParser) -> dict[str, object]:
    """The values for this parser's command, by their `dest`."""
    return parse_settings(read_bounded(path, MAX_CONFIG_SIZE), path, parser)


def parse_settings(data: bytes, path: str, parser: argparse.ArgumentParser) -> dict[str, object]:
    document = _parse(re.sub(r"\r\n?", "\n", decode_text(data)), path)
    command = parser.prog.partition(" ")[2] or DEFAULT
    tables = {name: table for name, table in document.items() if isinstance(table, dict)}
    settings: dict[str, object] = {}
    for key, value in document.items():
        if key in tables:
            continue
        action = _find(key, parser)
        if action and action.dest in _OF_AN_ANALYSIS and command not in _ANALYSING:
            action = None
        if action and action.dest == "inputs" and command in ("scan", "batch", "report"):
            action = None
        if action is not None:
            settings[action.dest] = _value(action, value, path, key)
        else:
            other = next(filter(None, (_find(key, each) for each in _parsers(COMMANDS))), None)
            _value(other or _unknown(key, key, path, COMMANDS), value, path, key)
    for name, table in tables.items():
        if name not in COMMANDS:
            raise CommandError(
                f"{path}: unknown table [{name}]; put options at the top, or under one of "
                + ", ".join(f"[{each}]" for each in COMMANDS)
            )
        for owner in [parser] if name == command else _parsers((name,)):
            for key, value in table.items():
                action = _find(key, owner) or _unknown(key, f"{name}.{key}", path, (name,))
                converted = _value(action, value, path, f"{name}.{key}")
                if name == command:
                    settings[action.dest] = converted
    return settings


def _parse(text: str, path: str) -> dict[str, object]:
    # The time that tomllib takes grows with the square of a key's parts.
    if re.search(rf"(?m)^(?:[^.=#\n]*+\.){{{_MOST_KEY_PARTS}}}[^=\n]*+(?:=|\]\s*$)", text):
        raise CommandError(f"{path}: its tables are nested too deeply")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise CommandError(f"{path}: its values are nested too deeply") from None
    except ValueError as error:
        raise CommandError(f"{path} is not valid TOML: {error}") from None


def _parsers(commands: tuple[str, ...]) -> Iterator[argparse.ArgumentParser]:
    for command in commands:
        yield import_module(f"pikos.cli.{command}")._parser()


def _keys(parser: argparse.ArgumentParser) -> dict[str, argparse.Action]:
    return {
        flag.lstrip("-"): action
        for action in parser._actions
        if action.dest not in _COMMAND_LINE_ONLY
        for flag in action.option_strings or [action.dest]
        if flag.startswith("--") or action.dest in (flag, flag[1:])
    }


def _find(key: str, parser: argparse.ArgumentParser) -> argparse.Action | None:
    return _keys(parser).get(key.replace("_", "-"))


def _unknown(key: str, name: str, path: str, commands: tuple[str, ...]) -> argparse.Action:
    from difflib import get_close_matches

    known = sorted({each for parser in _parsers(commands) for each in _keys(parser)})
    close = get_close_matches(key[:80], known, 1)
    advice = f"did you mean '{close[0]}'?" if close else "keys are the long options of --help"
    raise CommandError(f"{path}: unknown key '{name[:80]}'; {advice}")


def _value(action: argparse.Action, value: object, path: str, key: str) -> object:
    try:
        if action.nargs == 0:
            if not isinstance(value, bool):
                raise ValueError("true or false")
            return action.const if value else action.default
        if action.nargs in ("*", "+") or isinstance(action, argparse._AppendAction):
            items = value if isinstance(value, list) else [value]
            if not items and action.metavar == "LIST":  # it would silently mean the default
                raise ValueError("at least one name")
            return [_item(action, item, path) for item in items]
        return _item(action, value, path)
    except ValueError as expected:
        shown = "a larger number" if _is_huge(value) else repr(value)[:60]
        raise CommandError(f"{path}: '{key}' must be {expected}, not {shown}") from None


def _is_huge(value: object) -> bool:
    try:
        return not repr(value)
    except (ValueError, RecursionError):
        return True


def _item(action: argparse.Action, value: object, path: str) -> object:
    """Raises `ValueError` with what was expected."""
    metavar = str(action.metavar)
    if action.type is int:
        if type(value) is not int or abs(value) >> 64:
            raise ValueError("an integer")
        return value
    if callable(action.type) and action.type is not str:
        is_usable = type(value) in (int, float) or (type(value) is str and action.type is not float)
        try:
            if is_usable:
                return action.type(str(value))
        except (ValueError, argparse.ArgumentTypeError):
            pass
        raise ValueError("a number")
    if isinstance(value, bool) and CHOICES.get(action.dest) == ("yes", "no"):
        return "yes" if value else "no"
    if not isinstance(value, str) or "\0" in value or not value.strip():
        raise ValueError("a string that is not blank")
    choices = CHOICES.get(action.dest) or (metavar.split("|") if "|" in metavar else ())
    if choices and value not in choices:
        raise ValueError(f"one of {', '.join(choices)}")
    value = for_system(value)  # as if it were on the command line
    if _PATH_METAVAR.fullmatch(metavar) and value != "-":
        return os.path.join(os.path.dirname(path), value)
    if action.dest in ("main", "exclude") and value.startswith(("./", "../")):
        return os.path.abspath(os.path.join(os.path.dirname(path), value))
    return value
