"""The analysis of a whole program: its initial memory, its entry points, and what they detach."""

from __future__ import annotations

from hashlib import blake2b

from pikos.checks.findings import Findings, side_by_side
from pikos.interproc.budget import STOPS
from pikos.interproc.contributions import of_calls
from pikos.interproc.inliner import Inliner
from pikos.interproc.problems import DIGEST_SIZE
from pikos.interproc.startup.detached_roots import DetachedRoots
from pikos.interproc.startup.roots import Roots
from pikos.interproc.summary import Summary
from pikos.interproc.threads.passes import with_threads
from pikos.semantics import models
from pikos.semantics.library.unfollowed import with_constant_variables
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
    if program.options.libc:
        names = [at for at in models.VOLATILE_VARIABLES if at in module.by_name]
        changing = [module.by_name[at] for at in names if not module.by_name[at].defined]
        escape_blocks(space, tuple([program.name_of(at) for at in changing]), SHARED)
        escape_blocks(space, tuple([program.name_of(at) for at in module.allocators]), EXPOSED)
    clobber_escaped(space)
    if program.options.proc == "intra":
        space.memory = with_constant_variables(program, space.memory)
    return with_threads(program.sharing, space.memory, True)


def analyse_roots(inliner: Inliner, functions: list[Function]) -> Summary:
    """If it is cut short, it adds what is settled to `Stopping.settled`."""
    memory = initial_memory(inliner.program)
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
    except STOPS:
        inliner.stopping.settled.append(side_by_side(_calls_of(entries, others)))
        raise
    finally:
        engine.offer_spare_work(None)
    findings = findings_of_entries(_calls_of(entries, others))
    findings.contributions = of_calls(findings.sites, findings.callees)
    context = entries.context
    summary = Summary([], findings, context.footprint.overwrites)
    summary.steps = context.steps
    summary.take_counts(None, context.reads, inliner.merged_calls.results)
    return summary


def _calls_of(entries: Roots, others: DetachedRoots | None) -> list[Findings]:
    results = [result for _, result in entries.results()]
    results += [] if others is None else others.results()
    return [callee for result in results for callee in result.callees]


def findings_of_entries(callees: list[Findings]) -> Findings:
    digest = blake2b(b"".join([callee.digest for callee in callees]), digest_size=DIGEST_SIZE)
    return side_by_side(callees, digest.digest())
