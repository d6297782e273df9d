"""What a page needs to know of a derivation, as plain data."""

from collections.abc import Sequence
from typing import Any

from cfgcode.drawing.canvas import fill_of, under_bit
from cfgcode.drawing.view import View
from cfgcode.files.letters import spelt

_BITS_TOLD = 256


def page_data(
    title: str,
    frames: Sequence[tuple[str, View]],
    sites: list[int] | None,
    opened: list[int] | None,
    most: int,
) -> dict[str, Any]:
    """Frames are derivations to step through. Given `sites`, the page describes those and draws no tree.

    A tree can be unfolded as far as `most` sites in all.
    """
    first = frames[0][1]
    children = {} if sites else _unfolded(first, most // len(frames))
    return {
        "title": title,
        "unit": first.unit,
        "root": None if sites else first.tree.sites - 1,
        "children": children,
        "opened": opened,
        "frames": [
            {"caption": caption, "sites": {site: _described(view, site) for site in sites or children}}
            for caption, view in frames
        ],
    }


def _unfolded(view: View, most: int) -> dict[int, list[int]]:
    """Each site's children, level by level while there is room."""
    children, queue = {}, [view.tree.sites - 1]
    for site in queue:
        own = view.children(site) if len(queue) < most else []
        children[site] = own if len(queue) + len(own) <= most else []
        queue += children[site]
    return children


def _described(view: View, site: int) -> dict[str, Any]:
    own, is_bit = view.positions(site), site < view.code.length
    wrong = own[view.corrected[own]]
    return {
        "name": view.name(site),
        "label": view.label(site),
        "fill": fill_of(view, site),
        "bit": _called(view, site) if is_bit else None,
        "received": view.heard.texts[site] if is_bit and view.heard else "",
        "under": under_bit(view, site) if is_bit else "",
        "length": len(own),
        "bits": spelt(view.word[own[:_BITS_TOLD]], view.code.alphabet),
        "corrected": len(wrong),
        "cost": f"{view.paid[wrong].sum():.3g}" if view.heard else None,
        "probability": view.probability(site),
        "rivals": view.rivals(site) if view.heard else None,
    }


def _called(view: View, bit: int) -> str:
    place = bit if view.places is None else view.places[bit]
    return "a hidden bit" if place is None else f"{view.unit} {place}"
