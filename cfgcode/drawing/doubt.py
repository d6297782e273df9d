"""What else each symbol of a derivation might have been: its probability, and its nearest rivals.

Both come from one word's inside and outside costs. The kernels keep those for leaves alone, and a picture
can wait for NumPy.
"""

from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.grammar.model import Grammar

_MOST_PRODUCTIONS, _MOST_BRANCHES = 2**22, 2**14


class Doubt(NamedTuple):
    """For each site, an array over its states."""

    excesses: list[Floats]  # how much more the best derivation through the state costs than the best of all
    probabilities: list[Floats] | None


def doubt_of(code: Grammar, costs: Floats, with_probabilities: bool) -> Doubt | None:
    """None where the chart is too large, or no word is possible."""
    if (
        code.total(lambda node: node.rules.productions) > _MOST_PRODUCTIONS
        or len(code.tree.node) > _MOST_BRANCHES
    ):
        return None
    with np.errstate(over="ignore"):
        best = _through(code, costs, np.maximum)
        if best[-1][0] == -np.inf:
            return None
        sums = _through(code, costs, np.logaddexp) if with_probabilities else None
    return Doubt(
        [best[-1][0] - each for each in best], sums and [np.exp(each - sums[-1][0]) for each in sums]
    )


def _through(code: Grammar, costs: Floats, combine: np.ufunc) -> list[Floats]:
    """For each state of each site, the log likelihoods of the derivations that use it, combined."""
    tree, inside = code.tree, [*-costs, np.zeros(1)]
    branches = [
        (code.nodes[node].rules.table, left, right)
        for node, left, right in zip(tree.node, tree.left, tree.right)
    ]
    for table, left, right in branches:
        inside.append(table.inside(inside[left], inside[right], combine)[0])
    outside = [np.full(len(each), -np.inf) for each in inside[:-1]] + [np.zeros(1)]
    for site, (table, left, right) in reversed(list(enumerate(branches, tree.first_branch))):
        above = outside[site][table.owner] - (0 if table.costs is None else table.costs)
        combine.at(outside[left], table.left, above + inside[right][table.right])
        combine.at(outside[right], table.right, above + inside[left][table.left])
    return [own + rest for own, rest in zip(inside, outside)]
