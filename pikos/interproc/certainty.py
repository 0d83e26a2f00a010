"""Merges the alarms of one call's paths, and decides which of them are errors."""

from __future__ import annotations

from pikos.checks.alarms import Alarm
from pikos.checks.findings import Finding
from pikos.checks.hash_consing import HashConsing
from pikos.semantics.code import Code
from pikos.semantics.machine import BlockResult


def merge_alarms(
    hash_consing: HashConsing,
    code: Code,
    alarms: list[Alarm],
    block_results: list[BlockResult],
    reached: list[int],
) -> list[Finding]:
    """A fault is certain only if it is on every path and unrolled iteration that gets there."""
    certain: dict[int, int] = {}
    for alarm in alarms:
        if alarm.certain:
            certain[alarm.key()] = certain.get(alarm.key(), 0) + 1
    findings: list[Finding] = []
    seen: set[int] = set()
    for alarm in alarms:
        key = alarm.key()
        if key in seen and not alarm.is_printout():
            continue
        seen.add(key)
        if alarm.certain and (
            certain[key] < _paths_through(block_results, alarm.site)
            or _any_reached(code.alternatives.get(alarm.site, []), reached)
        ):
            alarm = alarm.as_warning()
        findings.append(hash_consing.finding(alarm))
    return findings


def _paths_through(block_results: list[BlockResult], site: int) -> int:
    count = 0
    for block_result in block_results:
        spans = block_result.spans
        for index in range(0, len(spans), 2):
            if spans[index] <= site <= spans[index + 1]:
                count += 1
    return count


def _any_reached(ranges: list[tuple[int, int]], reached: list[int]) -> bool:
    return any(first <= site <= last for first, last in ranges for site in reached)
