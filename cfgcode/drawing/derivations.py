"""Pictures of a codeword's derivation, and of how the coarse-to-fine algorithm comes to it."""

import contextlib
from functools import partial
from itertools import islice

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, as_count, signs_of
from cfgcode.channels.base import ERASURE
from cfgcode.decoding.decoder import Decoder
from cfgcode.decoding.problem import ChannelLike, Code, Problem
from cfgcode.drawing.canvas import Canvas
from cfgcode.drawing.doubt import doubt_of
from cfgcode.drawing.picture import Picture
from cfgcode.drawing.sites import page_data
from cfgcode.drawing.trees import add_tree, visible
from cfgcode.drawing.trellises import add_trellis, chain_of
from cfgcode.drawing.view import CoarseView, Heard, View
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import as_grammar

_WIDEST = 64
_LISTED, _LIST_BUDGET = 12, 10**10  # codewords that give rivals where there is no chart
_SOFT_OPERATIONS = 2**28  # of a chart that is worth filling for the bits' probabilities alone
_LONGEST_WITH_DOUBT = 2**14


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

    Subtrees below `depth` are folded; by default, as many as keep 64 in a row, and a chain is drawn as a
    trellis. With `refinement`, there is a tree for each iteration of the method "coarse-to-fine".

    >>> "digraph" in draw("parity:8", message=[1, 1, 0, 0, 0, 1, 0]).dot
    True
    """
    code, depth = as_grammar(code), None if depth is None else as_count(depth, "depth", 0)
    if message is not None and received is None and not refinement:
        word = _only(code.encode(message))
        return _derivation(View(_drawn(code, word), word), code.name, depth)
    if message is not None or received is None:
        raise InputError("give either a received word or a message to draw; a refinement needs the word.")
    problem = Problem(code, received, channel, None)
    _only(np.empty((problem.count, 1)))
    if refinement:
        return _refinement(Problem(attrs.evolve(code, origin=None), received, channel, None), depth)
    decoder, word = Decoder(code, problem.channel), problem.received[0]
    result = decoder.decode(word)
    if result.impossible:
        verdict = "no codeword can have given this word, so the one shown is arbitrary"
        return _derivation(
            View(code.as_written, result.codeword, _heard(problem)), f"{code.name}: {verdict}", depth
        )
    view = _with_doubt(problem, decoder, result.codeword)
    verdict = "maximum likelihood" if result.exact else "not proved"
    title = f"{code.name}: {verdict}, {view.corrected.sum()} corrected"
    return _derivation(view, title + ". Violet marks doubt" * (view.probability(0) is not None), depth)


def _drawn(code: Grammar, word: Bits) -> Grammar:
    """A convolutional frame with a CRC is a path through the plain frame's trellis."""
    inner = (code.origin.code if code.origin else code).inner
    if inner and inner.frame and inner.length == code.length:
        (message,), _ = inner.messages.recover(word[None])
        if (inner.encode(message) == word).all():
            return inner
    return code.as_written


def _only(words: np.ndarray) -> np.ndarray:
    if words.size != words.shape[-1]:
        raise InputError(
            f"a picture shows one word, but {words.size // words.shape[-1]} were given. Pick one."
        )
    return words.ravel()


def _heard(problem: Problem) -> Heard | None:
    channel, values = problem.channel, problem.received[0].astype(float)
    if channel.symbol_shape and problem.markov:
        return None
    llrs = channel.without_memory().llrs(values)
    shown = llrs if channel.symbol_shape else values
    if not channel.discrete and (shown == shown.round()).all() and np.abs(shown).max() < 2**16:
        return Heard([f"{value:.0f}" for value in shown.tolist()], llrs)
    return Heard([_shown(value, channel.discrete) for value in shown.tolist()], llrs)


def _shown(value: float, discrete: bool) -> str:
    if discrete:
        return "?" if value == ERASURE else f"{value:.0f}"
    return format(value, ".2f" if 0.005 <= abs(value) < 100 else ".3g" if abs(value) >= 1 else ".1g")


def _with_doubt(problem: Problem, decoder: Decoder, word: Bits) -> View:
    """From the chart of the rules drawn, if that is small. If not, from bit LLRs and a short list."""
    code, heard, probable = problem.code, _heard(problem), problem.channel.has_probabilities
    drawn = _drawn(code, word)
    own = drawn is code.as_written  # if not, its chart would ignore the CRC
    if heard and own and not problem.markov and (doubt := doubt_of(drawn, heard.llrs, probable)):
        return View(drawn, word, heard, doubt)
    chances: Floats | None = None
    others: list[Bits] = []
    with contextlib.suppress(TooLargeError):
        if probable and code.length <= _LONGEST_WITH_DOUBT and problem.grammar.operations <= _SOFT_OPERATIONS:
            chances = np.exp(-np.logaddexp(0, -decoder.bit_llrs(problem.received[0]) * signs_of(word)))
    if not problem.markov and not code.weighted and code.length <= limits.MATRIX_SIDE // 4:
        with contextlib.suppress(TooLargeError):
            listed = Decoder(code, problem.channel, budget=_LIST_BUDGET).k_best(problem.received[0], _LISTED)
            others = list(listed.codeword[~listed.impossible])
    return View(drawn, word, heard, None, chances, others)


def _derivation(view: View, title: str, depth: int | None) -> Picture:
    steps = chain_of(view) if depth is None else None
    shown = sum(len(step.bits) for step in steps or ())
    canvas = Canvas(
        title + f". {shown:,} of its {view.tree.length:,} bits are shown" * (0 < shown < view.tree.length)
    )
    if steps:
        add_trellis(canvas, view, steps)
        sites = [site for step in steps for site in (step.site, *step.bits.tolist()) if site is not None]
        return Picture(canvas.dot, partial(page_data, title, [("", view)], sites, None))
    items = visible(view, depth, _WIDEST, limits.NODES_DRAWN)
    add_tree(canvas, view, items, 0)
    opened = [item.site for item in items if item.is_open]
    return Picture(canvas.dot, partial(page_data, title, [("", view)], None, opened))


def _refinement(problem: Problem, depth: int | None) -> Picture:
    from cfgcode.search.published.method import iterations, partitioner

    if problem.markov:
        raise InputError("a refinement is drawn for memoryless channels only. Draw the derivation instead.")
    code: Grammar = problem.code
    tree, heard, most = code.tree, _heard(problem), limits.NODES_DRAWN // 3
    partitions, frames = partitioner(code, limits.MEMORY, None)(problem.values(slice(1))[0]), []
    for number, cost in enumerate(islice(iterations(partitions), most + 1), 1):
        members = {site: partitions.members(site) for site in range(tree.first_branch, tree.sites)}
        frames.append(
            (
                f"iteration {number}: cost {cost:.2f}",
                CoarseView(code, partitions.leaves().copy(), heard, members),
            )
        )
    limits.require(len(frames), most, "the word takes {} iterations or more", "Draw a less noisy one.")
    title = f"{code.name}: coarse to fine. 'A +3' is a super-symbol of A and 3 more."
    canvas, top = Canvas(title), 0.0
    for caption, view in frames:
        items = visible(view, depth, _WIDEST // 2, limits.NODES_DRAWN // len(frames))
        top = add_tree(canvas, view, items, top, caption) + 50
    opened = [item.site for item in visible(view, depth, _WIDEST, limits.NODES_DRAWN) if item.is_open]
    return Picture(canvas.dot, partial(page_data, title, frames, None, opened))
