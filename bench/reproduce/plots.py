"""The kinds of plot. Each function gives a drawing that waits for its axes."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.ticker import Locator

Drawing = Callable[["Axes"], None]
Points = Sequence[tuple[float, float]]

_GUIDE: dict[str, Any] = {"color": "0.55", "linewidth": 0.8, "zorder": 0}
_MARKERS = "os^Dv"
_DASHES = ("-", "--", ":", "-.")


def log_scatter(
    series: Mapping[str, Points], x_label: str, y_label: str, guides: Mapping[str, float]
) -> Drawing:
    """A guide is the line y = factor * x."""

    def draw(axes: "Axes") -> None:
        values = [value for points in series.values() for point in points for value in point]
        low, high = min(values) / 1.6, max(values) * 1.6
        for at, (label, points) in enumerate(series.items()):
            marker = _MARKERS[at % len(_MARKERS)]
            axes.scatter(*zip(*points, strict=True), label=label, marker=marker, alpha=0.75)
        for at, (label, factor) in enumerate(guides.items()):
            line = ([low, high], [low * factor, high * factor])
            axes.plot(*line, label=label, linestyle=_DASHES[at % len(_DASHES)], **_GUIDE)
        axes.set(xscale="log", yscale="log", xlim=(low, high), ylim=(low, high))
        axes.set(xlabel=x_label, ylabel=y_label)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(_log_ticks(high / low))
        _label_plainly(axes)
        axes.legend()

    return draw


def histogram(values: Sequence[float], width: float, x_label: str) -> Drawing:
    def draw(axes: "Axes") -> None:
        first, last = math.floor(min(values) / width), math.floor(max(values) / width)
        edges = [at * width for at in range(first - 1, last + 3)]
        axes.hist(values, edges, edgecolor="white")
        axes.set(xlabel=x_label, ylabel="programs")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]

    return draw


def boxes_and_violins(groups: Mapping[int, Sequence[float]], x_label: str, y_label: str) -> Drawing:
    def draw(axes: "Axes") -> None:
        for at, values in enumerate(groups.values()):
            axes.boxplot(values, positions=[at - 0.17], widths=0.22, manage_ticks=False)
            if len(set(values)) > 1:  # else there is no density to estimate
                violin = axes.violinplot([values], [at + 0.17], widths=0.3, showextrema=False)
                violin["bodies"][0].set_facecolor("C0")  # type: ignore[index]
        axes.set_xticks(range(len(groups)), list(map(str, groups)))
        axes.axhline(1, **_GUIDE)
        axes.set(xlabel=x_label, ylabel=y_label, xlim=(-0.6, len(groups) - 0.4))

    return draw


def lines(
    series: Mapping[str, Points], x_label: str, y_label: str, is_log: bool = False
) -> Drawing:
    def draw(axes: "Axes") -> None:
        drawn = []
        for at, points in enumerate(series.values()):
            marker = _MARKERS[at % len(_MARKERS)] if len(points) < 10 else ""
            drawn += axes.plot(*zip(*points, strict=True), marker=marker, markersize=4)
        axes.set(xlabel=x_label, ylabel=y_label)
        if is_log:
            axes.set(xscale="log", yscale="log")
            axes.set_xticks(sorted({x for points in series.values() for x, _ in points}))
            _label_plainly(axes)
            low, high = axes.get_ylim()
            axes.yaxis.set_major_locator(_log_ticks(high / low))
        else:
            axes.set_ylim(bottom=0)
        axes.legend(drawn, list(series))  # as arguments, even a name that starts with _ is shown

    return draw


def at_least(values: Sequence[float], x_label: str) -> Drawing:
    def draw(axes: "Axes") -> None:
        axes.step(sorted(values), range(len(values), 0, -1), where="pre", marker="o", markersize=4)
        axes.set(xlabel=x_label, ylabel="programs with at least this", ylim=(0, None))
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]

    return draw


def bars(
    labels: Sequence[str], series: Mapping[str, Sequence[float]], x_label: str, guide: float | None
) -> Drawing:
    def draw(axes: "Axes") -> None:
        height = 0.8 / len(series)
        for at, (name, values) in enumerate(series.items()):
            places = [row - 0.4 + (at + 0.5) * height for row in range(len(labels))]
            axes.barh(places, values, height, label=name)
        axes.set_yticks(range(len(labels)), labels)
        axes.invert_yaxis()
        axes.set(xlabel=x_label)
        if guide is not None:
            axes.axvline(guide, **{**_GUIDE, "zorder": 2, "color": "0.2"})
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=len(series))

    return draw


def _log_ticks(span: float) -> "Locator":
    from matplotlib.ticker import LogLocator, MaxNLocator

    if span < 6:
        return MaxNLocator(6, steps=[1, 2, 5, 10])
    return LogLocator(subs=(1, 2, 5) if span < 1000 else (1,))


def _label_plainly(axes: "Axes") -> None:
    """100 on a logarithmic axis, not a power of ten."""
    from matplotlib.ticker import FuncFormatter, NullFormatter

    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
