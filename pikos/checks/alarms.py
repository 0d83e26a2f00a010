"""A check that may fail, and the workspace that collects such alarms."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos.checks.events import Event
from pikos.checks.kinds import CHECK_BITS, DBG
from pikos_domains.scalar.values import Pointer
from pikos_domains.state import State
from pikos_domains.workspace import Constants, Footprint, Workspace

NO_BLOCK: Final = -1
BAD_INDEX: Final = "{index} of {subject}, which has {elements}"
IS_EMPTY: Final = "{subject} {is} empty"
PRECONDITION: Final = "the object"  # the subject of such an alarm, until the report knows better


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Alarm:
    """Most alarms are dropped with their loop iteration, so the message is only made at the end.

    `text` is a template for `messages.render`, and never holds the user's text.
    """

    def __init__(
        self,
        site: int,
        check: int,
        certain: bool,
        text: str,
        subject: str,
        block: int,
        facts: tuple[int, ...],
    ) -> None:
        self.site = site
        self.check = check
        self.certain = certain
        self.text = text
        self.subject = subject  # the source name of the operand, if it has one
        self.block = block
        self.facts = facts
        self.is_merged = False  # its state came from merged calls
        self.origin = site  # in a system header, if it has moved from there to a call
        self.stays = False  # there, since it stands for the many calls of a merged function

    def key(self) -> int:
        """Names the row that it belongs to."""
        return (self.site << CHECK_BITS) | self.check

    def is_printout(self) -> bool:
        """Every context's text is shown, not only the first."""
        return self.check == DBG

    def is_requirement(self) -> bool:
        """Whether it is the caller's fault, and has yet to move there."""
        return self.origin == self.site and self.text.startswith("the requirement ")

    def as_warning(self) -> Alarm:
        return self.as_merged(self.is_merged)

    def as_merged(self, is_merged: bool) -> Alarm:
        alarm = Alarm(self.site, self.check, False, self.text, self.subject, self.block, self.facts)
        alarm.is_merged, alarm.origin, alarm.stays = is_merged, self.origin, self.stays
        return alarm

    def moved_to(self, site: int) -> Alarm:
        alarm = self.as_warning()
        alarm.site, alarm.certain = site, self.certain
        return alarm


class Settings(Constants):
    """What the checks need to know of the program and the options."""

    def __init__(
        self, has_threads: bool, enabled: int, hardware: tuple[tuple[int, int], ...]
    ) -> None:
        super().__init__(has_threads)
        self.enabled = enabled
        self.hardware = hardware
        self.is_bare_metal = False
        self.adopts = False  # smart pointers take over plain ones

    def note_access(self, inspector: Inspector, pointer: Pointer, size: int, writing: bool) -> None:
        """For the race check."""


class Inspector(Workspace):
    def __init__(self, state: State, footprint: Footprint, settings: Settings) -> None:
        super().__init__(state.registers, state.memory, state.demoted, footprint, settings)
        self.settings = settings
        self.enabled = settings.enabled
        self.relations = state.relations
        self.alarms: list[Alarm] = []
        self.events: list[Event] = []
        self.path_start = 0  # the alarms before it belong to other paths through the block
        self.is_atomic = False  # the access that is being checked
        self.is_update = False
        self.passed = 0  # and what an earlier one has shown of it, as in `boa`
        self.has_used_unset = False  # the running instruction has raised an alarm of `uva`
        self.tentative = False  # other callees may run instead, so no fault is certain

    def alarm(
        self,
        check: int,
        certain: bool,
        text: str,
        subject: str = "",
        block: int = NO_BLOCK,
        facts: tuple[int, ...] = (),
    ) -> None:
        """Keeps one alarm for each check of an instruction: the first error, else the first."""
        if not self.enabled & check:
            return
        raised = Alarm(
            self.site, check, certain and not self.tentative, text, subject, block, facts
        )
        index = self._raised(check)
        if index < 0:
            self.alarms.append(raised)
        elif raised.certain and not self.alarms[index].certain:
            self.alarms[index] = raised

    def _raised(self, check: int) -> int:
        alarms = self.alarms
        index = len(alarms) - 1
        while index >= self.path_start and alarms[index].site == self.site:
            if alarms[index].check == check:
                return index
            index -= 1
        return -1

    def has_alarm(self, check: int) -> bool:
        return self._raised(check) >= 0

    def retract(self, check: int) -> None:
        """The relations prove the check that has just raised an alarm."""
        del self.alarms[self._raised(check)]

    def confirm(self, check: int) -> None:
        """The relations show that it always fails."""
        alarm = self.alarms[self._raised(check)]
        self.alarm(check, True, alarm.text, alarm.subject, alarm.block, alarm.facts)
