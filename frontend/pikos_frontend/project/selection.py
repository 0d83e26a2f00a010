"""Chooses the files of one program from a compilation database, which has no link commands."""

from __future__ import annotations

import os
from typing import NamedTuple

from pikos_frontend.errors import InputError
from pikos_frontend.load.protocol import NO_MAIN, NO_MAIN_IF_SEVERAL
from pikos_frontend.project.database import Entry
from pikos_frontend.project.notes import listed
from pikos_frontend.project.objects import Object
from pikos_frontend.project.paths import is_named, shown


class Member(NamedTuple):
    entry: Entry
    object: Object

    def target(self) -> str:
        return self.entry.target()[0]

    def is_same_file(self, other: Member) -> bool:
        """Perhaps compiled otherwise, as for a static and a shared library."""
        ours, theirs = self.object, other.object
        return self.entry.path == other.entry.path and (
            ours.defined == theirs.defined or not ours.strong.isdisjoint(theirs.strong)
        )


def choose_main(members: list[Member], wanted: str | None) -> Member | None:
    mains = [each for each in members if "main" in each.object.strong]
    if wanted == NO_MAIN or (not mains and not wanted):
        return None
    if not mains:
        raise InputError(f"--main is '{wanted}', but no file of the project defines main")
    matches = [each for each in mains if not wanted or each.entry.target()[1] == wanted] or [
        each for each in mains if _is_called(each.entry, wanted or "")
    ]
    programs = {(each.entry.path, each.target() or each.entry.output) for each in matches}
    if len(programs) == 1 or len({(each.object, each.target()) for each in matches}) == 1:
        return matches[0]
    if wanted == NO_MAIN_IF_SEVERAL:
        return None
    if not wanted:
        problem = f"the project has {len(programs)} programs, each with its own main"
    else:
        problem = f"--main '{wanted}' matches {len(programs) or 'none'} of the project's programs"
    lines = dict.fromkeys(_choice(each, mains) for each in matches or mains)
    raise InputError(f"{problem}; choose one with --main:" + "".join(lines))


def _is_called(entry: Entry, wanted: str) -> bool:
    stem = os.path.splitext(entry.path)[0]
    return any(is_named(path, wanted) for path in (entry.path, stem, entry.output) if path)


def _choice(main: Member, mains: list[Member]) -> str:
    path, target = shown(main.entry.path), main.entry.target()[1]
    if sum(each.entry.path == main.entry.path for each in mains) == 1:
        return f"\n  --main {path}" + (f"  (target {target})" if target else "")
    return f"\n  --main {target or shown(main.entry.output or path)}  ({path})"


class Selection:
    def __init__(self, members: list[Member], main: Member | None, given: list[Object]) -> None:
        """`given` are linked in any case."""
        self.notes: list[str] = []
        self._main = main
        self._chosen: list[Member] = []
        self._strong = {name: each.name for each in given for name in each.strong}
        self._defined = {name for each in given for name in each.defined}
        self._needed = {name for each in given for name in each.needed}
        self._overridable = {name for each in given for name in each.overridable}
        mains = [each for each in members if "main" in each.object.strong]
        own = main.target() if main else ""
        other_programs = {each.target() for each in mains} - {own, ""}
        self._candidates = [
            each
            for each in members
            if "main" not in each.object.strong and each.target() not in other_programs
        ]
        if main is None:
            self._take_library()
        else:
            self._take(main)
            self._take_program(is_alone=len(mains) == 1)
        taken = {each.object for each in self._chosen}
        self.objects = [*dict.fromkeys(each.object for each in members if each.object in taken)]
        self._note_variants(members)
        paths = {each.entry.path for each in self._chosen}
        others = [shown(each.entry.path) for each in members if each.entry.path not in paths]
        if others:
            names = listed(list(dict.fromkeys(others)))
            self.notes.append(f"not linked, as parts of other programs: {names}")

    def _note_variants(self, members: list[Member]) -> None:
        own = self._main.target() if self._main else ""
        chosen = {each.entry.path: each for each in self._chosen}
        paths = [
            shown(each.entry.path)
            for each in members
            if (taken := chosen.get(each.entry.path))
            and each.object not in self.objects
            and not (own and taken.target() == own != each.target())
        ]
        if paths:
            names = listed(list(dict.fromkeys(paths)))
            self.notes.append(f"compiled in several ways, of which one is analysed: {names}")

    def _take_library(self) -> None:
        for member in self._candidates:
            self._take_new(member)

    def _take_program(self, is_alone: bool) -> None:
        assert self._main is not None
        for member in self._candidates:
            if member.target() and member.target() == self._main.target():
                self._take_new(member)
        self._resolve()
        # What runs without being called may matter. With one program, so may all the rest.
        for member in sorted(self._candidates, key=self._distance):
            is_wanted = is_alone or member.object.acts_unasked
            if is_wanted and self._fits(member):
                self._take(member)
                if not is_alone:
                    path = shown(member.entry.path)
                    self.notes.append(f"linked {path} too, for its constructors or sections")
                self._resolve()

    def _resolve(self) -> None:
        """As a linker searches an archive, but the nearest definition wins."""
        providers: dict[str, list[Member]] = {}
        for member in self._candidates:
            for name in member.object.defined:
                providers.setdefault(name, []).append(member)
        settled: set[str] = set()
        while names := ((self._needed - self._defined) | self._overridable) - settled:
            for name in sorted(names):
                settled.add(name)
                found = providers.get(name, [])
                if name in self._defined or name not in self._needed:
                    found = [at for at in found if name in at.object.strong and self._fits(at)]
                found = [each for each in found if not self._has(each)]
                if found:
                    self._take(self._nearest(name, found))

    def _nearest(self, name: str, found: list[Member]) -> Member:
        found = [each for each in found if self._fits(each)] or found
        found = [each for each in found if name in each.object.strong] or found
        best, *others = sorted(found, key=self._distance)
        for other in others:
            if name not in other.object.strong or other.is_same_file(best):
                continue
            ours, theirs = shown(best.entry.path), shown(other.entry.path)
            if self._distance(other) == self._distance(best):
                raise _ambiguous(name, ours, theirs)
            self.notes.append(f"took '{name}' from {ours}, which is nearer than {theirs}")
            break
        return best

    def _distance(self, member: Member) -> tuple[int, bool]:
        """The folders up from main's, then whether any lead down again."""
        assert self._main is not None
        start, end = os.path.dirname(self._main.entry.path), os.path.dirname(member.entry.path)
        steps = [step for step in os.path.relpath(end, start).split(os.sep) if step != "."]
        return steps.count(".."), bool(steps)

    def _has(self, member: Member) -> bool:
        return any(member.is_same_file(each) for each in self._chosen)

    def _fits(self, member: Member) -> bool:
        return self._strong.keys().isdisjoint(member.object.strong) and not self._has(member)

    def _take_new(self, member: Member) -> None:
        if not self._has(member):
            self._take(member)

    def _take(self, member: Member) -> None:
        taken = member.object
        for name in sorted(taken.strong & self._strong.keys()):
            raise _ambiguous(name, self._strong[name], taken.name)
        self._chosen.append(member)
        self._strong.update(dict.fromkeys(taken.strong, taken.name))
        self._defined |= taken.defined
        self._needed |= taken.needed
        self._overridable |= taken.overridable


def _ambiguous(name: str, first: str, second: str) -> InputError:
    return InputError(
        f"both {first} and {second} define '{name}', and the compilation database does not say "
        "which is linked; leave one out with --exclude, or use 'pikos scan'"
    )
