"""All the checks of one memory access, in the order in which it would fail."""

from __future__ import annotations

from pikos.checks import boa, nullity, sound, upa, watch
from pikos.checks.alarms import Inspector
from pikos.checks.kinds import RACE, UPA, WATCH
from pikos_domains.scalar import rooms
from pikos_domains.scalar.values import Pointer


def check_access(
    inspector: Inspector,
    pointer: Pointer,
    least: int,
    most: int,
    writing: bool,
    subject: str,
    alignment: int = 1,
) -> Pointer | None:
    """The pointer on the runs that go on: a null dereference traps, an overflow need not."""
    usable = nullity.check_not_null(inspector, pointer, subject)
    boa.check_access(inspector, usable or pointer, least, most, writing, subject)
    if usable is None:
        return None
    if inspector.enabled & RACE and most:
        inspector.settings.note_access(inspector, usable, most, writing)
    if inspector.enabled & UPA:
        upa.check_alignment(inspector, usable, alignment, subject)
    if writing:
        is_wild = usable.wild and usable.number is not None and usable.number.stride != 0
        is_known = inspector.passed & boa.WRITABLE or rooms.has(usable.room, rooms.VALID)
        if is_wild and not is_known:
            sound.report_wild_write(inspector, subject)
        if inspector.enabled & WATCH:
            watch.check_write(inspector, usable, most)
    return usable
