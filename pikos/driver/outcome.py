"""What the analysis of one module gives."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from pikos.result import Row, Summary

if TYPE_CHECKING:
    from pikos.checks.findings import Observations


class Outcome(NamedTuple):
    summary: Summary
    checks: tuple[Row, ...]
    digest: str | None
    notes: tuple[str, ...]
    fixpoint_seconds: float
    delegated_tasks: int
    observations: Observations | None = None  # of `Options.probes`
    complete: bool = True

    @staticmethod
    def of_nothing(*notes: str) -> Outcome:
        return Outcome(Summary(0, 0, 0, 0), (), None, notes, 0.0, 0, None, False)
