"""Which rows a report shows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from pikos.options import ALARMS
from pikos.report.sources import Sources
from pikos.result import Row, checks_of, unqualified


class Filters(NamedTuple):
    statuses: frozenset[str] = ALARMS
    checks: frozenset[str] | None = None  # None for all, even those of a later release
    files: tuple[str, ...] = ()  # patterns, of which one must match
    functions: tuple[str, ...] = ()

    def applied(self, rows: Iterable[Row], sources: Sources) -> tuple[Row, ...]:
        shown = [row for row in rows if row.status in self.statuses]
        if self.checks is not None:
            shown = [row for row in shown if not self.checks.isdisjoint(checks_of(row))]
        if self.files:
            paths = {(row.file, sources.name(row)) for row in shown}
            wanted = {pair for pair in paths if any(map(self._wants_file, pair))}
            shown = [row for row in shown if (row.file, sources.name(row)) in wanted]
        if self.functions:
            names = set(filter(self._wants_function, {row.function for row in shown}))
            shown = [row for row in shown if row.function in names]
        return tuple(shown)

    def spelt(self) -> tuple[str, ...]:
        """Those that may leave out an alarm, as the command line gives them."""
        lists = {
            "status": () if self.statuses >= ALARMS else sorted(self.statuses) or ["none"],
            "analyses": () if self.checks is None else sorted(self.checks) or ["none"],
            "file": self.files,
            "function": self.functions,
        }
        return tuple(f"--{name}-filter {','.join(given)}" for name, given in lists.items() if given)

    def _wants_file(self, path: str | None) -> bool:
        """A pattern matches whole parts of a path, so it may name a file or a folder."""
        if not path:
            return False
        from fnmatch import fnmatchcase

        parts = "/" + path.replace("\\", "/").strip("/") + "/"
        patterns = ["/" + pattern.removeprefix("./").strip("/") + "/" for pattern in self.files]
        return any(each in parts or fnmatchcase(parts, f"*{each}*") for each in patterns)

    def _wants_function(self, name: str) -> bool:
        from fnmatch import fnmatchcase

        spellings = (name, name.partition("(")[0], unqualified(name))  # it may list parameters
        return any(
            each == pattern or fnmatchcase(each, pattern)
            for pattern in self.functions
            for each in spellings
        )
