"""The `leak` check. It lists the blocks that the program must release, and looks at those left."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Alarm
from pikos.checks.findings import NO_SITE, Finding, Findings
from pikos.checks.kinds import LEAK
from pikos.semantics import models
from pikos.semantics.machine import Machine
from pikos_domains.escape import add_to_list, list_block, listed, sole_targets
from pikos_domains.memory.blocks import FREED
from pikos_domains.memory.names import index_of, is_allocated, old_name
from pikos_domains.scalar.resources import is_handle

ALLOCATED: Final = models.define_block(80, "the allocations", lambda module: list_block(()))


def before_allocation(machine: Machine, name: int) -> None:
    """From a site's third live block on, no release is certain. The run need not end."""
    if machine.enabled & LEAK and _is_live(machine, old_name(name)) and _is_live(machine, name):
        _report(machine, name)


def after_allocation(machine: Machine, name: int) -> None:
    if machine.enabled & LEAK:
        add_to_list(machine, ALLOCATED, (name,))


def live_blocks(machine: Machine) -> list[int]:
    names = listed(machine, ALLOCATED) if machine.enabled & LEAK else ()
    return [name for name in names if is_allocated(name) and _is_live(machine, name)]


def check_at_end(machine: Machine) -> None:
    """A block that a global certainly leads to is not lost."""
    live = live_blocks(machine)
    if not live:
        return
    program = machine.program
    held = [program.name_of(at) for at in program.module.globals if not at.constant]
    seen = set(held)
    for name in held:
        block = machine.block(name)
        if block is not None and not block.many and block.freed != FREED:
            found = [at for at in sole_targets(block.contents) if at not in seen]
            seen.update(found)
            held += found
    for name in live:
        block = machine.block(name)
        if name not in seen or (block is not None and block.many):
            _report(machine, name)


def alarm_for(name: int) -> Alarm:
    """Its row is at the allocation."""
    text = "{block} may never be closed" if is_handle(name) else "{block} may never be freed"
    return Alarm(index_of(name), LEAK, False, text, "", name, ())


def _is_live(machine: Machine, name: int) -> bool:
    block = machine.block(name)
    return block is not None and block.freed != FREED


def _report(machine: Machine, name: int) -> None:
    alarm = alarm_for(name)
    if machine.site != NO_SITE:
        machine.alarms.append(alarm)
        return
    # Above the entry point only the findings of calls are kept.
    machine.block_result.sites.append(NO_SITE)
    machine.block_result.callees.append(Findings((), [Finding(alarm, ())], [], [], b""))
