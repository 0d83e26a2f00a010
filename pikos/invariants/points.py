"""Runs the analysis with probes, and joins what they saw by point and calling context."""

from __future__ import annotations

from typing import Any, NamedTuple

from pikos.checks.findings import MOST_CHAINS, NO_SITE, OTHER_CHAINS
from pikos.driver.analysis import analyse_module
from pikos.driver.preparation import make_program
from pikos.invariants.relating import relations_of
from pikos.invariants.sightings import read_sighting
from pikos.invariants.wording import describe
from pikos.options import OptionError, Options, Probes
from pikos.result import CallSite
from pikos.runtime.limits import IncompleteError, Supervisor
from pikos.semantics.check_sites import BlockNamer, CheckSites
from pikos.semantics.program import Program
from pikos_frontend import ir
from pikos_frontend.debug.probes import ENTRY, EXIT, Probe
from pikos_frontend.debug.variable_parts import Part
from pikos_frontend.module import Module

_Chains = dict[tuple[int, ...], set[str]]


class Context(NamedTuple):
    call_chains: tuple[tuple[CallSite, ...], ...]  # each from the entry point inwards
    others: bool  # it also stands for every context that is not listed
    variables: tuple[tuple[str, str], ...]  # a name, and the words that follow it
    relations: tuple[str, ...]


class Point(NamedTuple):
    kind: str
    function: str
    file: str | None
    line: int | None
    column: int | None
    block: str | None  # its label, if it has no line
    contexts: tuple[Context, ...]  # none if it is unreachable


class Invariants(NamedTuple):
    points: tuple[Point, ...]
    notes: tuple[str, ...]


def invariants_at(
    module: Module,
    options: Options,
    probes: Probes,
    supervisor: Supervisor | None = None,
    **scheduling: Any,
) -> Invariants:
    program = make_program(module, options)
    functions = [each for each in module.functions if each.index in probes.functions]
    analysed = [each for each in functions if program.model_of(each) is None]
    if not analysed:
        problem = f"'{module.source_name(functions[0])}' is replaced by a built-in model"
        raise OptionError("line" if probes.line else "function", problem)
    supervisor = supervisor or Supervisor(options)
    probing = options._replace(probes=probes)
    outcome = analyse_module(module, probing, frozenset(), supervisor, **scheduling)
    if not outcome.complete:  # what holds in some contexts is no invariant
        raise IncompleteError(supervisor.reason)
    # Once contexts are merged, a chain no longer has all its runs to itself.
    writer = _Writer(program, joins_all=bool(outcome.notes))
    points: list[Point] = []
    for function in analysed:
        copies: dict[object, tuple[Point, list[Part], _Chains]] = {}
        for position, probe in enumerate(module.probed(function, probes.path, probes.line).probes):
            point = _point(module, function, probe)
            parts = [part for variable in probe.variables for part in variable.parts]
            key = (point, *((part.name, part.form, part.size) for part in parts))
            chains = copies.setdefault(key, (point, parts, {}))[2]
            seen = (outcome.observations or {}).get((function.index, position), {})
            for chain, texts in seen.items():
                chains.setdefault(chain, set()).update(texts)
        own = [
            point._replace(contexts=writer.contexts(parts, chains))
            for point, parts, chains in copies.values()
        ]
        points += sorted(own, key=_position)
    inlined = [
        f"the compiler has inlined calls of '{module.source_name(function)}', which these points "
        "leave out; --line covers them too"
        for function in analysed
        if not probes.line and module.is_inlined(function)
    ]
    return Invariants(tuple(points), (*outcome.notes, *dict.fromkeys(inlined)))


def _position(point: Point) -> tuple[bool, bool, int, int]:
    return point.kind != ENTRY, point.kind == EXIT, point.line or 0, point.column or 0


def _point(module: Module, function: ir.Function, probe: Probe) -> Point:
    name = module.source_name(function)
    at = module.function_location(function) if probe.kind == ENTRY else module.location(probe.debug)
    if at is None:
        return Point(probe.kind, name, None, None, None, probe.label, ())
    return Point(probe.kind, name, at.file, at.line, at.column or None, None, ())


class _Writer:
    def __init__(self, program: Program, joins_all: bool) -> None:
        self.program = program
        self.joins_all = joins_all
        self.check_sites = CheckSites(program)
        self.namer = BlockNamer(self.check_sites)

    def contexts(self, parts: list[Part], chains: _Chains) -> tuple[Context, ...]:
        """Those with the same invariant are one."""
        # A chain that one copy of the point lists may be among the others of another copy.
        beyond = sorted(chains)[MOST_CHAINS:] if not self.joins_all else list(chains)
        if beyond:
            others = {text for chain in beyond for text in chains.pop(chain)}
            chains[OTHER_CHAINS] = others
        found: dict[object, Context] = {}
        for chain in sorted(chains):
            new = self._context(parts, chains[chain])
            old = found.get(new, new)
            if chain == OTHER_CHAINS:
                found[new] = old._replace(others=True)
            else:
                calls = tuple(self._call(site) for site in chain if site != NO_SITE)
                found[new] = old._replace(call_chains=(*old.call_chains, calls))
        return tuple(found.values())

    def _context(self, parts: list[Part], texts: set[str]) -> Context:
        copies = [read_sighting(text, self.program.numeric) for text in sorted(texts)]
        variables: list[tuple[str, str]] = []
        for position, part in enumerate(parts):
            seen = [copy.parts[position] for copy in copies]
            if not part.is_indirect or all(each.value is not None for each in seen):
                variables.append((part.name, describe(part, seen, self.namer)))
        return Context((), False, tuple(variables), tuple(relations_of(parts, copies)))

    def _call(self, site: int) -> CallSite:
        module = self.program.module
        function = module.source_name(module.function_at(site))
        at = self.check_sites.call_location(site)
        if at is None:
            return CallSite(function, None, None, None)
        return CallSite(function, at.file, at.line, at.column)
