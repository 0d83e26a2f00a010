"""What an experiment has to show. Drawing waits until all measuring is over."""

import statistics
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cell = str | int | float | None


class Sheet(NamedTuple):
    name: str  # of its CSV file
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    is_long: bool = False  # the page only links to it


class Plot(NamedTuple):
    name: str
    caption: str
    draw: Callable[["Axes"], None]


class Headline(NamedTuple):
    what: str
    theirs: str
    ours: str


class Section:
    def __init__(self, title: str, method: str) -> None:
        self.title = title
        self.method = method
        self.headlines: list[Headline] = []
        self.exhibits: list[Sheet | Plot] = []
        self.failures: list[str] = []  # results that should be identical, and are not

    def add(self, *exhibits: Sheet | Plot) -> None:
        self.exhibits += exhibits

    def compare(self, what: str, theirs: str, ours: str) -> None:
        self.headlines.append(Headline(what, theirs, ours))

    def require_identical(self, what: str, compared: int, differing: list[str]) -> None:
        ours = f"{compared - len(differing)} of {compared}" if compared else NOT_MEASURED
        self.compare(what, "all", ours)
        self.failures += [f"{what}: not on {name}" for name in differing]


NOT_MEASURED = "not measured"


def geometric_mean(ratios: Sequence[float]) -> float | None:
    return statistics.geometric_mean(ratios) if ratios else None


def summarised(ratios: Sequence[float]) -> str:
    if not ratios:
        return NOT_MEASURED
    if len(ratios) == 1:
        return f"{ratios[0]:.2f} (one program)"
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return f"{statistics.geometric_mean(ratios):.2f} ({len(ratios)} programs, {spread})"
