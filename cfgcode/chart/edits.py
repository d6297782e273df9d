"""The nearest codeword in edit distance: the error-correcting parse of Aho and Peterson, on a fixed tree.

A *cut* is a place between two letters of the codeword, or at an end. An alignment gives each cut a place in
the received word, and their difference is its *drift*. The chart holds, for each state and each pair of
drifts at the ends of its span, the fewest edits that turn a word of the state into what was received there.

Drift runs from 0 at the first cut to the difference of the lengths at the last. Only a *band* of drifts is
tried: those between these two, and `slack` more on each side. To leave the band takes 2 (slack + 1) edits
beyond the difference, so a codeword that needs no more is proved nearest. Otherwise the band is widened.
"""

from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.chart import lowering
from cfgcode.chart import program as p
from cfgcode.chart.productions import choice_count, production, reader
from cfgcode.chart.program import Program
from cfgcode.chart.running import require_fit
from cfgcode.codes.reordering import in_transmission_order
from cfgcode.errors import TooLargeError, in_bytes, in_figures
from cfgcode.files.letters import PAST_THE_END
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import spans
from cfgcode.kernels.compiling import helper, kernel
from cfgcode.kernels.threads import interruptibly
from cfgcode.method import SHORTCUT_BUDGET, Found, Method, Task

_FAR = 2**29  # two of these add without overflow
_STEP = 100  # the operations of a budget that take as long as one sum and comparison here

# Columns of a band's `sites`: its first cell, its two cuts, and how many drifts each of those has.
_CELL, _START, _STOP, _STARTS, _STOPS = range(5)


class _Band(NamedTuple):
    sites: Ints
    lowest: Ints  # for each cut, its first place in the received word
    cells: float
    operations: float


class Aligned(NamedTuple):
    """Letter i of a codeword stands for the received letters from `places[i]` up to `places[i + 1]`."""

    codewords: Bits
    places: Ints
    edits: Ints
    gaps: Floats
    operations: Ints
    rounds: Ints


@helper
def _fill_leaves(sites: Ints, lowest: Ints, word: Ints, letters: int, chart: Ints) -> None:
    """A letter that stands for none was lost. Of several, it is kept or changed, and the rest were added."""
    for leaf in range(len(lowest) - 1):
        cell = sites[leaf, _CELL]
        for letter in range(letters):
            for start in range(lowest[leaf], lowest[leaf] + sites[leaf, _STARTS]):
                found = start
                while found < len(word) and found < lowest[leaf + 1] + sites[leaf, _STOPS]:
                    if word[found] == letter or word[found] == letters:
                        break
                    found += 1
                for stop in range(lowest[leaf + 1], lowest[leaf + 1] + sites[leaf, _STOPS]):
                    chart[cell] = (
                        _FAR if stop < start else 1 if stop == start else stop - start - (found < stop)
                    )
                    cell += 1


@helper
def _fill_branch(program: Program, index: int, sites: Ints, own: Ints, chart: Ints) -> None:
    step = program.steps[index]
    rules, left, right = reader(program, step), sites[step[p.LEFT_SITE]], sites[step[p.RIGHT_SITE]]
    starts, stops, middles = own[_STARTS], own[_STOPS], left[_STOPS]
    is_single = left[_STARTS] == 0 or right[_STARTS] == 0
    for state in range(program.forms[step[p.FORM], p.STATES]):
        out = own[_CELL] + state * starts * stops
        for cell in range(out, out + starts * stops):
            chart[cell] = _FAR
        for choice in range(choice_count(rules, state)):
            a, b, _ = production(rules, state, choice)
            if is_single:
                source = left[_CELL] + right[_CELL] + (a + b) * starts * stops
                for cell in range(starts * stops):
                    chart[out + cell] = min(chart[out + cell], chart[source + cell])
                continue
            for start in range(starts):
                for middle in range(middles):
                    first = chart[left[_CELL] + (a * starts + start) * middles + middle]
                    source, target = right[_CELL] + (b * middles + middle) * stops, out + start * stops
                    for stop in range(stops if first < _FAR else 0):
                        chart[target + stop] = min(chart[target + stop], first + chart[source + stop])


@helper
def _trace_branch(
    program: Program, index: int, sites: Ints, own: Ints, chart: Ints, state: int, states: Ints, drifts: Ints
) -> None:
    """Find again a production and a drift between its children that give the state's value."""
    step = program.steps[index]
    rules, left, right = reader(program, step), sites[step[p.LEFT_SITE]], sites[step[p.RIGHT_SITE]]
    starts, stops, middles = own[_STARTS], own[_STOPS], left[_STOPS]
    start, stop = drifts[own[_START]], drifts[own[_STOP]]
    value = chart[own[_CELL] + (state * starts + start) * stops + stop]
    for choice in range(choice_count(rules, state)):
        a, b, _ = production(rules, state, choice)
        states[step[p.LEFT_SITE]], states[step[p.RIGHT_SITE]] = a, b
        if left[_STARTS] == 0 or right[_STARTS] == 0:
            if chart[left[_CELL] + right[_CELL] + ((a + b) * starts + start) * stops + stop] == value:
                return
            continue
        for middle in range(middles):
            first = chart[left[_CELL] + (a * starts + start) * middles + middle]
            if first + chart[right[_CELL] + (b * middles + middle) * stops + stop] == value:
                drifts[left[_STOP]] = middle
                return


