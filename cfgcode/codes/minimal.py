"""The minimal grammar of a linear code on a given tree."""

from collections import defaultdict
from typing import NamedTuple

from cfgcode import gf2
from cfgcode.codes.trees import Layout, branch_spans
from cfgcode.grammar.quotients import trimmed
from cfgcode.grammar.rules import EITHER_BIT, Affine
from cfgcode.grammar.tree import BIT, EMPTY, Node, leaves


class _Span(NamedTuple):
    node: int
    syndromes: list[int]  # what each state bit adds to the checks
    begun: int  # the checks that start in the span
    ended: int


def minimal_nodes(layout: Layout) -> list[Node]:
    """A state is a partial syndrome that satisfies every check lying inside its span."""
    length, nodes = len(layout.order), [*leaves(), Node(EITHER_BIT, BIT, EMPTY, "X")]
    begins, ends = defaultdict(int), defaultdict(int)
    for index, check in enumerate(layout.checks):
        start, stop = gf2.span_of(check)
        begins[start] = ends[stop - 1] = 1 << index
    made = {
        (at, at + 1): _Span(BIT, [column], begins[at], ends[at])
        if column
        else _Span(len(nodes) - 1, [], 0, 0)
        for at, column in enumerate(gf2.pack(gf2.unpack(layout.checks, length).T))
    }
    made[length, length] = _Span(EMPTY, [], 0, 0)
    for start, middle, stop in reversed(list(branch_spans(length, layout.cut)) or [(0, 1, 1)]):
        left, right = made.pop((start, middle)), made.pop((middle, stop))
        begun, ended = left.begun | right.begun, left.ended | right.ended
        both = left.syndromes + right.syndromes
        allowed = gf2.Echelon(syndrome & begun & ended for syndrome in both).relations
        states = gf2.Echelon()
        choices = [same for pair in allowed if (same := states.relate(gf2.apply(both, pair), pair))]
        pairs = choices + [pair for _, pair in states.rows.values()]
        low = 1 << len(left.syndromes)
        rules = Affine(
            len(choices), tuple(pair % low for pair in pairs), tuple(pair // low for pair in pairs)
        )
        nodes.append(Node(rules, left.node, right.node, f"S{start}to{stop}"))
        made[start, stop] = _Span(
            len(nodes) - 1, [syndrome for syndrome, _ in states.rows.values()], begun, ended
        )
    return trimmed(nodes)
