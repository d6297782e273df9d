"""Finding a good codeword: belief propagation; where it fails, the same with noise; then ordered statistics.

A word is *in doubt* if no lane's beliefs settle on a codeword. The one found is then often not the best.
"""

import numpy as np

from cfgcode.arrays import Flags, costs_of, signs_of
from cfgcode.kernels.threads import checkpoint
from cfgcode.search.priced.graph import Graph
from cfgcode.search.priced.guessing import guess, guess_again
from cfgcode.search.priced.workspace import WIDTH, Workspace
from cfgcode.search.punctured.method import PuncturedSearch

_FIRST_SWEEPS = 20
_BITS_A_SWEEP, _LATER_SWEEPS = 20, (50, 150)  # a noisy try gets between these, as a longer code settles later
_NOISE = 0.5
_AGREEING = 4  # lanes that must settle, or ordered statistics is tried too
_FEWEST_ORDERS, _MOST_ORDERS = 2, 16  # the lanes whose beliefs are given to ordered statistics
_STATISTICS_TIME = 10**7  # nanoseconds for a try


class Guesser:
    def __init__(self, graph: Graph, general: PuncturedSearch) -> None:
        self._general, order_time = general, general.cost(1)
        self._sweeps = int(np.clip(graph.length // _BITS_A_SWEEP, *_LATER_SWEEPS))
        self._orders = int(np.clip(_STATISTICS_TIME / order_time, _FEWEST_ORDERS, _MOST_ORDERS))
        self._try_cost = WIDTH * self._sweeps * graph.sweep_cost + self._orders * order_time * general.speed

    def guess(self, work: Workspace, guessed: bool) -> Flags:
        """Match the textbook decoder, unless its word is `guessed` already. Returns the words in doubt."""
        settled, doubtful = np.full(len(work.costs), guessed), np.zeros(len(work.costs), bool)
        if not guessed:
            guess(work.address, _FIRST_SWEEPS, settled)
        for word in np.flatnonzero(~settled | (work.costs == np.inf)).tolist():
            doubtful[word] = self._try(work, word)
        return doubtful

    def persist(self, work: Workspace, words: Flags, budget: int) -> Flags:
        """Try some words again and again with other noise. Returns those that got a better codeword."""
        before = work.costs.copy()
        for word in np.flatnonzero(words).tolist():
            for _ in range(int(budget / self._try_cost)):
                if not self._try(work, word):
                    break
        return np.asarray(work.costs < before)

    def _try(self, work: Workspace, word: int) -> bool:
        """Returns whether the word is in doubt."""
        checkpoint()
        agreeing, llrs = guess_again(work.address, word, self._sweeps, _NOISE), work.llrs[word]
        if agreeing >= _AGREEING and work.costs[word] < np.inf:
            return False
        orders = _FEWEST_ORDERS if agreeing else self._orders
        beliefs = work.beliefs[: work.length * WIDTH].reshape(-1, WIDTH).T[:orders] * signs_of(work.offset)
        codeword = self._general.ordered_statistics(llrs, beliefs.astype(float))
        if (cost := costs_of(codeword, llrs)) <= work.costs[word]:
            work.best[word], work.costs[word] = codeword, cost
        if np.isinf(llrs[codeword != (llrs < 0)]).any() and work.costs[word] == np.inf:
            work.floors[word] = np.inf  # no codeword agrees with all the certain bits
        return not agreeing