@kernel
def _parse(
    program: Program,
    sites: Ints,
    lowest: Ints,
    words: Ints,
    letters: int,
    chart: Ints,
    states: Ints,
    codewords: Bits,
    drifts: Ints,
    edits: Ints,
) -> None:
    """`drifts` and `states` come zeroed. Each drift is counted from its cut's lowest."""
    first = len(sites) - len(program.steps)
    for word in range(len(words)):
        _fill_leaves(sites, lowest, words[word], letters, chart)
        for index in range(len(program.steps)):
            _fill_branch(program, index, sites, sites[first + index], chart)
        edits[word] = chart[sites[len(sites) - 1, _CELL]]
        for index in range(len(program.steps) - 1, -1, -1):
            own, state = sites[first + index], states[first + index]
            _trace_branch(program, index, sites, own, chart, state, states, drifts[word])
        for leaf in range(codewords.shape[1]):
            codewords[word, leaf] = states[leaf]


def _band(grammar: Grammar, heard: int, slack: int) -> _Band:
    """For received words of so many letters. The empty child has no drifts and no cells."""
    tree, length, cuts = grammar.tree, grammar.length, np.arange(grammar.length + 1)
    lowest = (cuts + min(0, heard - length) - slack).clip(0, heard)
    highest = (cuts + max(0, heard - length) + slack).clip(0, heard)
    highest[0], lowest[-1] = 0, heard
    starts = np.concatenate([cuts, tree.start])
    stops = starts + np.array(spans(grammar.nodes))[tree.site_nodes()]
    sites = np.column_stack(
        [starts, starts, stops, *((highest - lowest + 1)[each] for each in (starts, stops))]
    )
    sites[length] = 0
    pairs = sites[:, _STARTS].astype(float) * sites[:, _STOPS]
    cells = lowering.site_sizes(grammar) * pairs
    sites[:, _CELL] = np.where(cells > 0, np.cumsum(cells) - cells, 0).clip(max=2.0**62)
    productions = np.array([node.rules.productions for node in grammar.nodes])[tree.node]
    middles = np.where(tree.right == length, 1, sites[tree.left, _STOPS].clip(min=1))
    steps = (productions * pairs[tree.first_branch :] * middles).sum() + cells.sum()
    return _Band(sites, lowest, float(cells.sum()), _STEP * float(steps))


class EditParse(Method):
    """Its values are the received letters, filled up with `PAST_THE_END`. Weights count for nothing."""

    def __init__(self, grammar: Grammar, memory: int) -> None:
        super().__init__(grammar, memory)
        self._ordered = in_transmission_order(grammar, False)
        if self._ordered is not grammar:
            self._ordered = attrs.evolve(self._ordered, name=grammar.name)
        require_fit(self._ordered, memory, "on the edit channel, a parse", "Use a smaller code.")

    @property
    def applies(self) -> bool:
        return True

    def cost(self, words: int) -> float:
        return 10.0 * self._ordered.operations

    def piece(self, task: Task) -> int:
        return max(1, min(2**22 // (self._ordered.operations + 1), 2**17 // self.grammar.length))

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        found = self.aligned(values, task.budget)
        return Found(
            found.codewords, None, found.edits.astype(float), found.operations, found.rounds, found.gaps
        )

    def aligned(self, values: Floats, budget: int) -> Aligned:
        count, length, heard = len(values), self.grammar.length, (values != PAST_THE_END).sum(axis=1)
        found = Aligned(
            np.empty((count, length), np.uint8),
            np.empty((count, length + 1), np.int64),
            np.empty(count, np.int64),
            np.empty(count),
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
        )
        for own in np.unique(heard).tolist():
            waiting, slack, left = np.flatnonzero(heard == own), 0, float(budget)
            while len(waiting):
                band = _band(self._ordered, own, slack)
                if band.operations > left or 4 * band.cells > self.memory:
                    if slack:
                        break
                    raise self._too_far(own, band)
                self._parse(band, values[waiting, :own].astype(np.int32), found, waiting)
                found.gaps[waiting] = (found.edits[waiting] - abs(own - length) - 2 * slack - 2).clip(min=0)
                waiting, left = waiting[found.gaps[waiting] > 0], left - band.operations
                slack += min(1 + slack // 2, int(found.gaps[waiting].max(initial=0) + 1) // 2)
        return found

    def _parse(self, band: _Band, words: Ints, found: Aligned, rows: Ints) -> None:
        grammar = self._ordered
        program = grammar.derived(lowering.inside, True).program
        scratch = np.empty(int(band.cells), np.int32), np.zeros(grammar.tree.sites, np.int64)
        parse = partial(_parse, program, band.sites, band.lowest)
        step = max(1, int(SHORTCUT_BUDGET // band.operations))
        for first in range(0, len(rows), step):
            own = rows[first : first + step]
            codewords, drifts, edits = found.codewords[own], 0 * found.places[own], found.edits[own]
            given = (
                words[first : first + step],
                len(self.grammar.alphabet),
                *scratch,
                codewords,
                drifts,
                edits,
            )
            interruptibly(partial(parse, *given), band.operations > SHORTCUT_BUDGET)
            found.codewords[own], found.places[own], found.edits[own] = codewords, drifts + band.lowest, edits
        found.operations[rows] += int(band.operations)
        found.rounds[rows] += 1

    def _too_far(self, heard: int, band: _Band) -> TooLargeError:
        return TooLargeError(
            f"to align a word of {heard:,} letters with the {self.grammar.length:,} of {self.grammar.name} "
            f"takes {in_figures(int(band.operations))} operations and {in_bytes(4 * int(band.cells))}, "
            "which is past the budget or the memory. Check that the word is whole, or raise those."
        )
