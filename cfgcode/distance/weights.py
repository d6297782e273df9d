"""The weight distribution, by the cheapest way."""

import math

from cfgcode import limits
from cfgcode.distance import duality, listing
from cfgcode.distance.choice import QUICK, coset_form, has_usable_tree, too_costly
from cfgcode.distance.effort import Effort, Way, capped, cheapest
from cfgcode.errors import TooLargeError
from cfgcode.grammar.counting import word_count
from cfgcode.grammar.linearity import is_linear
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import FIRST_BRANCH, spans

BUDGET = 5 * 10**11  # operations, unless the caller says otherwise


def weight_distribution(code: Grammar, effort: Effort) -> dict[int, int]:
    """The number of codewords of each weight that occurs.

    >>> import cfgcode
    >>> weight_distribution(cfgcode.load("rm:1,3"), Effort(BUDGET))
    {0: 1, 4: 14, 8: 1}
    """
    ways: list[Way[list[int]]] = []
    if form := coset_form(code):
        generator, offset, _ = form
        ways += [
            Way(
                "listing the codewords",
                listing.listing_cost(*generator.shape),
                lambda effort: listing.listed_weights(generator, offset, effort),
            ),
            duality.weights_of_coset(generator, None if is_linear(code) else offset),
        ]
    if not (code.deferred and ways) or (cheapest(ways).cost > QUICK and has_usable_tree(code)):
        ways.append(_by_parsing(code))
    way = cheapest(ways)
    if way.cost > effort.left:
        raise TooLargeError(too_costly(way.cost))
    return {weight: count for weight, count in enumerate(effort.take(way)) if count}


def _by_parsing(code: Grammar) -> Way[list[int]]:
    """The weight enumerator at x = 256^width is one integer whose digits are the counts."""
    width, lengths = code.size.bit_length() // 8 + 1, spans(code.nodes)
    digits = [length * width // 4 + 1 for length in lengths]
    branches = code.nodes[FIRST_BRANCH:]
    cost = capped(
        sum(node.rules.productions * (200 + digits[node.left] * digits[node.right]) for node in branches)
    )
    held = max(node.rules.productions * (40 + length * width) for node, length in zip(code.nodes, lengths))
    listed = max(node.rules.productions for node in code.nodes)

    def run(effort: Effort) -> list[int]:
        counts = word_count(code.nodes, 1 << 8 * width).to_bytes((code.length + 1) * width, "little")
        effort.spend(cost)
        return [int.from_bytes(counts[at : at + width], "little") for at in range(0, len(counts), width)]

    fits = held <= limits.MEMORY and listed <= limits.LISTED_PRODUCTIONS
    return Way("counting the words of each weight", cost if fits else math.inf, run)
