"""Pictures of a codeword's derivation, and of how the coarse-to-fine algorithm comes to it."""

from collections.abc import Callable
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, as_count, as_real
from cfgcode.channels.base import ERASURE
from cfgcode.codes.loading import as_grammar
from cfgcode.decoding.functions import decode
from cfgcode.decoding.problem import ChannelLike, Code, Problem
from cfgcode.drawing.layout import Item, Look, add_tree, canvas, visible
from cfgcode.drawing.picture import Picture
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import spans

_WIDEST = 64
_LONGEST_NAME = 16
_BITS_IN_A_FOLD = 16


def draw(
    code: Code,
    received: ArrayLike | None = None,
    channel: ChannelLike = None,
    *,
    message: ArrayLike | None = None,
    depth: int | None = None,
    refinement: bool = False,
) -> Picture:
    """The derivation of the codeword decoded from one `received` word, or of a `message`.

    Subtrees below `depth` are folded; by default, as many as keep 64 in a row. With `refinement`,
    there is a tree for each iteration of the method "coarse-to-fine".

    >>> "digraph" in draw("parity:8", message=[1, 1, 0, 0, 0, 1, 0]).dot
    True
    """
    code, depth = as_grammar(code), None if depth is None else as_count(depth, "depth", 0)
    if message is not None and received is None and not refinement:
        return _derivation(_Bits(code, _only(code.encode(message))), code.name, depth)
    if message is not None or received is None:
        raise InputError("give either a received word or a message to draw; a refinement needs the word.")
    problem = Problem(code, received, channel, None)
    values = as_real(received, "received").reshape(problem.count, code.length, *problem.channel.symbol_shape)
    bits = _Bits(
        code,
        np.zeros(0, np.uint8),
        problem,
        _only(values[..., 0, 0] if problem.channel.symbol_shape else values),
    )
    if refinement:
        return _refinement(bits, problem, depth)
    result = decode(code, received, channel)
    bits.word = _only(result.codeword)
    verdict = "maximum likelihood" if result.exact.all() else "not proved"
    verdict += f", {np.count_nonzero(bits.corrected)} corrected"
    if result.impossible.any():
        verdict = "no codeword can have given this word, so the one shown is arbitrary"
    return _derivation(bits, f"{code.name}: {verdict}", depth)


def _only(words: np.ndarray) -> np.ndarray:
    if words.size != words.shape[-1]:
        raise InputError(
            f"a picture shows one word, but {words.size // words.shape[-1]} were given. Pick one."
        )
    return words.ravel()


class _Bits:
    """The bottom of a picture: a word's bits, and what was received for them."""

    def __init__(
        self, code: Grammar, word: Bits, problem: Problem | None = None, received: Floats | None = None
    ) -> None:
        self.code, self.word, self._lengths = code, word, spans(code.nodes)
        self._received, self._llrs, self._discrete = None, np.zeros(code.length), False
        if problem and received is not None and not problem.channel.symbol_shape:
            self._received, self._discrete = received, problem.channel.discrete
            self._llrs = problem.channel.without_memory().llrs(received)

    @property
    def corrected(self) -> np.ndarray:
        return np.where(self.word, self._llrs > 0, self._llrs < 0)

    def looks(self, items: list[Item], symbol: Callable[[int], tuple[str, bool]]) -> list[Look]:
        code, tree, corrected, found = self.code, self.code.tree, self.corrected, []
        for item in items:
            if (branch := item.site - tree.first_branch) < 0:
                under = [] if self._received is None else [self._shown(self._received[item.site])]
                under += [f"#{item.site}"] * (code.positions is not None)
                found.append(Look(str(self.word[item.site]), "\n".join(under), bool(corrected[item.site])))
                continue
            name, coarse = symbol(item.site)
            name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
            own = code.leaf_order[tree.start[branch] :][
                : 0 if item.is_open else self._lengths[tree.node[branch]]
            ]
            bits = "".join(map(str, self.word[own])) if len(own) <= _BITS_IN_A_FOLD else f"{len(own)} bits"
            under = (
                [bits[start : start + 8] for start in range(0, len(bits), 8)] if bits.isdigit() else [bits]
            )
            wrong = np.count_nonzero(corrected[own])
            found.append(Look(name, "\n".join(under + [f"{wrong} fixed"] * bool(wrong)), bool(wrong), coarse))
        return found

    def _shown(self, value: float) -> str:
        if self._discrete:
            return "?" if value == ERASURE else f"{value:.0f}"
        return (
            f"{value:.2f}"
            if 0.005 <= abs(value) < 100
            else f"{value:.3g}"
            if abs(value) >= 1
            else f"{value:.1g}"
        )


def _derivation(bits: _Bits, title: str, depth: int | None) -> Picture:
    code, tree = bits.code, bits.code.tree
    states = code.derivations.states(code.derivations.choices(bits.word[None])[0].tolist())

    def name(site: int) -> str | None:
        return code.nodes[int(tree.node[site - tree.first_branch])].name(states[site])

    items, graph = (
        visible(tree, lambda site: name(site) is None, depth, _WIDEST, limits.NODES_DRAWN),
        canvas(title),
    )
    add_tree(graph, tree, items, bits.looks(items, lambda site: (name(site) or "", False)), 0)
    return Picture(graph.source)


def _refinement(bits: _Bits, problem: Problem, depth: int | None) -> Picture:
    from cfgcode.search.published.method import iterations, partitioner

    if problem.markov:
        raise InputError("a refinement is drawn for memoryless channels only. Draw the derivation instead.")
    code, tree, values = bits.code, bits.code.tree, problem.values(slice(1))[0]
    start = partitioner(code, limits.MEMORY, None)
    most = limits.NODES_DRAWN // 3
    count = sum(1 for _ in islice(iterations(start(values)), most + 1))
    limits.require(count, most, "the word takes {} iterations or more", "Draw a less noisy one.")
    partitions, top = start(values), 0.0

    def symbol(site: int) -> tuple[str, bool]:
        node, (first, size) = code.nodes[tree.node[site - tree.first_branch]], partitions.members(site)
        return (node.name(first) or "·") + (f" +{size - 1}" if size > 1 else ""), size > 1

    graph = canvas(f"{code.name}: coarse to fine. 'A +3' is a super-symbol of A and 3 more.")
    for number, cost in enumerate(iterations(partitions), 1):
        items = visible(tree, lambda _: False, depth, _WIDEST // 2, limits.NODES_DRAWN // count)
        bits.word = partitions.leaves()
        caption = f"iteration {number}: cost {cost:.2f}"
        top = add_tree(graph, tree, items, bits.looks(items, symbol), top, caption) - 50
    return Picture(graph.source)
