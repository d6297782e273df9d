"""An unambiguous grammar for the words of an ambiguous one, by the subset construction."""

from collections import defaultdict
from collections.abc import Sequence

from cfgcode import limits
from cfgcode.cfg.reachability import reachable
from cfgcode.cfg.source import Alternative, Place, RuleSet, Sized
from cfgcode.grammar.tree import BIT, FIRST_BRANCH, Node, spans

_MOST_STEPS = 3_000_000


def determinized(nodes: Sequence[Node], place: Place) -> tuple[RuleSet[Sized], Sized]:
    """Rules and a start symbol. Each new symbol yields the words that exactly one set of states does."""
    rules: RuleSet[Sized] = {}
    subsets: list[dict[frozenset[int], tuple[Sized | int, ...]]] = [
        {frozenset([0]): ()},
        {frozenset([bit]): (bit,) for bit in range(nodes[BIT].rules.states)},
    ]
    steps = 0
    for node, length in zip(nodes[FIRST_BRANCH:], spans(nodes)[FIRST_BRANCH:]):
        table, by_left = node.rules.table, defaultdict(list)
        for owner, left, right in zip(table.owner.tolist(), table.left.tolist(), table.right.tolist()):
            by_left[left].append((owner, right))
        found = defaultdict(list)
        for lefts, left_items in subsets[node.left].items():
            candidates = [pair for left in lefts for pair in by_left[left]]
            steps += (1 + len(candidates)) * len(subsets[node.right])
            limits.require(
                steps, _MOST_STEPS, "counting each word once takes over {} steps", "Remove the ambiguity."
            )
            for rights, right_items in subsets[node.right].items():
                if owners := frozenset(owner for owner, right in candidates if right in rights):
                    found[owners].append(Alternative(left_items + right_items, 0.0, place))
        subsets.append({})
        for owners, alternatives in found.items():
            name = "/".join(filter(None, map(node.name, sorted(owners)[:4]))) or "part"
            symbol = Sized(name if (name, length) not in rules else f"{name}_{len(rules)}", length)
            rules[symbol], subsets[-1][owners] = alternatives, (symbol,)
    return reachable(rules, symbol), symbol
