"""Solves the table for one plan, in rounds whose outcomes are joined in the order of their keys.

Inputs go down the call graph first, since no caller waits for a result. Then results go up. A
result that was too small a guess is widened, and its readers run again. In the first pass each
guess is also replaced once by what the analysis has found, which is mostly far better.
"""

from __future__ import annotations

from collections.abc import Callable
from hashlib import blake2b
from typing import Final, final

from pikos.checks.findings import NO_SITE, Findings, side_by_side
from pikos.interproc.contributions import Contribution, joined
from pikos.interproc.inliner import Inliner
from pikos.interproc.memo import equal_arguments
from pikos.interproc.plan import Key
from pikos.interproc.problems import DIGEST_SIZE
from pikos.interproc.results import Result, Results, guess_for
from pikos.interproc.summary import Summary
from pikos.interproc.table.entries import active_functions, facts_on_entry
from pikos.interproc.table.levels import Levels
from pikos.interproc.table.localisation import Localiser
from pikos.interproc.table.rounds import Round
from pikos_domains.memory.tree import WIDEN, WIDEN_TO_HINTS
from pikos_domains.state import NOTHING_DEMOTED, State, join_states, state_includes, widen_states

ROOT: Final[Key] = (-1, (), ())  # the entry points


_MOST_SPLITS: Final = 4  # entries of one function, for the blocks that it is given to initialise
_RELATIONAL_WIDENINGS: Final = 8  # then it drops the relations, which ends whatever the domain does
_NO_INPUT: Final = State([], None, NOTHING_DEMOTED)
_STEPS_PER_LINE: Final = 20  # a first guess, for the schedule


@final
class Entry:
    def __init__(self, key: Key) -> None:
        self.key = key
        self.keys: list[Key] = []  # of the calls that it serves
        self.given = _NO_INPUT
        self.growths = 0  # that made it run again
        self.summary: Summary | None = None
        self.passed: dict[Key, Contribution] = {}  # on `given`
        self.may_descend = False


