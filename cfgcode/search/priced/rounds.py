"""How far each word is searched.

Most words are proved at the first try. For any other, a *round* shows that no codeword costs less than some
*ceiling*, or finds one that does. Its sweeps grow about exponentially with that ceiling. So a few small
rounds tell what the proof would take, and a hopeless word is given up early, with the best bound that they
have shown.
"""

import numpy as np

from cfgcode.arrays import Flags, Floats, Ints
from cfgcode.kernels.threads import checkpoint
from cfgcode.method import SHORTCUT_BUDGET
from cfgcode.search.priced.proving import SWEEPS_IN_STEP, prove
from cfgcode.search.priced.workspace import WIDTH, Workspace

_FIRST_SHARE, _FIRST_MOST = 16, 2 * 10**8  # the first try gets this part of the budget, or so many operations
_LEAST_FIRST = 300  # sweeps; a smaller budget is not worth dividing
_ROOT = 20.0  # sweeps to reach the bound that needs no split
_GROWTH = 8.0  # of each round over the last
_OVERRUN = 4.0  # a round may take so many times what was foreseen
_DOUBTFUL, _HOPELESS = 1.0, 2.0  # times the sweeps left: a proof that is not begun, and one not worth rounds


def _search(
    work: Workspace, words: Ints, ceilings: Floats | float, sweeps: Floats | float, cost: int
) -> Floats:
    """Search some words, for at most so many more sweeps each. Returns how many they took."""
    before = work.sweeps[words]
    work.ceilings[words], work.deadlines[words] = ceilings, before + np.ceil(sweeps)
    work.queue[: len(words)], work.waiting = words[::-1], len(words)
    while not prove(work.address, 1 + SHORTCUT_BUDGET // (cost * WIDTH * SWEEPS_IN_STEP)):
        checkpoint()
    return np.asarray(work.sweeps[words] - before, float)


def _is_open(work: Workspace, most: float) -> Flags:
    """The words that have a codeword, no proof of it, and fewer sweeps than `most`."""
    return np.asarray((work.floors < work.costs) & (work.costs < np.inf) & (work.sweeps < most))


def search_in_rounds(work: Workspace, chosen: Flags, budget: int, cost: int) -> Ints:
    """Prove what the budget allows of some words, by sweeps of so many operations. Returns the rounds."""
    most = float(budget // cost)
    first = max(min(most / _FIRST_SHARE, _FIRST_MOST / cost), _LEAST_FIRST)
    rounds, words = np.ones(len(chosen), np.int64), np.flatnonzero(chosen & _is_open(work, most))
    left = most - work.sweeps[words]
    _search(work, words, np.inf, np.where(left < 2 * first, left, first), cost)
    words = np.flatnonzero(chosen & _is_open(work, most))
    # To reach its floor took a word `size` sweeps, and that would be multiplied by e for each `stride` more.
    size, stride = np.full(len(words), _ROOT), (work.costs[words] - work.floors[words]) / np.log(first)
    trusted = work.sweeps[words] + first  # until then the best codeword may be a poor one, and mislead
    while len(words):
        floors, left = work.floors[words], most - work.sweeps[words]
        with np.errstate(over="ignore", divide="ignore"):
            proof = size * np.exp((work.costs[words] - floors) / stride)
        wanted = np.maximum(_GROWTH * size, first / _GROWTH)
        final = (proof <= _OVERRUN * wanted) | (_OVERRUN * wanted > left)
        lost = np.where(final, proof > _DOUBTFUL * left, (proof > _HOPELESS * left) & (most - left > trusted))
        ceilings = np.where(final, np.inf, floors + stride * np.log(wanted / size))
        allowed = np.minimum(_OVERRUN * np.where(final, np.maximum(proof, wanted), wanted), left)
        taken = np.zeros(len(words))
        taken[~lost] = _search(work, words[~lost], ceilings[~lost], allowed[~lost], cost)
        rounds[words] += ~lost
        done, rise = work.floors[words] >= ceilings, np.minimum(ceilings, work.costs[words]) - floors
        # A round that was cut short would have taken more. One that took no more may have been lucky.
        growth = np.log(np.maximum(np.where(done, taken, 2 * taken) / size, 2))
        size, stride = np.where(done, np.maximum(taken, _ROOT), size), rise / growth
        going = ~lost & _is_open(work, most)[words]
        words, size, stride, trusted = (each[going] for each in (words, size, stride, trusted))
    return rounds
