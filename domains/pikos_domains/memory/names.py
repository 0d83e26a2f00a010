"""Names of memory blocks: integers made from program structure, the same in every process.

A name packs a kind, an index (a symbol or an allocation site), a hash of the call string that led
to the allocation, an age and a resource. Two call strings with one hash merely share a name, which
is sound.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar.resources import RESOURCE_SHIFT

GLOBAL: Final = 0
CONSTANT: Final = 1  # read-only, so never part of a state
FUNCTION: Final = 2
LIBRARY: Final = 3  # owned by the C library or by the analysis
STACK: Final = 4
HEAP: Final = 5
THREAD: Final = 6  # a thread, which has no block, or what the analysis records of threads

# The recency abstraction of Balakrishnan and Reps (SAS 2006), with a name for what is gone.
RECENT: Final = 0  # the site's latest block
OLD: Final = 1  # all its earlier blocks
DEAD: Final = 2  # its blocks that were freed, or whose function returned
FOREIGN: Final = 3  # any of its blocks, as other threads know them

CONTEXT_LIMIT: Final = 1 << 28
NAMING_SITES: Final = 3  # the longest call string in the name of a heap block


def make_name(kind: int, index: int, context: int = 0) -> int:
    return (context << 32) | (index << 5) | (kind << 2)


def hash_sites(sites: tuple[int, ...]) -> int:
    hashed = 0
    for site in sites:
        hashed = (hashed * 1000003 + site + 1) % (CONTEXT_LIMIT - 57)
    return hashed


def kind_of(name: int) -> int:
    return (name >> 2) & 7


def index_of(name: int) -> int:
    return (name >> 5) & 0x7FFFFFF


def context_of(name: int) -> int:
    return name >> 32 & CONTEXT_LIMIT - 1


def age_of(name: int) -> int:
    return name & 3


def recent_name(name: int) -> int:
    return name & ~3


def old_name(name: int) -> int:
    return (name & ~3) | OLD


def dead_name(name: int) -> int:
    """Without the context, which would only make points-to sets longer."""
    return name >> RESOURCE_SHIFT << RESOURCE_SHIFT | (name & 0xFFFFFFFC) | DEAD


def is_allocated(name: int) -> bool:
    """Whether it names stack or heap blocks that may still exist."""
    return kind_of(name) in (STACK, HEAP) and age_of(name) != DEAD


def common_name(name: int) -> int:
    """The one that means the same in every thread."""
    return name | FOREIGN if is_allocated(name) else name


def may_be_renamed(name: int) -> bool:
    """Whether pointers to this block will be rewritten when it is demoted or dies."""
    return (name & 31) >> 1 == HEAP << 1 or (name & 31) >> 1 == STACK << 1


ESCAPED: Final = make_name(LIBRARY, 0)  # lists the functions that unknown code can call
REWRITTEN: Final = make_name(LIBRARY, 1)  # and the escaped blocks that hold more than "anything"
WATCHED: Final = make_name(LIBRARY, 2)  # points to the bytes that the user watches
ARGUMENTS: Final = make_name(LIBRARY, 3)  # `argv`
ARGUMENTS_WRITTEN: Final = make_name(LIBRARY, 4)  # exists once the program may have changed it
# The escaped heap blocks. In one list, each newcomer would change the input of every call that
# lets some block escape.
_FIRST_FREEABLE: Final = 5
FIRST_LIBRARY_INDEX: Final = 36
FREEABLE: Final = [make_name(LIBRARY, at) for at in range(_FIRST_FREEABLE, FIRST_LIBRARY_INDEX)]


def freeable_list_of(name: int) -> int:
    return FREEABLE[(name >> 5) % len(FREEABLE)]


def lists_live_blocks(name: int) -> bool:
    return name == REWRITTEN or (
        kind_of(name) == LIBRARY and _FIRST_FREEABLE <= index_of(name) < FIRST_LIBRARY_INDEX
    )
