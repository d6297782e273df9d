"""Boxes, text and straight lines at given places, as DOT. Lengths are in points, and y runs down."""

import unicodedata
from typing import Any

from cfgcode.drawing.picture import FONT, label
from cfgcode.drawing.view import View

CHARACTER, LINE = 6.3, 12.0
INK, FAINT, WRONG = "#334155", "#94a3b8", "#c2410c"

_SYMBOL, _BIT, _COARSE, _UNSURE = "#e0ecff", "#ffffff", "#fde68a", "#c084fc"


def text_width(text: str) -> float:
    lines = text.split("\n")
    return CHARACTER * max(
        sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in line) for line in lines
    )


def fill_of(view: View, site: int) -> str:
    """The less likely, the nearer to violet. The root of the doubt lets 1 in 100 be seen."""
    if view.is_coarse(site):
        return _COARSE
    plain, probability = _BIT if site < view.code.length else _SYMBOL, view.probability(site)
    share = 0 if probability is None else min((2 * (1 - probability)) ** 0.5, 1)
    mixed = (round(a + share * (b - a)) for a, b in zip(bytes.fromhex(plain[1:]), bytes.fromhex(_UNSURE[1:])))
    return "#" + bytes(mixed).hex()


class Canvas:
    def __init__(self, title: str) -> None:
        import graphviz

        self._count = 0
        self._graph = graphviz.Digraph(
            graph_attr={
                "layout": "nop",
                "label": label(title),
                "labelloc": "t",
                "fontname": FONT,
                "pad": "0.2",
                "outputorder": "edgesfirst",
            },
            node_attr={
                "fontname": FONT,
                "fontsize": "10",
                "color": INK,
                "margin": "0.04,0.02",
                "width": "0.25",
                "height": "0.25",
                "shape": "box",
            },
            edge_attr={"arrowhead": "none", "color": FAINT},
        )

    @property
    def dot(self) -> str:
        return str(self._graph.source)

    def add(self, x: float, y: float, text: str = "", **style: Any) -> str:
        """Returns a name by which lines can reach it."""
        self._count += 1
        self._graph.node(name := f"n{self._count}", label(text), pos=f"{x:.1f},{-y:.1f}", **style)
        return name

    def text(self, x: float, y: float, text: str, colour: str = INK, **style: Any) -> None:
        """`y` is the middle of its first line."""
        self.add(x, y + LINE / 2 * text.count("\n"), text, shape="plain", fontcolor=colour, **style)

    def text_ending(self, right: float, y: float, text: str, **style: Any) -> None:
        """One line, set flush right in a box that is wide enough in any font."""
        width = 1.2 * text_width(text)
        self._count += 1
        self._graph.node(
            f"n{self._count}",
            label(text) + "\\r",
            pos=f"{right - width / 2:.1f},{-y:.1f}",
            **{"shape": "none", "width": f"{width / 72:.3f}", "height": "0.1", "fontcolor": INK} | style,
        )

    def patch(self, x: float, y: float, width: float, height: float, colour: str, **style: Any) -> None:
        """A filled rectangle. Without an `id`, a page's pointer goes through it."""
        size = {"width": f"{width / 72:.4f}", "height": f"{height / 72:.4f}", "fixedsize": "true"}
        named = style if "id" in style else {"class": "mark"}
        self.add(x, y, style="filled", fillcolor=colour, penwidth="0", **size, **named)

    def point(self, x: float, y: float, size: float = 0.0, **style: Any) -> str:
        return self.add(
            x,
            y,
            **{"shape": "point", "width": f"{size / 72:.3f}", "height": f"{size / 72:.3f}", "color": FAINT}
            | style,
        )

    def line(self, start: str, end: str, **style: Any) -> None:
        self._graph.edge(start, end, **style)

    def site(self, view: View, site: int, x: float, y: float, text: str, rounded: bool = False) -> str:
        """A symbol or a bit. A corrected bit has a red frame, or where there is no doubt to show, is red."""
        style = {
            "style": "filled,rounded" if rounded else "filled",
            "fillcolor": fill_of(view, site),
            "id": f"site{site}",
        }
        if site < view.code.length and view.corrected[site]:
            solid = {"fillcolor": WRONG, "fontcolor": "white"}
            style |= solid if view.probability(site) is None else {"color": WRONG, "penwidth": "2.5"}
        return self.add(x, y, text, **style)

    def received(self, view: View, bit: int, x: float, y: float) -> int:
        """What stands under a bit. Returns the number of its lines."""
        if text := under_bit(view, bit):
            self.text(x, y, text, WRONG if view.corrected[bit] else INK)
        return len(text.splitlines())


def under_bit(view: View, bit: int) -> str:
    lines = [view.heard.texts[bit]] if view.heard else []
    if view.places is not None:
        lines.append("hidden" if view.places[bit] is None else f"#{view.places[bit]}")
    return "\n".join(filter(None, lines))
