"""Which sites of a tree are drawn, and where. Leaves lie evenly on one line, under their parents."""

import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from cfgcode import limits
from cfgcode.drawing.picture import FONT, label
from cfgcode.grammar.tree import Tree

_CHARACTER, _LINE, _GAP = 6.3, 12.0, 12.0  # in points
_INK, _WRONG = "#334155", "#c2410c"


class Look(NamedTuple):
    """How one site appears: its text, what stands under it, and whether it is marked or still coarse."""

    text: str
    under: str = ""
    marked: bool = False
    coarse: bool = False


@attrs.define
class Item:
    site: int
    parent: "Item | None"
    is_open: bool = False  # whether its children are drawn
    height: int = 0
    width: float = 0.0
    free: float = 0.0  # where its next child starts
    xs: list[float] = attrs.Factory(list)  # of its children, or its own


def visible(
    tree: Tree, hidden: Callable[[int], bool], depth: int | None, widest: int, most: int
) -> list[Item]:
    """The items to draw, level by level; without a `depth`, while `widest` ends and `most` items allow."""
    items = [Item(tree.sites - 1, None)]
    level, ends, reached = items.copy(), 1, 0
    while (parents := [item for item in level if item.site >= tree.first_branch]) and reached != depth:
        level = [
            Item(site, parent) for parent in parents for site in _children(tree, parent.site, hidden, most)
        ]
        ends += len(level) - len(parents)
        if depth is None and (ends > widest or len(items) + len(level) > most):
            break
        limits.require(len(items) + len(level), most, "the picture would have {} nodes", "Lower --depth.")
        for parent in parents:
            parent.is_open = True
        items, reached = items + level, reached + 1
    return items


def _children(tree: Tree, site: int, hidden: Callable[[int], bool], most: int) -> list[int]:
    found, pending = list[int](), [site]
    while pending and len(found) <= most:
        own = pending.pop()
        if own == site or (own >= tree.first_branch and hidden(own)):
            pending += [side.item(own - tree.first_branch) for side in (tree.right, tree.left)]
        elif own != tree.length:
            found.append(own)
    return found


def _columns(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)


def canvas(title: str) -> Any:
    import graphviz

    return graphviz.Digraph(
        graph_attr={"layout": "nop", "label": label(title), "labelloc": "t", "fontname": FONT, "pad": "0.2"},
        node_attr={"fontname": FONT, "fontsize": "10", "color": _INK, "margin": "0.04,0.02", "width": "0.25"},
        edge_attr={"arrowhead": "none", "color": "#94a3b8"},
    )


def add_tree(
    graph: Any, tree: Tree, items: list[Item], looks: list[Look], top: float, caption: str = ""
) -> float:
    """Draw one tree below `top`, and return where it ends."""
    for item, look in zip(items[::-1], looks[::-1]):
        own = _CHARACTER * max(2, *map(_columns, f"{look.text}\n{look.under}".split("\n"))) + _GAP
        item.free, item.width = max(0.0, own - item.width) / 2, max(item.width, own)
        if item.parent:
            item.parent.width += item.width
            item.parent.height = max(item.parent.height, item.height + 1)
    for item in items:
        start = item.parent.free if item.parent else 0.0
        item.free, item.xs = item.free + start, [] if item.is_open else [start + item.width / 2]
        if item.parent:
            item.parent.free += item.width
    rise = min(70.0, max(30.0, items[0].width / 3 / max(items[0].height, 1)))
    floor, key = top - rise * items[0].height, f"t{round(-top)}n"
    if caption:
        graph.node(
            f"{key}caption",
            label(caption),
            pos=f"{_CHARACTER * len(caption) / 2:.1f},{top + 24:.1f}",
            shape="plain",
        )
    for item, look in zip(items[::-1], looks[::-1]):
        x, y = (item.xs[0] + item.xs[-1]) / 2, floor + rise * item.height
        graph.node(f"{key}{item.site}", label(look.text), pos=f"{x:.1f},{y:.1f}", **_style(tree, item, look))
        if look.under:
            below = y - 20 - _LINE / 2 * look.under.count("\n")
            colour = _WRONG if look.marked else _INK
            graph.node(
                f"{key}{item.site}u",
                label(look.under),
                pos=f"{x:.1f},{below:.1f}",
                shape="plain",
                fontcolor=colour,
            )
        if item.parent:
            item.parent.xs.append(x)
            graph.edge(f"{key}{item.parent.site}", f"{key}{item.site}")
    return floor - 20 - _LINE * max(look.under.count("\n") + 1 for look in looks)


def _style(tree: Tree, item: Item, look: Look) -> dict[str, str]:
    fill = "#fde68a" if look.coarse else "#e0ecff" if item.site >= tree.first_branch else "white"
    style = {
        "shape": "box",
        "height": "0.25",
        "style": "filled,rounded" if item.is_open else "filled",
        "fillcolor": fill,
    }
    return (
        style | {"fillcolor": _WRONG, "fontcolor": "white"}
        if look.marked and item.site < tree.length
        else style
    )
