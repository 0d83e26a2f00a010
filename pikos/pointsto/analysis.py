"""Solves the points-to equations of a program from its entry points, in one pass or two.

The first pass takes no account of the order of writes to memory. It finds the variables that only
one thread of control writes, and those that each call uses. The second follows these variables
through the program, with strong updates, and passes each call only its share.
"""

from __future__ import annotations

import re
from typing import Final, final

from pikos.fixpoint.entailment.graph import Solver
from pikos.pointsto import stores
from pikos.pointsto.footprints import Footprints
from pikos.pointsto.nodes import Graph, any_arguments
from pikos.pointsto.stores import Store
from pikos.pointsto.values import bits_in
from pikos.pointsto.world import World
from pikos_frontend import ir
from pikos_frontend.parse.tokens import name_of

_NAME: Final = r'(@(?:"[^"]*"|[-\w$.]+))'
_RESOLVER: Final = re.compile(rf"\bifunc .*, ptr {_NAME}")
_IN_SECTION: Final = re.compile(rf'\n{_NAME} = .*, section "')
# The C library uses these by name, even if the program defines them.
_LIBRARY_VARIABLES: Final = (
    "optarg", "optind", "opterr", "optopt", "optreset", "environ", "errno", "h_errno",
    "error_print_progname", "error_message_count", "obstack_alloc_failed_handler",
    "argp_program_version_hook", "__malloc_hook", "__free_hook", "__realloc_hook",
)  # fmt: skip


@final
class Roots:
    """Where runs start. An open program is a library, whose client may use all that it exports."""

    def __init__(self, entry_points: list[ir.Function], is_open: bool) -> None:
        self.entry_points = entry_points
        self.is_open = is_open


def exported(world: World) -> Roots:
    functions = world.module.functions
    return Roots([at for at in functions if world.library.has_body(at) and not at.internal], True)


def solve(
    world: World,
    roots: Roots,
    solver: Solver,
    earlier: Graph | None = None,
    has_chains: bool = False,
) -> Graph:
    """The first pass, or given that, the second."""
    graph = Graph(world, solver, None if earlier is None else Footprints(earlier), has_chains)
    solve_from(graph, roots)
    return graph


def solve_from(graph: Graph, roots: Roots) -> None:
    world = graph.world
    module = world.module
    for symbol in _known_outside(world, roots):
        graph.memory.escape(1 << world.objects.of_symbol(symbol.index))
    at_any_time = module.constructors + module.destructors
    if roots.is_open:
        at_any_time += roots.entry_points
    else:
        store = _initial_store(graph)
        for function in roots.entry_points:
            graph.start(function, (), any_arguments(function), store)
    for function in at_any_time:
        if world.library.has_body(function):
            launched = graph.launch(function, (), any_arguments(function))
            graph.launched.append(launched.number)
    graph.solver.solve()


def _known_outside(world: World, roots: Roots) -> list[ir.Symbol]:
    """The loader calls the resolvers of ifuncs, and the linker gathers sections into arrays."""
    module = world.module
    tokens = _RESOLVER.findall(module.text) if " ifunc " in module.text else []
    if ', section "' in module.text:
        tokens += _IN_SECTION.findall(module.text)
    names = {name_of(token) for token in tokens}.union([at.name for at in module.allocators])
    return [
        symbol
        for symbol in module.symbols
        if symbol.name in names
        or (
            isinstance(symbol, ir.Global)
            and not symbol.internal
            and (roots.is_open or symbol.name in _LIBRARY_VARIABLES)
        )
    ]


def _initial_store(graph: Graph) -> Store:
    store: Store = {}
    for number in bits_in(graph.tracked):
        if graph.world.objects.variable(number) is not None:
            for cell in graph.memory.initial_cells(number):
                key = stores.key_of(number, cell.base, cell.size)
                if key >= 0 and not cell.stride:
                    store[key] = cell.value
    return store
