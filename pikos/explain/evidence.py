"""What the alarms of the whole run tell of the values that the analysis had."""

from __future__ import annotations

from typing import Final, final

from pikos.checks import boa, dfa, fca, handle, kinds, sound
from pikos.checks.alarms import Alarm
from pikos.explain.routines import Routine
from pikos_frontend import ir

_OF_WILD_POINTERS: Final = frozenset(
    [
        boa.UNKNOWN_TARGET,
        dfa.UNKNOWN_ORIGIN,
        fca.UNKNOWN_TARGET,
        handle.UNKNOWN_HANDLE,
        sound.WILD_CALL,
        sound.WILD_FREE,
        sound.WILD_WRITE,
    ]
)

# What the accesses through one pointer have shown.
_USED: Final = 1
_WILD: Final = 2
_NULL: Final = 4


def is_of_wild_pointer(alarm: Alarm) -> bool:
    return alarm.text in _OF_WILD_POINTERS


@final
class Evidence:
    def __init__(self, alarms: list[Alarm], enabled: int) -> None:
        self.enabled = enabled
        self.wild = {alarm.site for alarm in alarms if is_of_wild_pointer(alarm)}
        self.null = {alarm.site for alarm in alarms if alarm.check == kinds.NULLITY}
        self._shown: dict[Routine, dict[ir.Operand, int]] = {}

    def is_wild(self, routine: Routine, pointer: ir.Operand) -> bool:
        return self._of(routine, pointer) & _WILD != 0

    def is_followed(self, routine: Routine, pointer: ir.Operand) -> bool:
        """The analysis knew its targets at every access."""
        return self.enabled & kinds.BOA != 0 and self._of(routine, pointer) & ~_NULL == _USED

    def is_never_null(self, routine: Routine, pointer: ir.Operand) -> bool:
        return self.enabled & kinds.NULLITY != 0 and self._of(routine, pointer) == _USED

    def _of(self, routine: Routine, pointer: ir.Operand) -> int:
        """A pointer has its alarm at the first access alone, so all of them count."""
        shown = self._shown.get(routine)
        if shown is None:
            shown = self._shown[routine] = {}
            for site, access in routine.instructions.items():
                if isinstance(access, ir.Access):
                    base = routine.base(access.operands[0])
                    flags = _USED | _WILD * (site in self.wild) | _NULL * (site in self.null)
                    shown[base] = shown.get(base, 0) | flags
        return shown.get(routine.base(pointer), 0)
