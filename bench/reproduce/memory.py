"""The memory paper's two tasks, on the WTO and on the WPO with two processes."""

from typing import NamedTuple

from bench.reproduce import plots
from bench.reproduce.exhibits import Cell, Plot, Section, Sheet, summarised
from bench.reproduce.lab import Figures, Lab, SetUp, median_of
from bench.tools import LONG_SECONDS, MIB

_ENGINES = {"WTO": "--solver wto", "WPO, 2 processes": "-j 2"}
_MODES = ("keep", "optimal")
_LEAST_MIB = 0.1  # less is noise, and a ratio needs more than zero


class Task(NamedTuple):
    name: str
    meaning: str
    flags: str
    quick_scale: float  # of the generated programs
    full_scales: tuple[float, ...]
    papers_ratio: str
    papers_speedup: str


ASSERTIONS = Task(
    "T1", "assertions", "-a prover -d var-pack-dbm-congruence", 0.07, (1,), "0.041", "1.29"
)
OVERFLOWS = Task("T2", "buffer overflows", "-a boa -d interval", 1, (16,), "0.437", "1.08")


class _Measure(NamedTuple):
    name: str
    key: str
    unit: str

    def of(self, runs: list[Figures]) -> float:
        value = median_of(runs, self.key)
        return max(value / MIB, _LEAST_MIB) if self.unit == "MiB" else value


_WHOLE = _Measure("whole process", "peak_bytes", "MiB")
_ABOVE = _Measure("above the loaded program", "growth_bytes", "MiB")
_TIME = _Measure("time", "seconds", "s")


class _Pair(NamedTuple):
    program: str
    keep: list[Figures]
    optimal: list[Figures]

    def both(self, measure: _Measure) -> tuple[float, float]:
        return measure.of(self.keep), measure.of(self.optimal)

    def ratio(self, measure: _Measure) -> float:
        """The memory reduction ratio, or the speed-up."""
        keep, optimal = self.both(measure)
        return keep / optimal if measure is _TIME else optimal / keep


def run(lab: Lab, task: Task) -> Section:
    section = Section(
        f"Memory paper, {task.name}: {task.meaning}",
        f"--memory optimal against --memory keep, with {task.flags}. The memory reduction ratio "
        "(MRR) is the first's peak over the second's. The whole process includes Python and the "
        "reading of the bitcode. What lies above the loaded program includes decoded functions, "
        "memoised calls and findings. Our baseline is much leaner than the paper's: it keeps a "
        "function's invariants only until that call returns, and its states share their structure.",
    )
    set_ups = [
        SetUp(f"{task.flags} {engine} --memory {mode}", samples_densely=True)
        for engine in _ENGINES.values()
        for mode in _MODES
    ]
    pairs: dict[str, list[_Pair]] = {engine: [] for engine in _ENGINES}
    differing = []
    for program in lab.programs(task.quick_scale, task.full_scales):
        runs = lab.alternate(program, set_ups, lab.limits.runs)
        if runs is not None:
            for engine, keep, optimal in zip(_ENGINES, runs[::2], runs[1::2], strict=True):
                pairs[engine].append(_Pair(program.name, keep, optimal))
            if len({figures["result"] for each in runs for figures in each}) > 1:
                differing.append(program.name)
    compared = len(pairs["WTO"])
    section.require_identical(f"{task.name}: programs with identical results", compared, differing)
    for engine, found in pairs.items():
        _add_headlines(section, task, engine, found)
    if compared:
        _add_exhibits(section, task.name.lower(), pairs)
    return section


def _add_headlines(section: Section, task: Task, engine: str, found: list[_Pair]) -> None:
    long = [pair for pair in found if _TIME.of(pair.keep) >= LONG_SECONDS]
    figures = [
        ("MRR, whole process", task.papers_ratio, _WHOLE, found),
        (f"MRR, whole process, runs of {LONG_SECONDS} s or more", task.papers_ratio, _WHOLE, long),
        (f"MRR, {_ABOVE.name}", "", _ABOVE, found),
        ("speed-up", task.papers_speedup, _TIME, found),
    ]
    for what, theirs, measure, chosen in figures:
        ours = summarised([pair.ratio(measure) for pair in chosen])
        section.compare(f"{task.name}, {engine}: {what}", theirs if engine == "WTO" else "", ours)


def _add_exhibits(section: Section, task: str, pairs: dict[str, list[_Pair]]) -> None:
    measures = {"memory": _WHOLE, "memory-above": _ABOVE, "time": _TIME}
    headings = ["program", "engine"]
    for name, measure in measures.items():
        series = {engine: [pair.both(measure) for pair in found] for engine, found in pairs.items()}
        keep, optimal = (f"{mode}, {measure.unit}" for mode in _MODES)
        drawing = plots.log_scatter(series, keep, optimal, {"no difference": 1})
        caption = "Time of the whole run" if measure is _TIME else f"Peak memory, {measure.name}"
        section.add(Plot(f"{task}-{name}", caption, drawing))
        headings += [f"{measure.name}: {keep}", optimal, "speed-up" if measure is _TIME else "MRR"]
    largest = max(pairs["WTO"], key=lambda pair: _ABOVE.of(pair.keep)).program
    timelines = {
        f"{engine}: {mode}": [(0, 0), *[(at, size / MIB) for at, size in runs[0]["timeline"]]]
        for engine, found in pairs.items()
        for pair in found
        if pair.program == largest
        for mode, runs in zip(_MODES, (pair.keep, pair.optimal), strict=True)
    }
    rows: list[list[Cell]] = [
        [pair.program, engine]
        + [cell for each in measures.values() for cell in (*pair.both(each), pair.ratio(each))]
        for engine, found in pairs.items()
        for pair in found
    ]
    drawing = plots.lines(timelines, "seconds", "MiB, all processes")
    section.add(
        Plot(f"{task}-timeline", f"Sampled memory over time on {largest}", drawing),
        Sheet(task, "Memory and time", headings, rows),
    )
