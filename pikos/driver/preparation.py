"""Makes the `Program` of an analysis, with its numeric domain and its pre-analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pikos.driver.validation import numeric_domain
from pikos.options import PAPER, Options
from pikos.semantics import models
from pikos.semantics.entry_points import entry_functions
from pikos.semantics.library import catalogue  # noqa: F401 (fills the table)
from pikos.semantics.program import Program
from pikos_frontend.load.protocol import FUZZ_TARGET
from pikos_frontend.module import Module

if TYPE_CHECKING:
    from pikos.semantics.pre_analysis import PreAnalysis


def make_program(module: Module, options: Options) -> Program:
    numeric = numeric_domain(options.domain)
    return Program(module, options, numeric, lambda: _run_pre_analysis(module, options))


def _run_pre_analysis(module: Module, options: Options) -> PreAnalysis | None:
    """Most programs never ask for it, and so do not even import it."""
    if options.preset == PAPER and options.proc == "inter":
        return None  # the papers' inlining has none
    if options.hardware_addresses:  # they may overlap the objects that have escaped
        return None
    if options.interrupts:  # it knows of no call that runs them
        return None
    from pikos.pointsto.analysis import Roots
    from pikos.pointsto.facts import find_facts
    from pikos.pointsto.world import World
    from pikos.semantics.library.effects import library_of
    from pikos.semantics.pre_analysis import PreAnalysis

    world = World(module, library_of(module, options.libc))
    functions = [function for function in module.functions if world.library.has_body(function)]
    if options.proc != "intra":
        functions = entry_functions(options, functions, module)
    is_repeated = options.library or any(each.name == FUZZ_TARGET for each in functions)
    starters = models.THREAD_STARTERS + models.SIGNAL_INSTALLERS
    is_concurrent = any(name in module.by_name for name in starters)
    facts = find_facts(
        world, Roots(functions, options.proc == "intra" or is_repeated), is_concurrent
    )
    return None if facts is None else PreAnalysis(module, facts)
