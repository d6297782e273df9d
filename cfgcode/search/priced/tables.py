"""A graph as the tables in a workspace."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Bits, Ints
from cfgcode.search.priced.graph import Graph
from cfgcode.search.priced.workspace import IDLE, WIDTH, Int32s, Workspace


def _joined(arrays: Iterable[ArrayLike]) -> Int32s:
    return np.concatenate([np.zeros(0, int), *map(np.ravel, arrays)]).astype(np.int32)


def _firsts(sizes: Ints | list[int]) -> Int32s:
    return _joined([0, np.cumsum(sizes)])


def workspace_for(graph: Graph, offset: Bits) -> Workspace:
    work, tests = Workspace(), graph.tests
    work.length, work.bits, work.checks, work.tests = graph.length, graph.bits, len(graph.checks), len(tests)
    work.first_terms, work.term_bits = _firsts(list(map(len, tests))), _joined(tests) * WIDTH
    bits = _joined([*graph.checks, *(own for _, own in graph.trellises)])
    work.edges, work.edge_bits = len(bits), bits * WIDTH
    work.bit_edges = _joined([np.argsort(bits, kind="stable")]) * WIDTH
    work.first_places = _firsts(np.bincount(bits, minlength=graph.bits))
    states = _add_trellises(work, graph)
    rows = {"prices": work.edges, "onward": 1 + states, "backward": 1 + states}
    work.fill_with_zeros(lambda name: WIDTH * rows.get(name, graph.bits))
    work.words[:], work.offset = IDLE, offset
    return work


def _add_trellises(work: Workspace, graph: Graph) -> int:
    """Parts that are the same code share their links. Returns the most states that any has."""
    shapes = list({id(trellis): trellis for trellis, _ in graph.trellises}.values())
    depths = dict(zip(map(id, shapes), _firsts([len(each.first_states) for each in shapes])))
    states = [len(each.links) for each in shapes]
    work.first_states = _joined(each.first_states + first for each, first in zip(shapes, _firsts(states)))
    work.links = _joined((each.links + 1) * WIDTH for each in shapes)  # so a missing link leads to row 0
    edges = work.first_terms[work.checks] + _firsts([len(own) for _, own in graph.trellises])
    work.trellises = len(graph.trellises)
    work.trellis_table = _joined(
        (depths[id(trellis)], edge, len(own)) for (trellis, own), edge in zip(graph.trellises, edges)
    )
    return max(states, default=0)
