"""Pictures of a codeword's derivation, of its parts, and of how the coarse-to-fine algorithm comes to it."""

import contextlib
from functools import partial
from itertools import islice
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Bits, as_count
from cfgcode.channels.letters import Edit
from cfgcode.decoding.decoder import Decoder
from cfgcode.decoding.problem import ChannelLike, Code, Problem
from cfgcode.drawing.canvas import Canvas
from cfgcode.drawing.doubt import doubt_of
from cfgcode.drawing.heard import heard_of, heard_with_edits
from cfgcode.drawing.labels import clipped
from cfgcode.drawing.part_views import PartViews, chosen_parts
from cfgcode.drawing.parts import add_parts, caption, holdings
from cfgcode.drawing.picture import Picture, page_content
from cfgcode.drawing.sites import page_data
from cfgcode.drawing.trees import add_tree, visible
from cfgcode.drawing.trellises import add_trellis, chain_of
from cfgcode.drawing.view import CoarseView, Heard, View, places_of
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.origins import Origin
from cfgcode.loading.loader import as_grammar

_WIDEST, _LONGEST_TITLE = 64, 80
_LISTED, _LIST_BUDGET = 12, 10**10  # codewords that give rivals where there is no chart
_SOFT_OPERATIONS = 2**28  # of a chart that is worth filling for the bits' probabilities alone
_MOST_TRELLISES = 8  # in one page, where each takes far more room than a tree
_LONGEST_WITH_DOUBT = 2**14


def draw(
    code: Code,
    received: ArrayLike | None = None,
    channel: ChannelLike = None,
    *,
    message: ArrayLike | None = None,
    depth: int | None = None,
    refinement: bool = False,
    view: str | None = None,
    part: int | None = None,
) -> Picture:
    """Draw how a code's grammar derives one codeword: that of a received word, or that of a message.

    Args:
        code: a `Grammar`, or anything that `load` takes.
        received: one word to decode. Give either this or `message`.
        channel: the channel that gave it, as in `Decoder`.
        message: bits shaped (k,), to encode.
        depth: the level below which subtrees are folded. By default a tree is folded to about 64 leaves, and
            a grammar that is a chain is drawn as a trellis.
        refinement: whether to draw a tree for each iteration of the method "coarse-to-fine".
        view: "tree" for the derivation, or "parts" for a table of the bits that each part holds. A *part* is
            a small code that some of the bits belong to, such as a turbo code's encoder. "parts" is the
            default for a code that was written as parts, or that has parts and no small tree.
        part: the number of one part, counted from 0, whose own derivation is to be drawn.

    Returns:
        The picture.

    Examples:
        >>> "digraph" in draw("parity:8", message=[1, 1, 0, 0, 0, 1, 0]).dot
        True
        >>> "part 1: conv:13,15" in draw("lte-turbo:40", message=[1] * 40).dot
        True
    """
    code, depth = as_grammar(code), None if depth is None else as_count(depth, "depth", 0)
    if (message is None) == (received is None) or (refinement and received is None):
        raise InputError("give either a received word or a message to draw; a refinement needs the word.")
    part = None if part is None else as_count(part, "part", 0)
    parts, title = chosen_parts(code, view, part, depth, refinement), clipped(code.name, _LONGEST_TITLE)
    if received is None:
        word = _only(code.encode(np.asarray(message)))
        shown = View(code, word) if parts else _view(_drawn(code, word), word, None)
    else:
        problem = Problem(code, received, channel, None)
        _only(np.empty((problem.count, 1)))
        if refinement:
            return _refinement(Problem(attrs.evolve(code, origin=None), received, channel, None), depth)
        shown, verdict = _decoded(problem, with_tree=not parts)
        title += f": {verdict}"
    if not parts:
        return _derivation(shown, title, depth)
    views = PartViews(shown, parts)
    if part is None:
        return _table(views, title)
    if part >= len(views.parts):
        raise InputError(f"the parts count from 0 to {len(views.parts) - 1}, so there is no part {part}.")
    return _of_part(views, part, depth)


def _decoded(problem: Problem, with_tree: bool) -> tuple[View, str]:
    """The best codeword, and what a title says of it."""
    if isinstance(problem.channel, Edit):
        word, aligned, verdict = heard_with_edits(problem)
        return _view(problem.code.as_written, word, aligned) if with_tree else View(
            problem.code, word, aligned
        ), verdict
    code, decoder, heard = problem.code, Decoder(problem.code, problem.channel), heard_of(problem)
    result = decoder.decode(problem.received[0])
    word, verdict = result.codeword, "maximum likelihood" if result.exact else "not proved"
    if result.impossible:
        view = _view(code.as_written, word, heard) if with_tree else View(code, word, heard)
        return view, "no codeword can have given this word, so the one shown is arbitrary"
    view = _with_doubt(problem, decoder, word) if with_tree else View(code, word, heard)
    doubt = ". Violet marks doubt" * (view.probability(0) is not None)
    return view, f"{verdict}, {view.corrected.sum()} corrected{doubt}"


