"""Puts the alarms of a merged function on each call that may lead there, if they are the caller's.

Those are the alarms in a system header, and the requirements of a contract.
"""

from __future__ import annotations

from pikos.checks.findings import Finding
from pikos.pointsto.references import address_taken
from pikos.semantics.check_sites import CheckSites
from pikos_frontend import ir


def at_user_calls(
    findings: list[Finding], check_sites: CheckSites, reached: set[int]
) -> list[Finding]:
    """One stays in its header if the user's code gets there only through a pointer."""
    if not any(finding.alarm.stays for finding in findings):
        return findings
    module = check_sites.module
    callers: dict[int, list[ir.Function]] = {}  # also those that take its address
    for function in module.functions:
        if function.defined:
            called, mentioned = module.references(function)
            for index in called + mentioned:
                callers.setdefault(index, []).append(function)
    pointed_to = {function.index for function in address_taken(module)}
    calls: dict[int, list[int]] = {}
    placed: list[Finding] = []
    moved: list[Finding] = []
    for finding in findings:
        sites: list[int] = []
        index = module.function_at(finding.alarm.site).index
        if finding.alarm.stays:
            if index not in calls:
                calls[index] = _calls_leading_to(index, callers, check_sites, reached)
            sites = calls[index]
        open_sites = [site for site in sites if not check_sites.rules_out(finding.alarm, site)]
        moved += [Finding(finding.alarm.moved_to(site), ()) for site in open_sites]
        is_assumed = finding.alarm.is_requirement() and index not in pointed_to
        placed += [] if sites or is_assumed else [finding]
        placed += [finding] if sites and finding.alarm.is_requirement() and not is_assumed else []
    return placed + moved


def _calls_leading_to(
    index: int, callers: dict[int, list[ir.Function]], check_sites: CheckSites, reached: set[int]
) -> list[int]:
    inside = {index}
    users: dict[int, ir.Function] = {}
    pending = [index]
    while pending:
        for caller in callers.get(pending.pop(), []):
            if not check_sites.is_in_library(caller.first_site):
                users[caller.index] = caller
            elif caller.index not in inside:
                inside.add(caller.index)
                pending.append(caller.index)
    return sorted(
        [
            site
            for user in users.values()
            for site, (callee, _) in check_sites.of(user).callees.items()
            if callee.index in inside and check_sites.covers(reached, site)
        ]
    )
