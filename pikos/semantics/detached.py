"""Functions that are analysed apart from their calls, once, on any input.

Under `--preset paper` that goes for all that unknown code may call back, and for the callees of
calls that are cut off. Where such a function may run, every variable that it can name escapes, so
the call of unknown code covers its effects.
"""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto.references import is_variable, named_from
from pikos.semantics import models, storage
from pikos.semantics.program import Program
from pikos_domains.escape import (
    add_to_list,
    escape_blocks,
    list_block,
    listed,
    maybe_free_escaped,
)
from pikos_domains.memory.blocks import EXPOSED, SHARED
from pikos_domains.memory.names import ESCAPED
from pikos_domains.workspace import Workspace

_FREEING: Final = models.define_block(36, "the functions that free", lambda module: list_block(()))


@final
class _Reach:
    """What a function, and all that it mentions, can name."""

    def __init__(self, blocks: tuple[int, ...], frees: bool) -> None:
        self.blocks = blocks
        self.frees = frees


@final
class Detached:
    def __init__(self, program: Program) -> None:
        self.program = program
        by_name = program.module.by_name
        self.is_concurrent = program.has_threads or any(
            name in by_name for name in models.SIGNAL_INSTALLERS
        )
        self.exposure = SHARED if self.is_concurrent else EXPOSED
        self.functions: set[int] = set()  # symbols
        self.exit_handlers: set[int] = set()  # they run on any input if one of those calls `exit`
        self._reported = 0
        self._reaches: dict[tuple[int, ...], _Reach] = {}

    def may_run(self, space: Workspace, names: tuple[int, ...]) -> None:
        """From now on, unknown code may call these functions and those that have escaped."""
        while True:
            if names:
                self._detach(space, names)
            names = listed(space, ESCAPED)
            if not names:
                break
            space.put(ESCAPED, list_block(()))
        if listed(space, _FREEING):
            maybe_free_escaped(space)

    def report(self) -> tuple[list[int], list[int]] | None:
        """The functions, if there are new ones. They go with each task's result to the root."""
        count = len(self.functions) + len(self.exit_handlers)
        is_new, self._reported = count > self._reported, count
        return (list(self.functions), list(self.exit_handlers)) if is_new else None

    def absorb(self, report: tuple[list[int], list[int]] | None) -> None:
        if report is not None:
            self.functions.update(report[0])
            self.exit_handlers.update(report[1])

    def _detach(self, space: Workspace, names: tuple[int, ...]) -> None:
        reach = self._reaches.get(names)
        if reach is None:
            functions = [self.program.function_named(name).index for name in names]
            reach = self._reaches[names] = self._search(functions)
            self.functions.update(functions)
        escape_blocks(space, reach.blocks, self.exposure)
        if reach.frees:
            add_to_list(space, _FREEING, (ESCAPED,))  # any fixed name will do

    def _search(self, functions: list[int]) -> _Reach:
        program = self.program
        blocks: set[int] = set()
        frees = False
        for symbol in named_from(program.module, functions):
            if is_variable(symbol):
                blocks.add(program.name_of(symbol))  # what it holds escapes with it
            elif not symbol.defined:
                frees |= symbol.name.startswith(models.DEALLOCATORS)
                if "getopt" in symbol.name or symbol.name == "strtok":
                    blocks.update(library_state(program))
        return _Reach(tuple(sorted(blocks)), frees)


def library_state(program: Program) -> list[int]:
    """The blocks that the library changes without being given their address."""
    by_name = program.module.by_name
    variables = [
        program.name_of(by_name[name]) for name in models.OPTION_VARIABLES if name in by_name
    ]
    return [*variables, *storage.pointer_to("token", program.pointer_size).targets]