def _view(code: Grammar, word: Bits, heard: Heard | None) -> View:
    return View(code, word, heard, places=places_of(code))


def _drawn(code: Grammar, word: Bits) -> Grammar:
    """A convolutional frame with a CRC is a path through the plain frame's trellis."""
    origin = Origin.of(code)
    if (inner := origin.code.inner) and inner.frame and origin.in_order:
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


def _with_doubt(problem: Problem, decoder: Decoder, word: Bits) -> View:
    """From the chart of the rules drawn, if that is small. If not, from bit LLRs and a short list."""
    code, heard, probable = problem.code, heard_of(problem), problem.channel.has_probabilities
    drawn = _drawn(code, word)
    own = drawn is code.as_written  # if not, its chart would ignore the CRC
    separate = not (problem.markov or problem.grouped)  # whether each leaf's costs are the true ones
    if heard and own and separate and (doubt := doubt_of(drawn, heard.costs, probable)):
        return View(drawn, word, heard, doubt, places=places_of(drawn))
    chances: list[float] | None = None
    others: list[Bits] = []
    with contextlib.suppress(TooLargeError):
        if probable and code.length <= _LONGEST_WITH_DOUBT and problem.grammar.operations <= _SOFT_OPERATIONS:
            chances = decoder.letter_probabilities(problem.received[0])[np.arange(code.length), word].tolist()
    if separate and not code.weighted and code.length <= limits.MATRIX_SIDE // 4:
        with contextlib.suppress(TooLargeError):
            listed = Decoder(code, problem.channel, budget=_LIST_BUDGET).k_best(problem.received[0], _LISTED)
            others = list(listed.codeword[~listed.impossible])
    return View(drawn, word, heard, None, chances, others, places_of(drawn))


def _derivation(view: View, title: str, depth: int | None, as_tree: bool = False) -> Picture:
    steps = chain_of(view) if depth is None and not as_tree else None
    shown = sum(len(step.bits) for step in steps or ())
    canvas = Canvas(
        title
        + f". {shown:,} of its {view.tree.length:,} {view.unit}s are shown" * (0 < shown < view.tree.length)
    )
    if steps:
        add_trellis(canvas, view, steps)
        sites = [site for step in steps for site in (step.site, *step.bits.tolist()) if site is not None]
        return Picture(canvas.dot, partial(page_data, title, [("", view)], sites, None))
    items = visible(view, depth, _WIDEST, limits.NODES_DRAWN)
    add_tree(canvas, view, items, 0)
    opened = [item.site for item in items if item.is_open]
    return Picture(canvas.dot, partial(page_data, title, [("", view)], None, opened))


def _of_part(views: PartViews, index: int, depth: int | None, as_tree: bool = False) -> Picture:
    view = views.view(index)
    title = caption(views, index) + f", {view.corrected.sum()} corrected" * bool(view.heard)
    return _derivation(view, title, depth, as_tree)


def _table(views: PartViews, title: str) -> Picture:
    canvas = Canvas(title)
    add_parts(canvas, views)
    return Picture(canvas.dot, partial(_page_of_parts, views, title))


def _page_of_parts(views: PartViews, title: str, most: int) -> dict[str, Any]:
    """The parts share the room for sites."""
    parts = [
        page_content(
            _of_part(views, index, None, len(views.parts) > _MOST_TRELLISES),
            max(most // len(views.parts), 2 * _WIDEST),
        )
        | {"holds": holdings(views, index)}
        for index in range(len(views.parts))
    ]
    bits = list(range(views.whole.code.length))
    return page_data(title, [("", views.whole)], bits, None, most) | {"parts": parts}


def _refinement(problem: Problem, depth: int | None) -> Picture:
    from cfgcode.search.published.method import iterations, partitioner

    if problem.markov or problem.grouped or isinstance(problem.channel, Edit):
        raise InputError(
            "a refinement is drawn for memoryless channels only, with no groups. Draw the derivation instead."
        )
    code: Grammar = problem.code
    tree, heard, most = code.tree, heard_of(problem), limits.NODES_DRAWN // 3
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
    title = f"{clipped(code.name, _LONGEST_TITLE)}: coarse to fine. 'A +3' is a super-symbol of A and 3 more."
    canvas, top = Canvas(title), 0.0
    for heading, view in frames:
        items = visible(view, depth, _WIDEST // 2, limits.NODES_DRAWN // len(frames))
        top = add_tree(canvas, view, items, top, heading) + 50
    opened = [item.site for item in visible(view, depth, _WIDEST, limits.NODES_DRAWN) if item.is_open]
    return Picture(canvas.dot, partial(page_data, title, frames, None, opened))
