"""Finding the period of an array, and folding runs together when an aggregate has too many."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos_domains.memory.runs import Runs, run_at, scalar_at, start_of
from pikos_domains.memory.sampling import join_scalars, samples
from pikos_domains.scalar import scalars
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Pointer, Undefined, Value

MOST_RUNS: Final = 256
_RUNS_AFTER_FOLDING: Final = 192  # room for many writes before the next fold
_MOST_FIELDS: Final = 32  # how many runs a period may span

# Joins the elements of `period` bytes in `start..end`, given in the order start, end, period.
Summarise = Callable[[Aggregate, int, int, int], Value]


def fold(contents: Aggregate, summarise: Summarise) -> Aggregate:
    """Something that covers `contents` with well under `MOST_RUNS` runs.

    Arrays go first, then arrays with uninitialised gaps, and last any short neighbours.
    """
    for sparse in (False, False, True):
        if len(contents.parts) > _RUNS_AFTER_FOLDING:
            contents = _fold_arrays(contents, sparse, summarise)
    while len(contents.parts) > _RUNS_AFTER_FOLDING:
        contents = _blur_neighbours(contents)
    return contents


def period_of(contents: Aggregate, start: int, end: int) -> int:
    """The shortest period with which the fields of `start..end` line up, or 1."""
    last = run_at(contents, end - 1)
    for period in _candidates(contents, start, last):
        if period <= end - start and _first_misfit(contents, start, period, last, True) > last:
            return period
    return 1


def _is_blank(part: Value, sparse: bool) -> bool:
    """Whether `part` joins with a field of any shape without spoiling it."""
    return scalars.is_zero(part) or (sparse and isinstance(part, Undefined))


def _candidates(contents: Aggregate, origin: int, last: int) -> list[int]:
    """The sizes of nearby elements, and the distances at which nearby fields recur."""
    first = run_at(contents, origin)
    found: set[int] = set()
    model: Value | None = None
    model_start = origin
    for index in range(first, min(first + _MOST_FIELDS, last) + 1):
        part = contents.parts[index]
        if _is_blank(part, True):
            continue
        start = max(start_of(contents, index), origin)
        found.add(part.size)
        if model is None:
            model, model_start = part, start
        elif _alike(model, part):
            found.add(start - model_start)
    return sorted(found)


def _alike(a: Value, b: Value) -> bool:
    return a.size == b.size and type(a) is type(b)


def _first_misfit(contents: Aggregate, origin: int, period: int, last: int, sparse: bool) -> int:
    """The first run up to `last` whose shape does not repeat that of the element at `origin`."""
    for index in range(run_at(contents, origin), last + 1):
        part = contents.parts[index]
        if _is_blank(part, sparse):
            continue
        if isinstance(part, Aggregate):
            if period % part.size != 0:
                return index
            continue
        start, end = start_of(contents, index), contents.ends[index]
        if start < origin:
            start = origin - (origin - start) % part.size
        if end - start > period and period != part.size:
            return index
        for offset in (start, end - part.size):
            phase = (offset - origin) % period
            if phase + part.size > period:
                return index
            model, within = scalar_at(contents, origin + phase)
            if not _is_blank(model, sparse) and (within != 0 or not _alike(model, part)):
                return index
    return last + 1


def _longest_array(contents: Aggregate, first: int, sparse: bool) -> tuple[int, int]:
    """The last run and the period of the array that starts at run `first`. The period may be 0."""
    origin = start_of(contents, first)
    last = len(contents.parts) - (2 if contents.size == UNBOUNDED else 1)
    best_last, best_period, best_saving = first, 0, 0
    if _is_blank(contents.parts[first], True):
        return best_last, best_period
    for period in _candidates(contents, origin, last):
        if origin + 2 * period > contents.size:
            break
        reach = _first_misfit(contents, origin, period, last, sparse) - 1
        while reach > first and _is_blank(contents.parts[reach], True):
            reach -= 1
        whole = (contents.ends[max(reach, first)] - origin) // period * period
        if reach <= first or whole < 2 * period:
            continue
        # The runs of one element stay, so a multiple of the true period saves fewer.
        saving = reach - run_at(contents, origin + period - 1)
        if saving > best_saving:
            best_last, best_period, best_saving = reach, period, saving
    return best_last, best_period


def _fold_arrays(contents: Aggregate, sparse: bool, summarise: Summarise) -> Aggregate:
    arrays: list[tuple[int, int, int, int]] = []
    index = 0
    while index < len(contents.parts):
        last, period = _longest_array(contents, index, sparse)
        if period != 0:
            start = start_of(contents, index)
            end = start + (contents.ends[last] - start) // period * period
            arrays.append((index - last, start, end, period))
        index = last + 1
    excess = len(contents.parts) - _RUNS_AFTER_FOLDING
    chosen: list[tuple[int, int, int]] = []
    for change, start, end, period in sorted(arrays):  # the longest first
        if excess > 0:
            chosen.append((start, end, period))
            excess += change
    runs = Runs()
    for start, end, period in sorted(chosen):
        runs.add_slice(contents, runs.size, start)
        runs.add(end - start, summarise(contents, start, end, period))
    runs.add_slice(contents, runs.size, contents.size)
    return runs.finish()


def _blur_neighbours(contents: Aggregate) -> Aggregate:
    """Turn the pairs of runs that have least to lose into runs of bytes."""
    parts = contents.parts
    pairs: list[tuple[bool, int, int]] = []
    for index in range(0, len(parts) - 1, 2):
        length = contents.ends[index + 1] - start_of(contents, index)
        precious = _is_precious(parts[index]) or _is_precious(parts[index + 1])
        pairs.append((precious or length > UNBOUNDED // 2, length, index))
    cheapest = sorted(pairs)[: len(parts) - _RUNS_AFTER_FOLDING]
    runs = Runs()
    for index in sorted([pair[2] for pair in cheapest]):
        start, end = start_of(contents, index), contents.ends[index + 1]
        runs.add_slice(contents, runs.size, start)
        runs.add(end - start, join_scalars(samples(contents, start, end - 1, 1, 1, False)))
    runs.add_slice(contents, runs.size, contents.size)
    return runs.finish()


def _is_precious(part: Value) -> bool:
    return isinstance(part, Aggregate) or (isinstance(part, Pointer) and part.size > 1)
