"""From files to a call graph: the one path that `pikos callgraph` and Python callers share."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from pikos.api import inputs_and_flags
from pikos.driver.reading import read_module
from pikos.fixpoint.entailment.catalogue import make_solver
from pikos.options import OptionError, split_names
from pikos.pointsto.analysis import Roots, exported, solve
from pikos.pointsto.call_graph import CallGraph, call_graph
from pikos.pointsto.chains import Chain, def_use_chains
from pikos.pointsto.nodes import Graph
from pikos.pointsto.world import World
from pikos.semantics.entry_points import functions_named
from pikos.semantics.library import catalogue  # noqa: F401 (fills the table)
from pikos.semantics.library.effects import library_of
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module

if TYPE_CHECKING:
    from networkx import DiGraph


def callgraph(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    entry_points: str | Iterable[str] | None = None,
    compiler_flags: Iterable[str] = (),
    libc: bool = True,
    main: str | None = None,
    exclude: str | Iterable[str] = (),
) -> DiGraph[str]:
    """Link the files at `paths`, and resolve every call that a run can make.

    Nodes are the linker's names, with `source_name`, `kind`, `reachable`, `file` and `line`. An
    edge has `sites`, each with `kind`, `file`, `line` and `column`. The entry points default to
    `main`, or without one to all that the program exports. Raises `ValueError` for a bad option,
    and `pikos.InputError` for an input that cannot be read or lacks an entry point.
    """
    from networkx import DiGraph

    names = None if entry_points is None else split_names("entry_points", entry_points)
    inputs, flags = inputs_and_flags(paths, compiler_flags, main, exclude, names or ("main",))
    found, _ = resolve(read_module(inputs, flags), names, libc, False)
    graph: DiGraph[str] = DiGraph(entry_points=found.entry_points)
    for name, source_name, kind, reachable, (file, line, _) in found.functions:
        graph.add_node(
            name, source_name=source_name, kind=kind, reachable=reachable, file=file, line=line
        )
    for call in found.calls:
        graph.add_edge(call.caller, call.callee)
        site = {"kind": call.kind, **call.place._asdict()}
        graph.edges[call.caller, call.callee].setdefault("sites", []).append(site)
    return graph


def resolve(
    module: Module, entry_points: tuple[str, ...] | None, libc: bool, with_chains: bool
) -> tuple[CallGraph, list[Chain]]:
    world = World(module, library_of(module, libc))
    roots = roots_of(world, entry_points)
    graph: Graph = solve(world, roots, make_solver("guided"), None, with_chains)
    graph = solve(world, roots, make_solver("guided"), graph, with_chains)
    return call_graph(graph, roots.entry_points), def_use_chains(graph) if with_chains else []


def roots_of(world: World, entry_points: tuple[str, ...] | None) -> Roots:
    module = world.module
    defined = [function for function in module.functions if world.library.has_body(function)]
    if not defined:
        raise InputError("the program defines no function")
    if entry_points is None and not any(function.name == "main" for function in defined):
        return exported(world)
    if entry_points == ():
        raise OptionError("entry_points", "name at least one function")
    return Roots(functions_named(entry_points or ("main",), defined, module), False)
