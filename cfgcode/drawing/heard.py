"""What a picture writes under each bit or letter of a word that was received, and what each would cost."""

from itertools import pairwise

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, bit_costs
from cfgcode.channels.constellations import Constellation
from cfgcode.channels.letters import OfSymbols
from cfgcode.decoding.problem import Problem
from cfgcode.drawing.labels import clipped
from cfgcode.drawing.view import Heard
from cfgcode.files.letters import ERASED, spelt

_LONGEST_RUN = 12  # characters of added letters


def heard_of(problem: Problem) -> Heard | None:
    """Bits that were sent in a group have the costs of their demapped LLRs, which only mark the corrected."""
    code, channel, values = problem.code, problem.channel, problem.received[0].astype(float)
    if channel.symbol_shape and problem.markov:
        return None
    if isinstance(channel, OfSymbols):
        costs = bit_costs(channel.demapped(values, code.length)) if code.binary else channel.costs(values)
    else:
        costs = bit_costs(llrs := channel.without_memory().llrs(values))
        values = llrs if channel.symbol_shape else values
    if channel.discrete:
        return Heard([(*code.alphabet, ERASED)[int(value)] for value in values], costs)
    if isinstance(channel, Constellation):  # I over Q, under the first bit of their group
        samples = ["\n".join(map(_number, each)) for each in values.reshape(-1, channel.dimensions).tolist()]
        places = (divmod(at, channel.group) for at in range(code.length))
        return Heard(["" if within else samples[place] for place, within in places], costs)
    if isinstance(channel, OfSymbols):  # of a table of costs, the likeliest letters
        return Heard([code.alphabet[letter] for letter in costs.argmin(axis=1)], costs)
    if (values == values.round()).all() and np.abs(values).max() < 2**16:
        return Heard([f"{value:.0f}" for value in values.tolist()], costs)
    return Heard(list(map(_number, values.tolist())), costs)


def _number(value: float) -> str:
    return format(value, ".2f" if 0.005 <= abs(value) < 100 else ".3g" if abs(value) >= 1 else ".1g")


def heard_with_edits(problem: Problem) -> tuple[Bits, Heard, str]:
    """The nearest codeword, what became of each of its letters, and a title's account of that."""
    from cfgcode.chart.edits import EditParse

    code, received = problem.code, problem.channel.checked(problem.received)
    found = code.derived(EditParse, limits.MEMORY).aligned(received, limits.BUDGET)
    word, texts, costs = found.codewords[0], [], np.zeros((code.length, len(code.alphabet)))
    lost = added = 0
    for at, (start, stop) in enumerate(pairwise(found.places[0])):
        run = received[0, start:stop].astype(int).tolist()
        fitting = [index for index, letter in enumerate(run) if letter in (word[at], len(code.alphabet))]
        own = fitting[0] if fitting else 0
        before, kept, after = (
            clipped(spelt(part, code.alphabet), _LONGEST_RUN)
            for part in (run[:own], run[own : own + 1], run[own + 1 :])
        )
        texts.append(
            "\n".join(filter(None, [before and f"+{before}", kept or "lost", after and f"+{after}"]))
        )
        lost, added = lost + (not run), added + len(run[1:])
        costs[at] = len(run[1:]) + (not fitting)
    verdict = "not proved" if found.gaps[0] else "nearest"
    changed = found.edits[0] - lost - added
    return word, Heard(texts, costs), f"{verdict}, {lost} lost, {added} added (+), {changed} changed"
