"""The analysis of a whole program: its initial memory, its entry points, and what they detach."""

from __future__ import annotations

from hashlib import blake2b

from pikos.checks.findings import Findings, side_by_side
from pikos.interproc.budget import STOPS, OverBudgetError
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import DIGEST_SIZE
from pikos.interproc.startup.detached_roots import DetachedRoots
from pikos.interproc.startup.roots import Roots
from pikos.interproc.threads.passes import analyse_in_passes, provisional, with_threads
from pikos.runtime.limits import StoppedError
from pikos.semantics import models
from pikos.semantics.library.unfollowed import with_constant_variables
from pikos.semantics.machine import BlockResult
from pikos.semantics.program import Program
from pikos_domains.escape import clobber_escaped, escape_blocks, list_block
from pikos_domains.memory.blocks import EXPOSED, SHARED
from pikos_domains.memory.names import CONSTANT, ESCAPED, REWRITTEN, WATCHED, kind_of
from pikos_domains.memory.tree import Tree, insert
from pikos_domains.state import NOTHING_DEMOTED
from pikos_domains.workspace import Footprint, Workspace
from pikos_frontend.ir import Function


def initial_memory(program: Program) -> Tree | None:
    """Variables that other code defines are in its hands. Without calls, all of them are."""
    module = program.module
    memory: Tree | None = None
    for name in (ESCAPED, REWRITTEN, WATCHED):
        memory = insert(memory, name, list_block(()))
    for name in models.block_names():
        if kind_of(name) != CONSTANT:
            memory = insert(memory, name, models.make_block(name, module))
    foreign: list[int] = []
    for variable in module.globals:
        if not variable.constant:
            name = program.name_of(variable)
            memory = insert(memory, name, program.initial_block(variable))
            is_known = variable.defined or (
                program.options.libc and models.initial_value(variable, module) is not None
            )
            if not is_known or program.options.proc == "intra":
                foreign.append(name)
    space = Workspace([], memory, NOTHING_DEMOTED, Footprint(), program)
    is_contested = program.has_threads and program.options.proc == "intra"
    escape_blocks(space, tuple(foreign), SHARED if is_contested else EXPOSED)
    clobber_escaped(space)
    if program.options.proc == "intra":
        space.memory = with_constant_variables(program, space.memory)
    return with_threads(program.sharing, space.memory, True)


def analyse_entry_points(inliner: Inliner, functions: list[Function]) -> Findings:
    """If it is cut short, it adds what is settled to `Stopping.settled`."""
    block_results: list[BlockResult] = []  # of the running pass
    passes: list[Findings] = []
    try:
        return analyse_in_passes(
            inliner.decoded.check_sites,
            lambda: _analyse_once(inliner, functions, block_results),
            inliner.begin_again,
            passes,
        )
    except STOPS as error:
        if not inliner.halts_for(error):
            raise
        found = side_by_side([*[callee for at in block_results for callee in at.callees], *passes])
        inliner.stopping.settled.append(provisional(inliner.decoded.check_sites, found))
    raise OverBudgetError() if inliner.meter.ran_over else StoppedError()


def _analyse_once(
    inliner: Inliner, functions: list[Function], block_results: list[BlockResult]
) -> Findings:
    program = inliner.program
    memory = initial_memory(program)
    block_results.clear()
    entries = Roots(inliner, functions, False)
    detached = inliner.detached()
    others = None if detached is None else DetachedRoots(inliner, detached, memory)
    engine = inliner.bodies.root_engine()
    try:
        if others is not None:
            engine.offer_spare_work(others.as_spare_work)
        entries.solve(memory)
        if others is not None:
            others.finish()
    finally:
        engine.offer_spare_work(None)
        block_results.extend([result for _, result in entries.results()])
        block_results.extend([] if others is None else others.results())
    callees = [callee for block_result in block_results for callee in block_result.callees]
    if program.sharing is not None:
        block_results.clear()  # the pass's findings are flattened, which frees these
    return findings_of_entries(callees)


def findings_of_entries(callees: list[Findings]) -> Findings:
    digest = blake2b(b"".join([callee.digest for callee in callees]), digest_size=DIGEST_SIZE)
    return side_by_side(callees, digest.digest())
