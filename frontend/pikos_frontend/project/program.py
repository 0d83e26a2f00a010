"""From compilation databases, and any other inputs beside them, to one linked program."""

from __future__ import annotations

import os
import re
from contextlib import suppress

from pikos_frontend.encodings import as_compiled
from pikos_frontend.errors import InputError
from pikos_frontend.load import linker
from pikos_frontend.load.compiler import Unit, notes_of, required
from pikos_frontend.load.formats import database_at, read_bounded, read_file, source_language
from pikos_frontend.load.protection import refuse_outputs
from pikos_frontend.load.protocol import NO_MAIN
from pikos_frontend.project.choices import Choices
from pikos_frontend.project.database import Entry, read_database
from pikos_frontend.project.debug_files import named_from_here
from pikos_frontend.project.notes import failure_message, flags_notes, left_out_note
from pikos_frontend.project.objects import Object, compile_units, linked
from pikos_frontend.project.paths import shown
from pikos_frontend.project.selection import Member, Selection, choose_main

_MAIN = re.compile(rb"(?m)^(?:int[ \t]+)?main[ \t]*\(")


def link_project(paths: list[str], flags: list[str]) -> tuple[str, list[str]]:
    """The printed program, and notes on what was left out of it."""
    choices = Choices(flags)
    databases = [found for found in map(database_at, paths) if found]
    entries = [entry for database in databases for entry in read_database(database)]
    refuse_outputs(entry.path for entry in entries)
    excluded = [entry.path for entry in entries if choices.excludes(entry.path)]
    entries = [entry for entry in entries if not choices.excludes(entry.path)]
    foreign = [entry.path for entry in entries if entry.unit is None and not entry.problem]
    contents = {path: read_file(path) for path in paths if not database_at(path)}
    beside = {
        path: Unit(path, content=contents[path]) for path in contents if source_language(path)
    }
    ready_made = [data for path, data in contents.items() if path not in beside]
    units = [*beside.values(), *(entry.unit for entry in entries if entry.unit)]
    results = compile_units(units, choices, ready_made)
    contents.update({path: required(path, results[unit])[0] for path, unit in beside.items()})
    given = [Object(path, data) for path, data in contents.items()]
    objects: dict[bytes, Object] = {}
    members: list[Member] = []
    failed = [(entry, f"error: {entry.problem}") for entry in entries if entry.problem]
    for entry in entries:
        if entry.unit is not None:
            bitcode, diagnostics = results[entry.unit][:2]
            if bitcode is None:
                failed.append((entry, diagnostics))
            else:
                if bitcode not in objects:
                    objects[bitcode] = Object(shown(entry.path), bitcode)
                members.append(Member(entry, objects[bitcode]))

    has_own_main = any("main" in each.strong for each in given)
    main = _main(members, failed, NO_MAIN if has_own_main else choices.main)
    selection = Selection(members, main, given)
    if not selection.objects and not given:
        raise InputError(f"'{databases[0]}' leaves no C or C++ file to analyse")
    notes = [
        *left_out_note("being excluded", excluded),
        *left_out_note("being neither C nor C++", foreign),
        *left_out_note("as other programs that do not compile", (at.path for at, _ in failed)),
        *flags_notes(results.values()),
        *notes_of(results.values()),
        *selection.notes,
    ]
    return named_from_here(linker.printed(linked(selection.objects + given))), notes


def _main(
    members: list[Member], failed: list[tuple[Entry, str]], wanted: str | None
) -> Member | None:
    """A file that does not compile is passed over only if it is the main of another program."""
    if not failed:
        return choose_main(members, wanted)
    if wanted and all(_seems_to_define_main(entry.path) for entry, _ in failed):
        with suppress(InputError):
            main = choose_main(members, wanted)
            if main is None or all(entry.path != main.entry.path for entry, _ in failed):
                return main
    raise InputError(failure_message({entry.path: why for entry, why in failed}))


def _seems_to_define_main(path: str) -> bool:
    return os.path.isfile(path) and _MAIN.search(as_compiled(read_bounded(path))) is not None
