"""Compiles and links the executables and libraries of a recorded build, as its linker did."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from hashlib import blake2b

from pikos_frontend.errors import InputError
from pikos_frontend.load import linker
from pikos_frontend.load.compiler import Compiled, Unit
from pikos_frontend.project.build import (
    ARCHIVE,
    EXECUTABLE,
    OBJECT,
    SHARED,
    Build,
    Part,
    Product,
    Step,
    stamp_of,
)
from pikos_frontend.project.choices import Choices
from pikos_frontend.project.client import client_of
from pikos_frontend.project.debug_files import named_from_here
from pikos_frontend.project.notes import failure_message, flags_notes, left_out_note
from pikos_frontend.project.objects import Object, compile_units, exported, linked
from pikos_frontend.project.paths import is_named, shown

_CLEAN_BUILD = "clean the build, as with 'make clean', and scan it again"
_DEFINED_FUNCTION = re.compile(r'(?m)^define [^@\n]*@"?([^"(]*)')
_DESCRIBED_FUNCTION = re.compile(r'= distinct !DISubprogram\(name: "([^"]*)"')
_PARTICULARS = re.compile(r"(?m)^(?:; ModuleID|source_filename).*")


def link_products(record: str, patterns: list[str], flags: list[str]) -> str:
    """Writes the bitcode beside the record. Returns a JSON list of `Product`s."""
    choices = Choices(flags)
    build = Build.load(record)
    products = [path for path in build.products() if not choices.excludes(path)]
    for pattern in patterns:
        if not any(_is_product(path, pattern) for path in products):
            known = "".join(f"\n  {shown(path)}" for path in products)
            raise InputError(f"--product '{pattern}' matches none that the build makes:{known}")
    if patterns:
        products = [path for path in products if any(_is_product(path, at) for at in patterns)]
    units = [unit for path in products for unit in _units(build.steps[path])]
    wanted = (unit for unit in units if not choices.excludes(_path(unit)))
    results = compile_units(wanted, choices)
    objects: dict[Unit, Object] = {}
    folder = os.path.dirname(record)
    links = ((path, _Link(build.steps[path], results, objects)) for path in products)
    return json.dumps([_product(path, link, folder) for path, link in links])


def _product(path: str, link: _Link, folder: str) -> Product:
    name, step = shown(path), link.step
    product = Product(name, step.kind, os.path.join(folder, name.lstrip(os.sep) + ".bc"))
    try:
        text = link.program() or "; It has no C or C++.\n"
        _write(product.bitcode, linker.parse(f"{name}.ll", text.encode()).as_bitcode())
        defined = _DEFINED_FUNCTION.findall(text)
        has_main = step.kind == EXECUTABLE and "main" in defined
        functions, variables = ([], []) if has_main else exported(text)
        if functions:
            product = product._replace(client=product.bitcode.removesuffix(".bc") + ".client")
            _write(product.client, client_of(functions, variables).encode())
    except InputError as error:
        with suppress(OSError):  # that of an earlier scan would pass for this one's
            os.unlink(product.bitcode)
        return product._replace(error=str(error))
    if stamp_of(path) != step.stamp:
        link.notes.append(f"it has changed since it was scanned; if need be, {_CLEAN_BUILD}")
    return product._replace(
        notes=link.notes,
        has_main=has_main,
        functions=sorted({*defined, *_DESCRIBED_FUNCTION.findall(text)}),
        digest=blake2b(_PARTICULARS.sub("", text).encode()).hexdigest(),
    )


def _is_product(path: str, pattern: str) -> bool:
    return is_named(path, pattern) or fnmatchcase(os.path.basename(path), pattern + ".*")


def _path(unit: Unit) -> str:
    return os.path.normpath(os.path.join(unit.directory or "", unit.path))


def _units(step: Step) -> Iterator[Unit]:
    if step.unit is not None:
        yield step.unit
    for part in step.parts:
        if part.step is not None:
            yield from _units(part.step)


def _write(path: str, data: bytes) -> None:
    draft = f"{path}.{os.getpid()}.tmp"
    with linker.cleaning_up():
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(draft, "wb") as file:
                file.write(data)
            os.replace(draft, path)
        except OSError as error:
            raise InputError(f"cannot write '{path}': {error.strerror}") from None
        finally:
            with suppress(OSError):
                os.unlink(draft)


class _Link:
    def __init__(
        self, step: Step, results: dict[Unit, Compiled], objects: dict[Unit, Object]
    ) -> None:
        self.notes: list[str] = []
        self.step = step
        self._results = results
        self._objects = objects
        self._failures: dict[str, str] = {}
        self._used: list[Compiled] = []
        self._excluded: list[str] = []
        self._foreign: list[str] = []
        self._unseen: list[str] = []

    def program(self) -> str:
        objects = self._loaded(self.step)
        if self.step.kind == EXECUTABLE:
            for library in self._shared_libraries(self.step, {}).values():
                objects += self._as_library(self._loaded(library), objects)
        if self._failures:
            raise InputError(failure_message(self._failures))
        self.notes += [
            *left_out_note("being excluded", self._excluded),
            *left_out_note("being neither C nor C++", self._foreign),
            *left_out_note(f"being built before the scan ({_CLEAN_BUILD})", self._unseen),
            *flags_notes(self._used),
        ]
        lacks_main = self.step.kind == EXECUTABLE and not any(
            "main" in at.defined for at in objects
        )
        if self._unseen and (lacks_main or not objects):
            raise InputError(f"its code was compiled before the scan; {_CLEAN_BUILD}")
        if lacks_main and self._excluded:
            return ""
        if not objects:
            return ""
        hidden = {name for each in objects for name in each.hidden}
        program = linked(self._first_wins(objects))
        if self.step.kind == SHARED and hidden:  # they are no entry points
            whole = Object(objects[0].name, program.as_bitcode())
            program = linked([whole.relinked(hidden, "internal")])
        return named_from_here(linker.printed(program))

    def _loaded(self, step: Step) -> list[Object]:
        """Every object, and of each archive the members that define what is needed by then."""
        chosen: list[Object] = []
        defined: set[str] = set()
        needed = {*step.roots, *(["main"] if step.kind == EXECUTABLE else [])}
        wrapped = {name: f"__wrap_{name}" for name in step.wrapped}
        wrapped.update({f"__real_{name}": name for name in step.wrapped})

        def take(each: Object) -> None:
            each = each if each.needed.isdisjoint(wrapped) else each.renamed(wrapped)
            chosen.append(each)
            defined.update(each.defined)
            needed.update(each.needed)

        def search(members: list[Object]) -> None:
            count = -1
            while count < len(chosen):
                count = len(chosen)
                for member in list(members):
                    if not (member.defined & needed) <= defined:
                        members.remove(member)
                        take(member)

        spare: list[Object] = []
        for part in step.parts:
            if part.step is not None and part.step.kind == SHARED:
                if step.kind == EXECUTABLE:  # what it defines, no later archive is asked for
                    members = self._loaded(part.step)
                    defined.update(*(each.defined - each.hidden for each in members))
                    needed.update(*(each.needed for each in members))
            elif part.step is not None and part.step.kind == ARCHIVE and not part.is_whole:
                members = self._all(part)
                search(members)
                spare += members
            else:
                for each in self._all(part):
                    take(each)
        search(spare)  # as within --start-group
        return chosen

    def _all(self, part: Part) -> list[Object]:
        step = part.step
        if step is None:
            self._unseen.append(part.path)
        elif step.kind != OBJECT or step.parts:
            return [each for inner in step.parts for each in self._all(inner)]
        elif step.unit is None:
            self._foreign.append(step.source)
        elif step.unit not in self._results:
            self._excluded.append(step.source)
        else:
            result = self._results[step.unit]
            self._used.append(result)
            if result.bitcode is None:
                self._failures[step.source] = result.diagnostics
                return []
            if step.unit not in self._objects:
                self._objects[step.unit] = Object(shown(step.source), result.bitcode)
            return [self._objects[step.unit]]
        return []

    def _shared_libraries(self, step: Step, found: dict[str, Step]) -> dict[str, Step]:
        """Breadth first, as the loader searches them."""
        pending = list(step.parts)
        for part in pending:
            if part.step is not None and part.step.kind == SHARED and part.path not in found:
                found[part.path] = part.step
                pending += part.step.parts
        return found

    def _as_library(self, members: list[Object], earlier: list[Object]) -> list[Object]:
        """Its hidden symbols are its own, whatever else has their names."""
        hidden = {name for each in members for name in each.hidden}
        if not any(hidden & (each.defined | each.needed) for each in earlier):
            return members
        whole = Object(members[0].name, linked(self._first_wins(members)).as_bitcode())
        return [whole.relinked(hidden, "internal")]

    def _first_wins(self, objects: list[Object]) -> list[Object]:
        """The build's linker allowed these twins: in an archive, or in a shared library."""
        owners: dict[str, str] = {}
        result = []
        for each in dict.fromkeys(objects):
            twins = each.strong & owners.keys()
            others = sorted(name for name in twins if owners[name] != each.name)
            if others and self.step.kind != EXECUTABLE:  # there, the real linker did the same
                first = owners[others[0]]
                self.notes.append(f"'{others[0]}' is taken from {first}, not from {each.name}")
            result.append(each.relinked(twins, "weak") if twins else each)
            owners.update(dict.fromkeys(each.strong - twins, each.name))
        return result
