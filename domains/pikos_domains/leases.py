"""Until when a pointer that a container has handed out stays valid, if its block is not known.

Such a pointer gets a *lease* as one more target: a block without bytes, one for each type of
storage. Whatever may end unknown or escaped storage of that type ends the lease, as `free` would.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.escape import maybe_free_escaped
from pikos_domains.lifetimes import end_heap_block
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.contents import UNINITIALISED
from pikos_domains.memory.names import CONTEXT_LIMIT, HEAP, make_name
from pikos_domains.scalar.resources import LEASE, RESOURCE_SHIFT
from pikos_domains.workspace import Workspace

RESOURCES: Final = 16  # a type of storage is its resource, plus this times the size of an element
_SITE: Final = (1 << 27) - 1  # of no instruction


def _name(storage_type: int) -> int:
    return make_name(HEAP, _SITE, storage_type % CONTEXT_LIMIT) | LEASE << RESOURCE_SHIFT


def grant(space: Workspace, storage_type: int) -> int:
    name = _name(storage_type)
    if space.block(name) is None:
        space.adjust(name, Block(UNINITIALISED, 0, 0, 1))
    return name


def end(space: Workspace, storage_type: int) -> None:
    if space.block(_name(storage_type)) is not None:
        end_heap_block(space, _name(storage_type), False)


def end_unknown_storage(space: Workspace, storage_type: int) -> None:
    maybe_free_escaped(space, storage_type % RESOURCES)
    end(space, storage_type)
