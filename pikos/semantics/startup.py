"""The life of a process around its entry point: initial memory, constructors, exit handlers."""

from __future__ import annotations

from hashlib import blake2b

from pikos.checks.findings import NO_SITE, Findings
from pikos.semantics.coercion import any_value
from pikos.semantics.inliner import Inliner
from pikos.semantics.library import table
from pikos.semantics.library.callbacks import call_back
from pikos.semantics.library.process import main_arguments, run_exit_handlers
from pikos.semantics.machine import Machine, Signature
from pikos.semantics.problems import DIGEST_SIZE
from pikos.semantics.program import Program
from pikos.semantics.scope import Scope
from pikos_domains.blocks import EXPOSED
from pikos_domains.escape import clobber_escaped, escape_blocks, list_block
from pikos_domains.names import CONSTANT, ESCAPED, REWRITTEN, WATCHED, kind_of
from pikos_domains.state import NOTHING_AGED, State
from pikos_domains.tree import Tree, insert
from pikos_domains.workspace import Footprint, Workspace
from pikos_frontend.ir import Function


def initial_memory(program: Program) -> Tree | None:
    """Variables that other code defines are in its hands. Without calls, all of them are."""
    module = program.module
    memory: Tree | None = None
    for name in (ESCAPED, REWRITTEN, WATCHED):
        memory = insert(memory, name, list_block(()))
    for name in table.block_names():
        if kind_of(name) != CONSTANT:
            memory = insert(memory, name, table.make_block(name, module))
    foreign: list[int] = []
    for variable in module.globals:
        if not variable.constant:
            name = program.name_of(variable)
            memory = insert(memory, name, program.initial_block(variable))
            is_known = variable.defined or (
                program.options.libc and table.initial_value(variable, module) is not None
            )
            if not is_known or program.options.proc == "intra":
                foreign.append(name)
    space = Workspace([], memory, NOTHING_AGED, Footprint(), program)
    escape_blocks(space, tuple(foreign), EXPOSED)
    clobber_escaped(space)
    return space.memory


def analyse_entry_points(inliner: Inliner, functions: list[Function]) -> Findings:
    program = inliner.program
    memory = initial_memory(program)
    callees: list[Findings] = []
    for function in functions:
        scope = Scope(inliner, program, None, (), -1, 0)
        machine = Machine(scope, State([], memory, NOTHING_AGED))
        machine.site = NO_SITE
        if program.options.proc == "intra":
            arguments = [any_value(type) for type in function.parameters]
            signature = Signature(function.type, function.parameters)
            inliner.call_defined(scope, machine, function, arguments, signature)
        else:
            _run_process(machine, function)
        callees.extend(machine.trace.callees)
    digest = blake2b(b"".join([callee.digest for callee in callees]), digest_size=DIGEST_SIZE)
    return Findings((), [], [NO_SITE] * len(callees), callees, digest.digest())


def _run_process(machine: Machine, function: Function) -> None:
    for constructor in machine.program.module.constructors:
        if call_back(machine, constructor, []) is None:
            return
    arguments = main_arguments(machine, function) if function.name == "main" else []
    if call_back(machine, function, arguments) is not None:
        run_exit_handlers(machine)
