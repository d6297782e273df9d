"""Coarse to fine in precision: parse in 16-bit integers, and prove the result or parse again in float64.

Costs are rounded down, so every derivation's integer cost is a lower bound on its true one. The best
integer derivation is therefore truly best if its true cost does not pass the second best's bound.
"""

import numpy as np

from cfgcode.arrays import Floats, Ints
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.charts import Quantised
from cfgcode.parsing.charts import Found, Parser, best_of, has_llr_leaves, is_slow, piece_for
from cfgcode.parsing.full import FullParse

LARGEST = 2**15 - 1
ROUNDING = 1e-9  # of a unit: what float64 may lose in dividing a cost by it

_CEILING_UNITS = 32_000
_FEWEST_UNITS = 8
_LIKELY_SHARE = 0.3  # of the sum of all costs, that the best word's is nearly sure to stay under


def finite_sums(values: Floats) -> Floats:
    """Each word's greatest finite cost."""
    sizes = np.abs(values)
    with np.errstate(over="ignore"):
        sums = sizes.sum(axis=1)
        return np.asarray(sizes.sum(axis=1, where=sizes < np.inf) if np.isinf(sums).any() else sums)


def quantised(values: Floats, ceilings: Floats) -> tuple[Ints, Floats]:
    """Values as whole units, rounded toward zero, and each word's unit. Its ceiling then just fits.

    Where it can, the unit divides the word's least value, so that hard decisions lose nothing
    and their many ties are still proved.
    """
    sizes, units = np.abs(values), np.clip(ceilings / _CEILING_UNITS, 1e-300, 1e300)
    least = sizes.min(axis=1)
    if not least.all():
        least = np.where(sizes > 0, sizes, np.inf).min(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = np.floor(least / units)
        units = np.where((parts >= _FEWEST_UNITS) & (parts < LARGEST), least / np.maximum(parts, 1), units)
        scaled = values * ((1 + ROUNDING / LARGEST) / units)[:, None]
    return scaled.clip(-LARGEST, LARGEST, out=scaled).astype(np.int16), units


def true_costs(grammar: Grammar, values: Floats, leaves: Ints) -> Floats:
    """The cost of each word's leaves."""
    if has_llr_leaves(grammar):
        paid = np.maximum(values * (2 * leaves.view(np.int8) - 1), 0)
    else:
        paid = np.take_along_axis(values.reshape(*leaves.shape, -1), leaves[..., None], axis=2)[..., 0]
    with np.errstate(over="ignore"):
        return np.asarray(paid.sum(axis=1))


class ScreenedParse(Parser):
    def __init__(self, grammar: Grammar, memory: int, with_choices: bool) -> None:
        self._grammar, self._memory, self._with_choices = grammar, memory, with_choices
        # Pieces are large, so that the few words to parse again fill lanes together.
        self.piece, self.slow = max(piece_for(grammar, Quantised.lanes()), 128), is_slow(grammar)

    def __call__(self, values: Floats) -> Found:
        grammar = self._grammar
        whole, units = quantised(values, finite_sums(values) * _LIKELY_SHARE / 2)
        found, margins = best_of(grammar, whole, Quantised, True, self._with_choices)
        costs = true_costs(grammar, values, found.leaves)
        with np.errstate(over="ignore"):
            second = np.minimum(found.costs + margins, Quantised.zero)
            doubtful = ~(costs / units <= second + ROUNDING)
        if doubtful.any():
            again = FullParse(grammar, int(doubtful.sum()), self._memory, self._with_choices)(values[doubtful])
            found.leaves[doubtful], costs[doubtful] = again.leaves, again.costs
            if found.choices is not None:
                found.choices[doubtful] = again.choices
        return Found(found.leaves, found.choices, costs, grammar.operations * (1 + doubtful), 1 + doubtful)
