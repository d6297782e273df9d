"""The course of a search: probes bring the upper bound down, and rounds of windows push the lower one up."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Flags
from cfgcode.distance.effort import Effort
from cfgcode.distance.findings import Findings, Nearest
from cfgcode.distance.search.plans import (
    PROBE_SHARE,
    Plan,
    Shape,
    plans,
    probe_plan,
    sampled_slack,
    window_cost,
)

if TYPE_CHECKING:  # these load numba, which a search that never starts has no need of
    from cfgcode.distance.search.windows import Reducer, Tally, Window

_PROBING = 0.2  # of what the next round will cost goes on probes first
_LEAP = 4  # a round is passed over if a later one costs at most so many times as much
_RETRIED, _DEALS = 3, 4  # the cheapest plans get several tries for windows of full rank


class Search:
    """Narrows the `findings` of the coset `offset` plus the span of the independent rows of `generator`."""

    def __init__(self, generator: Bits, offset: Bits, findings: Findings, effort: Effort) -> None:
        self._used = generator.any(axis=0)
        self._generator, self._offset = generator.compress(self._used, 1), offset
        self._findings, self._effort = findings, effort
        self._shape = Shape(self._generator.shape[1], len(generator))
        self._rng = np.random.default_rng(0)
        self._floor = 0.0  # the effort that must be left over
        self._probed = 0.0
        weights = self._generator.sum(axis=1)
        self._offer(self._generator[weights.argmin()])
        self._step = _divisor(self._generator, weights)
        findings.low += -findings.low % self._step

    def prove(self, allowed: float) -> None:
        """Find the distance and the neighbours, or as near as so much work comes."""
        findings, self._floor = self._findings, self._effort.left - allowed
        while findings.neighbours is None and (cost := self._cost(int(findings.low))) <= self._left:
            self._probe_until(min(_PROBING * cost, self._probed + self._left - cost))
            limit = int(findings.low)
            while limit < findings.high and self._cost(limit + self._step) <= min(_LEAP * cost, self._left):
                limit += self._step
            if not self._round(limit):
                break
        self._probe_until(self._probed + self._left)

    def find_a_word(self, allowed: float) -> None:
        """Look for a word whose weight is the upper bound."""
        self._floor = self._effort.left - allowed
        self._effort.begin("looking for a lightest word", allowed)
        while self._findings.pair is None and self._left > 0:
            self._probe()

    def remaining_cost(self) -> float:
        """About what it takes to settle everything, if no lighter word turns up."""
        return 2 * self._cost(int(self._findings.high))

    @property
    def _left(self) -> float:
        return self._effort.left - self._floor

    def _cost(self, limit: int) -> float:
        return plans(self._shape, limit)[0].cost

    @cached_property
    def _reducer(self) -> Reducer:
        from cfgcode.distance.search.windows import Reducer

        return Reducer(self._generator)

    def _offer(self, word: Bits) -> None:
        pair = np.stack([self._offset, self._offset])
        pair[1, self._used] ^= word
        self._findings.offer(int(word.sum()), pair)

    def _window(self, inside: Flags, depth: int) -> Window:
        self._effort.spend(self._shape.reduction_cost)
        return self._reducer.window(inside, depth)

    def _search(self, windows: list[Window], tally: Tally, most: float | None = None) -> bool:
        """Search the last window, and tell whether it was finished. Only a probe has a `most` to spend."""
        from cfgcode.distance.search.windows import joins

        floor = self._floor if most is None else max(self._floor, self._effort.left - most)
        for cost in joins(windows, tally, self._rng, thorough=most is None):
            if tally.count and (tally.weight < self._findings.high or self._findings.pair is None):
                self._offer(tally.word)
            self._effort.spend(cost)
            if self._effort.left < floor:
                return False
        return True

    def _probe_until(self, total: float) -> None:
        self._effort.begin("looking for lighter words", total - self._probed)
        while not self._findings.proved and self._probed < total and self._left > 0:
            self._probe(total - self._probed)

    def _probe(self, most: float = math.inf) -> None:
        from cfgcode.distance.search.windows import Tally

        (length, dimension), before = self._shape, self._effort.left
        limit = int(self._findings.high) - (self._findings.pair is not None)
        size, depth = probe_plan(self._shape, sampled_slack(length - dimension, limit))
        window = self._window(self._rng.permutation(length) < size, depth)
        most = min(most, 2 * PROBE_SHARE * self._shape.reduction_cost)  # sparse rows can upset the plan
        self._search([window._replace(depth=depth)], Tally(length, limit), most)
        self._probed += before - self._effort.left

    def _round(self, limit: int) -> bool:
        """Find every word up to a weight, and tell whether the effort lasted."""
        from cfgcode.distance.search.windows import Tally

        stage = f"finding every word up to weight {limit}"
        self._effort.begin(stage, self._cost(limit))
        cost, windows = self._cheapest_windows(limit)
        if cost > self._left:
            return False
        self._effort.begin(stage, cost)
        tally = Tally(self._shape.length, limit)
        if not all(self._search(windows[: count + 1], tally) for count in range(len(windows))):
            return False
        if tally.count:
            self._findings.settle(Nearest(tally.weight, tally.count))
        else:
            self._findings.low = limit + self._step
        return True

    def _cheapest_windows(self, limit: int) -> tuple[float, list[Window]]:
        """Windows that lack rank cost more than was planned, so deal again, or turn to the next plan."""
        best: tuple[float, list[Window]] = math.inf, []
        ranked = plans(self._shape, limit)
        for plan in sorted(ranked[:_RETRIED] * _DEALS + ranked[_RETRIED:]):
            setting_up = self._shape.reduction_cost * sum(depth >= 0 for depth in plan.depths)
            if 1.2 * plan.cost >= best[0] or plan.cost > self._left:
                break
            windows = self._dealt(plan)
            cost = (
                sum(window_cost(self._shape, each.size, each.depth, limit) for each in windows) - setting_up
            )
            best = min(best, (cost, windows), key=lambda each: each[0])
        return best

    def _dealt(self, plan: Plan) -> list[Window]:
        length = self._shape.length
        group = self._rng.permutation(length) * plan.groups // length
        return [
            self._window((group - first) % plan.groups < plan.run, depth)
            for first, depth in enumerate(plan.depths)
            if depth >= 0
        ]


def _divisor(generator: Bits, weights: Bits) -> int:
    """4, 2 or 1: a number that divides the weight of every word."""
    if (weights % 2).any():
        return 1
    if (weights % 4).any() or 2 * len(generator) > generator.shape[1]:
        return 2
    return 2 if gf2.Multiplier(np.ascontiguousarray(generator.T))(generator).any() else 4
