"""What a thread does that other threads must know. Events travel with the findings, as alarms."""

from __future__ import annotations

import marshal
from typing import Any, Final, final

from pikos.checks.alarms import Alarm, Inspector
from pikos.checks.kinds import EVENT

# Of the thread that is the event's name.
START: Final = 0  # whether its creator has started it before
END: Final = 1  # with its result
# Of a block.
USED: Final = 2  # by some thread other than `main`
WRITE: Final = 3  # the start, the end, and whether it went through a foreign name; with the bytes
PUBLISH: Final = 4  # with the whole block
FREE: Final = 5  # whether it went through a foreign name
PLURAL: Final = 6  # its name stands for several blocks
VOLATILE: Final = 7
SPREAD: Final = 8  # its address may reach more than the one thread that is started with it
LEAVE: Final = 9  # the start and the end of what an ending thread wrote; with the bytes, or None
ACCESS: Final = 10  # the lowest and highest offset, the stride, the size and the flags
# Of a function, or of nothing.
ESCAPE: Final = 11
BLIND_JOIN: Final = 12

_WITHOUT_REFERENCES: Final = 2  # later versions of `marshal` depend on what is shared


@final
class Event:
    def __init__(self, alarm: Alarm) -> None:
        facts = alarm.facts
        roles_at = 3 + facts[1]
        locks_at = roles_at + facts[2]
        self.kind = facts[0]
        self.name = alarm.block
        self.numbers = facts[3:roles_at]
        self.roles = facts[roles_at:locks_at]
        self.locks = facts[locks_at:]
        self.text = alarm.subject

    def data(self) -> Any:
        return marshal.loads(self.text.encode("latin-1"))


def as_text(data: Any) -> str:
    return marshal.dumps(data, _WITHOUT_REFERENCES).decode("latin-1")


def record(
    space: Inspector,
    kind: int,
    name: int,
    roles: tuple[int, ...] = (),
    numbers: tuple[int, ...] = (),
    locks: tuple[int, ...] = (),
    text: str = "",
) -> None:
    facts = (kind, len(numbers), len(roles), *numbers, *roles, *locks)
    space.alarms.append(Alarm(space.site, EVENT, False, "", text, name, facts))
