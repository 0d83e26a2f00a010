"""The alarms that share a cause, ranked with the likely faults first."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from pikos.causes import CAUSES, OTHER
from pikos.result import AFTER_MERGING, Row, Step

_RANKS: Final = {kind: rank for rank, kind in enumerate(CAUSES)}
_IF_MERGED: Final = " Only merged calls lead here, so a higher --precision may prove it safe."


class Group(NamedTuple):
    name: str
    kind: str
    rows: list[Row]

    @property
    def cause(self) -> Step:
        row = self.rows[0]
        own = Step(row.file, row.line, row.column, row.message, row.function, row.directory)
        return row.trace[0] if row.trace else own

    @property
    def errors(self) -> int:
        return sum(row.status == "error" for row in self.rows)

    @property
    def is_merged(self) -> bool:
        return all(row.message.endswith(AFTER_MERGING) for row in self.rows)

    @property
    def title(self) -> str:
        return CAUSES[self.kind][0]

    @property
    def advice(self) -> str:
        advice = CAUSES[self.kind][1]
        return advice + _IF_MERGED * (self.is_merged and "--precision" not in advice)


def groups_of(rows: Iterable[Row]) -> list[Group]:
    """A result of an earlier release has none, and one of a later release may have new kinds."""
    groups: dict[str, Group] = {}
    for row in rows:
        if row.group is not None:
            if row.group not in groups:
                kind = row.group.partition(":")[0]
                groups[row.group] = Group(row.group, kind if kind in CAUSES else OTHER, [])
            groups[row.group].rows.append(row)
    return sorted(groups.values(), key=_rank)


def _rank(group: Group) -> tuple[bool, bool, int, int]:
    return not group.errors, group.is_merged, _RANKS[group.kind], -len(group.rows)
