"""Merges the alarms of one call's paths, and decides which of them are errors."""

from __future__ import annotations

from pikos.checks.alarms import Alarm
from pikos.checks.findings import Finding
from pikos.checks.hash_consing import HashConsing
from pikos.interproc.context import CallingContext
from pikos.interproc.problems import Body
from pikos.interproc.reachability import is_surely_reached
from pikos.semantics.code import Code
from pikos.semantics.machine import NO_CUT, BlockResult
from pikos_frontend.project.client import CLIENT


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


def nodes_after(code: Code, starts: list[int]) -> set[int]:
    """Those that at least one edge leads to from these."""
    found: set[int] = set()
    pending = starts.copy()
    while pending:
        for successor in code.schedule.successors[pending.pop()]:
            if successor not in found:
                found.add(successor)
                pending.append(successor)
    return found


def merged_spans(code: Code, block_results: dict[int, BlockResult]) -> tuple[int, ...]:
    """The sites that may run after a merged call, at any depth."""
    firsts: dict[int, int] = {}
    for node, result in block_results.items():
        for index in range(len(result.callees)):
            if result.callees[index].contributions is not None:
                firsts[node] = min(firsts.get(node, NO_CUT), result.sites[index] + 1)
    for node in nodes_after(code, list(firsts)):
        firsts[node] = code.nodes[node].first_site
    reached = [node for node in firsts if node in block_results]
    return as_spans([(firsts[node], max(block_results[node].spans)) for node in reached])


def faulty_nodes(block_results: dict[int, BlockResult]) -> dict[int, list[int]]:
    """By the site of an error, or of a call that has one."""
    nodes: dict[int, list[int]] = {}
    for node, result in block_results.items():
        for alarm in result.alarms:
            if alarm.certain:
                nodes.setdefault(alarm.site, []).append(node)
        for index in range(len(result.callees)):
            if result.callees[index].has_errors:
                nodes.setdefault(result.sites[index], []).append(node)
    return nodes


def doubtful_sites(
    context: CallingContext, code: Code, body: Body, faulty: dict[int, list[int]]
) -> list[int]:
    decoded = context.call_handler.decoded
    conditions = decoded.conditions.of(code.function)
    context.called |= decoded.as_read(conditions.read)
    guesses = {site for result in body.block_results.values() for site in result.guesses}
    if code.function.name == CLIENT:  # a library's exports are there to be called
        guesses.clear()
    return [
        site
        for site, nodes in faulty.items()
        if site in guesses or not is_surely_reached(code, body.taken, conditions.vague_sites, nodes)
    ]


def as_spans(ranges: list[tuple[int, int]]) -> tuple[int, ...]:
    spans: list[int] = []
    for first, last in sorted(ranges):
        if spans and first <= spans[-1] + 1:
            spans[-1] = max(spans[-1], last)
        elif first <= last:
            spans += (first, last)
    return tuple(spans)