@final
class Table:
    """`analyse_roots` gives a summary with findings, steps and reads."""

    def __init__(
        self, inliner: Inliner, analyse_roots: Callable[[], Summary], descends: bool
    ) -> None:
        self.inliner = inliner
        self.results = inliner.merged_calls.results
        self.descends = descends
        self.root = Entry(ROOT)
        self.entries: dict[Key, Entry] = {ROOT: self.root}  # several keys may share one
        self._analyse_roots = analyse_roots
        self._levels = Levels(inliner.graph, inliner.plan)
        program = inliner.program
        follows_threads = program.sharing is not None and not program.sharing.is_coarse
        self._localiser = Localiser(program, inliner.merged_calls.effects, follows_threads)
        self._splits: dict[int, int] = {}
        self._readers: dict[Key, set[Key]] = {}
        self._grown = self._levels.downwards()  # their inputs have
        self._unsettled = self._levels.upwards()  # they have read an old result, or may descend
        self._stale: set[Key] = set()

    def solve(self) -> None:
        self._run([ROOT])
        while self._grown.has_keys() or self._unsettled.has_keys():
            while self._grown.has_keys():
                for keys in self._grown.turn():
                    self._run([key for key in keys if not self._passes_on(self.entries[key])])
            for keys in self._unsettled.turn():
                self._run([key for key in keys if not self._is_current(self.entries[key])])
                for entry in [self.entries[key] for key in keys]:
                    if entry.may_descend:
                        entry.may_descend = False
                        self._publish(entry, True)

    def _is_current(self, entry: Entry) -> bool:
        summary = entry.summary
        if summary is None or entry.key in self._stale:
            return False
        return entry.key == ROOT or self._serves(summary, entry.key[0], entry.given)

    def _passes_on(self, entry: Entry) -> bool:
        """Its input may have grown only in blocks that it merely hands to other entries."""
        if not self._is_current(entry):
            return False
        self._give(entry, self._passed_by(entry))
        return True

    def _serves(self, summary: Summary, number: int, given: State) -> bool:
        return (
            summary.holds_for(given.memory)
            and equal_arguments(summary.arguments, given.registers)
            and summary.facts == facts_on_entry(self.inliner, number, given)
            and summary.holds_among(active_functions(self.inliner, number, given.memory))
        )

    def _run(self, keys: list[Key]) -> None:
        entries = [self.entries[key] for key in keys if key != ROOT]
        summaries = self._round(entries) if entries else []
        if ROOT in keys:
            entries.append(self.root)
            summaries.append(self._analyse_roots())
        self._stale.difference_update(keys)
        for entry, summary in zip(entries, summaries, strict=True):
            entry.summary = summary
            for key in summary.reads:
                self._readers.setdefault(key, set()).add(entry.key)
        passed = [self._passed_by(entry) for entry in entries]  # before any input grows
        for entry, contributions in zip(entries, passed, strict=True):
            self._give(entry, contributions)
        for entry in entries:
            if not entry.may_descend:
                self._publish(entry, False)

    def _round(self, entries: list[Entry]) -> list[Summary]:
        """The costliest go to the two ends, from which the owner and its peers take their work."""
        steps = [self._steps_of(entry) for entry in entries]
        ranked = sorted(range(len(entries)), key=steps.__getitem__, reverse=True)
        order = ranked[1::2] + ranked[::2][::-1]
        numbers = [entries[at].key[0] for at in order]
        round = Round(self.inliner, numbers, [steps[at] for at in order])
        summaries = dict(zip(order, round.solve([entries[at].given for at in order]), strict=True))
        return [summaries[at] for at in range(len(entries))]

    def _steps_of(self, entry: Entry) -> int:
        if entry.summary is not None:
            return entry.summary.steps
        functions = self.inliner.graph.functions
        number = entry.key[0]
        return _STEPS_PER_LINE * (functions[number].line_count if number < len(functions) else 1)

    def _passed_by(self, entry: Entry) -> dict[Key, Contribution]:
        assert entry.summary is not None
        return joined(entry.summary.findings_on(entry.given.memory).contributions)

    def _give(self, caller: Entry, contributions: dict[Key, Contribution]) -> None:
        before, caller.passed = caller.passed, contributions
        functions = self.inliner.graph.functions
        for key, contribution in contributions.items():
            if key in before and state_includes(before[key].state, contribution.state):
                continue
            entry = self.entries.get(key) or self._admit(key)
            function = functions[key[0]] if key[0] < len(functions) else None
            state = self._localiser.over(entry.given.memory, contribution.state, function)
            if entry.given is _NO_INPUT:
                entry.given = state
            elif not state_includes(entry.given, state):
                self._grow(entry, join_states(entry.given, state))

    def _admit(self, key: Key) -> Entry:
        own = key
        if key[2]:
            self._splits[key[0]] = self._splits.get(key[0], 0) + 1
            own = key if self._splits[key[0]] <= _MOST_SPLITS else (key[0], key[1], ())
        entry = self.entries.get(own)
        if entry is None:
            entry = self.entries[own] = Entry(own)
            entry.keys.append(own)
            entry.may_descend = self.descends
            self._grown.add(own)
        if key != own:
            self.entries[key] = entry
            entry.keys.append(key)
        if entry.may_descend or entry.summary is not None:
            entry.may_descend = entry.may_descend or key != own
            self._unsettled.add(own)
        return entry

    def _grow(self, entry: Entry, larger: State) -> None:
        """It widens only what has made the entry run again."""
        summary, number = entry.summary, entry.key[0]
        if summary is not None and not self._serves(summary, number, larger):
            entry.growths += int(self._serves(summary, number, entry.given))
            if entry.growths > 1:
                larger = self._widened(entry, larger)
        entry.given = larger
        self._grown.add(entry.key)

    def _widened(self, entry: Entry, larger: State) -> State:
        """Each step runs every entry of a recursion again, so thresholds get only one."""
        given, is_hinted = entry.given, entry.growths == 2
        stops: list[int] = []
        if is_hinted and given.registers:
            stops = self.inliner.decoded.code_of(entry.key[0]).call_thresholds
        thresholds: list[list[int] | None] = [stops] * len(given.registers)
        widened = widen_states(given, larger, thresholds, WIDEN_TO_HINTS if is_hinted else WIDEN)
        if given.relations is not None and entry.growths <= _RELATIONAL_WIDENINGS:
            widened.relations = widen_states(given, larger, thresholds, WIDEN_TO_HINTS).relations
        return widened

    def _publish(self, entry: Entry, replaces: bool) -> None:
        found = None if entry.summary is None else entry.summary.result
        for key in entry.keys if found is not None else []:
            assert found is not None
            guess = self.results.of(key)
            if replaces and self.descends:
                if found.digest() != guess.digest():
                    self._revise(key, found)
            elif not guess.includes(found):
                self._revise(key, guess.widen(found))

    def _revise(self, key: Key, result: Result) -> None:
        self.results.set(key, result)
        for reader in self._readers.get(key, ()):
            self._stale.add(reader)
            self._unsettled.add(reader)

    def called(self) -> dict[Key, tuple[Key, tuple[int, ...]]]:
        """The entries that final states call, each with its first caller and the sites between."""
        callers: dict[Key, tuple[Key, tuple[int, ...]]] = {}
        pending = [self.root]
        for caller in pending:
            for key, contribution in caller.passed.items():
                entry = self.entries[key]
                if entry.key not in callers:
                    callers[entry.key] = (caller.key, contribution.chain)
                    pending.append(entry)
        return callers

    def findings(self) -> Findings:
        """Each entry's hang below the first call that reaches it."""
        below: dict[Key, list[Findings]] = {}
        digests: list[bytes] = []
        for key, (caller, chain) in reversed([(ROOT, (ROOT, ())), *self.called().items()]):
            summary = self.entries[key].summary
            if summary is None:  # after a stop
                continue
            digests.append(summary.findings.digest)
            findings = side_by_side([summary.findings, *reversed(below.pop(key, []))])
            for site in reversed(chain):
                if site != NO_SITE:
                    findings = Findings((), [], [site], [findings], b"")
            below.setdefault(caller, []).append(findings)
        digest = blake2b(b"".join(digests), digest_size=DIGEST_SIZE).digest()
        return side_by_side(below.get(ROOT, []), digest)

    def guesses(self, keeps_deeds: bool) -> Results:
        """For the next pass, whose keys and inputs are mostly like these."""
        guesses: dict[Key, Result] = {}
        for own in sorted(self.called()):
            for key in self.entries[own].keys:
                result = guesses[key] = self.results.of(key)
                if key[1]:  # its deeds hold for these threads and locks
                    result = Result(result.exits, result.overlays, frozenset())
                    guesses[key] = guesses[key] if keeps_deeds else result
                vague = Result(None, result.overlays, result.deeds)
                for blocks, guess in ((key[2], result), (None, vague)):
                    place = guess_for(key[0], blocks)
                    guesses[place] = guesses[place].widen(guess) if place in guesses else guess
        results = Results()
        for key, guess in guesses.items():
            results.set(key, guess)
        return results
