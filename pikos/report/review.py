"""What follows an analysis wherever its sources are, on the command line and in Python alike."""

from __future__ import annotations

from pikos.options import ALARMS
from pikos.report.ignoring import with_comments_applied
from pikos.report.sources import Sources
from pikos.result import Result


def annotated(result: Result, sources: Sources, fingerprints: bool = True) -> Result:
    """A fresh result that lists all its alarms, with what the sources say about them."""
    result = result._replace(stats=result.stats._replace(source_root=sources.root))
    if not any(row.status in ALARMS for row in result.checks):
        return result
    if fingerprints:
        from pikos.report.fingerprints import with_fingerprints

        # Ignored alarms are numbered too, so that a comment changes no other fingerprint.
        result = with_fingerprints(result, sources)
    return with_comments_applied(result, sources)


def for_caller(result: Result, statuses: frozenset[str]) -> Result:
    """What `pikos.analyze` returns, given a result with the rows of `statuses | ALARMS`."""
    result = annotated(result, Sources())
    rows = tuple(row for row in result.checks if row.status in statuses)
    return result._replace(checks=rows)
