"""The child process of `reader`: it turns files, or a whole project, into one printed program."""

from __future__ import annotations

import gc
import os
from typing import NoReturn

from pikos_frontend.errors import InputError
from pikos_frontend.load import protection, protocol
from pikos_frontend.load.contracts import with_contracts
from pikos_frontend.load.formats import (
    DATABASE_NAME,
    database_at,
    read_file,
    source_language,
)
from pikos_frontend.load.lifeline import end_with
from pikos_frontend.load.linker import compile_all, die_quietly, link, parse, printed, report

_PROJECT_FLAGS = (protocol.MAIN_FLAG, protocol.EXCLUDE_FLAG)


def serve(paths: list[str], flags: list[str], job: str, parent: int) -> NoReturn:
    """Reports on standard output, and exits without the cost of freeing anything."""
    gc.disable()
    die_quietly()
    end_with(parent)
    try:
        flags = protection.without_outputs(flags)
        if job == protocol.LINK_PRODUCTS:
            from pikos_frontend.project.products import link_products

            report(protocol.PROGRAM, link_products(paths[0], paths[1:], flags))
        else:
            notes: list[str] = []
            text, stubs = with_contracts(_print_program(paths, flags, notes))
            if protection.is_needed():
                protection.refuse_outputs(protection.sources_of(text))
            if stubs:
                notes.append(f"these are stubs, so what they ensure is assumed: {', '.join(stubs)}")
            report(protocol.NOTES, "".join(" ".join(note.splitlines()) + "\n" for note in notes))
            report(protocol.PROGRAM, text)
    except (InputError, protection.OverwriteError) as error:
        report(protocol.REFUSAL, str(error))
    except Exception as error:
        report(protocol.REFUSAL, f"cannot read the input: {type(error).__name__}: {error}")
    report(protocol.DONE, "")
    os._exit(0)


def _print_program(paths: list[str], flags: list[str], notes: list[str]) -> str:
    """It adds to the notes."""
    if any(map(database_at, paths)):
        from pikos_frontend.project.program import link_project

        text, more = link_project(paths, flags)
        notes += more
        return text
    for flag in flags:
        if (
            flag.startswith(_PROJECT_FLAGS)
            and flag != protocol.MAIN_FLAG + protocol.NO_MAIN_IF_SEVERAL
        ):
            option = "--main" if flag.startswith(protocol.MAIN_FLAG) else "--exclude"
            notes.append(f"{option} has no effect without a {DATABASE_NAME}")
    flags = [flag for flag in flags if not flag.startswith(_PROJECT_FLAGS)]
    contents = [read_file(path) for path in paths]
    sources = [index for index, path in enumerate(paths) if source_language(path)]
    if sources:
        ready_made = [data for at, data in enumerate(contents) if at not in sources]
        compiled, more = compile_all(
            [paths[at] for at in sources], [contents[at] for at in sources], flags, ready_made
        )
        notes += more
        for index, bitcode in zip(sources, compiled, strict=True):
            contents[index] = bitcode
    program = parse(paths[0], contents[0])
    for path, data in zip(paths[1:], contents[1:], strict=True):
        link(program, parse(path, data), path)
    text = printed(program)
    if len(sources) < len(paths):  # bitcode keeps the names that its own build gave
        return text
    from pikos_frontend.project.debug_files import with_whole_paths

    return with_whole_paths(text)
