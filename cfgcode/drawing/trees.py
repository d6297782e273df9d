"""A derivation as a tree. Leaves lie on one line, and each subtree has a strip of its own."""

import attrs
import numpy as np

from cfgcode import limits
from cfgcode.drawing.canvas import INK, LINE, WRONG, Canvas, text_width, under_bit
from cfgcode.drawing.view import View
from cfgcode.files.letters import spelt

_GAP, _BELOW, _END_WIDTH = 12.0, 20.0, 50.0
_BITS_IN_A_FOLD = 16


@attrs.define
class Item:
    site: int
    parent: "Item | None"
    is_open: bool = False  # whether its children are drawn
    height: int = 0
    width: float = 0.0
    free: float = 0.0  # where its next child starts
    below: list[tuple[str, float]] = attrs.Factory(list)  # the ends of the lines to its children, and their x


def visible(view: View, depth: int | None, widest: int, most: int) -> list[Item]:
    """The items to draw, level by level; without a `depth`, while `widest` ends and `most` items allow."""

    def room(item: Item) -> float:
        """A long name counts as several ends, unless the bits themselves would fit."""
        return max(text_width(view.label(item.site)) / _END_WIDTH, 1) if view.tree.length > widest else 1

    items = [Item(view.tree.sites - 1, None)]
    level, ends, reached = items.copy(), room(items[0]), 0
    while (parents := [item for item in level if item.site > view.tree.length]) and reached != depth:
        level = [Item(site, parent) for parent in parents for site in view.children(parent.site)]
        ends += sum(map(room, level)) - sum(map(room, parents))
        if depth is None and ((round(ends) > widest and reached) or len(items) + len(level) > most):
            break
        limits.require(len(items) + len(level), most, "the picture would have {} nodes", "Lower --depth.")
        for parent in parents:
            parent.is_open = True
        items, reached = items + level, reached + 1
    return items


def _texts(view: View, item: Item) -> tuple[str, str]:
    """What stands in an item's box, and under it."""
    name = view.label(item.site)
    if item.site < view.tree.length or item.is_open:
        return name, "" if item.is_open else under_bit(view, item.site)
    own = view.positions(item.site)
    lines = [
        spelt(view.word[own[start : start + 8]], view.code.alphabet)
        for start in range(0, min(len(own), _BITS_IN_A_FOLD), 8)
    ]
    wrong = np.count_nonzero(view.corrected[own])
    return name, "\n".join(
        (lines if len(own) <= _BITS_IN_A_FOLD else [f"{len(own)} {view.unit}s"])
        + [f"{wrong} corrected"] * bool(wrong)
    )


def add_tree(canvas: Canvas, view: View, items: list[Item], top: float, caption: str = "") -> float:
    """Draw one tree below `top`, and return where it ends.

    A line slants for one level only, and then drops straight down its child's strip. So no two cross.
    """
    texts = [_texts(view, item) for item in items]
    for item, (name, under) in zip(items[::-1], texts[::-1]):
        own = text_width(f"{name:2}\n{under}") + _GAP
        item.free, item.width = max(0.0, own - item.width) / 2, max(item.width, own)
        if item.parent:
            item.parent.width += item.width
            item.parent.height = max(item.parent.height, item.height + 1)
    middles = []
    for item in items:
        start = item.parent.free if item.parent else 0.0
        item.free += start
        middles.append(start + item.width / 2)
        if item.parent:
            item.parent.free += item.width
    rise = min(70.0, max(32.0, items[0].width / 3 / max(items[0].height, 1)))
    floor = top + rise * items[0].height
    if caption:
        canvas.text(text_width(caption) / 2, top - 24, caption)
    for item, (name, under), middle in zip(items[::-1], texts[::-1], middles[::-1]):
        x, y, reach = middle, floor - rise * item.height, (item.width - text_width(name) - _GAP) / 2
        if item.below:  # over its outer children, as far as its strip allows
            x = min(max((item.below[0][1] + item.below[-1][1]) / 2, middle - reach), middle + reach)
        box = end = canvas.site(view, item.site, x, y, name, rounded=item.is_open)
        for child, _ in item.below:
            canvas.line(box, child)
        if under:
            canvas.text(
                x, y + _BELOW, under, WRONG if view.corrected[view.positions(item.site)].any() else INK
            )
        if item.parent:
            if item.parent.height > item.height + 1:
                canvas.line(end := canvas.point(x, floor - rise * (item.parent.height - 1)), box)
            item.parent.below.append((end, x))
    return floor + _BELOW + LINE * max(under.count("\n") + 1 for _, under in texts)
