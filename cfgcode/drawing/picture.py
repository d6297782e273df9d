"""A drawing that can be saved, or shown in a notebook."""

import html
import json
import re
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import attrs

from cfgcode import limits
from cfgcode.drawing.rendering import rendered
from cfgcode.errors import InputError
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike

FONT = "Helvetica,Arial,sans-serif"

_FORMATS = ("svg", "png", "pdf", "dot", "html")


def label(text: str) -> str:
    """Text that Graphviz shows as it is, whatever it holds."""
    lines = ("".join(char if char.isprintable() else "\ufffd" for char in line) for line in text.split("\n"))
    return "\\n".join(html.escape(line, quote=False).replace("\\", "\\\\") for line in lines)


def format_of(path: PathLike) -> str:
    form = Path(path).suffix.lower().removeprefix(".")
    if (form := {"gv": "dot", "htm": "html"}.get(form, form)) not in _FORMATS:
        raise InputError(f"{path}: the name must end in one of .{', .'.join(_FORMATS)}.")
    return form


@attrs.frozen(repr=False)
class Picture:
    """A drawing, as `draw` returns it. A notebook shows it inline.

    Attributes:
        dot: its Graphviz source.

    Examples:
        >>> import cfgcode
        >>> "digraph" in cfgcode.draw("parity:4", message=[1, 0, 1]).dot
        True
    """

    dot: str
    _page_data: Callable[[int], dict[str, Any]] | None = attrs.field(default=None, eq=False)

    def render(self, format: str = "svg") -> bytes:
        """The picture as the contents of a file.

        Args:
            format: "svg", "png", "pdf" or "dot", or "html" for a page to explore.

        Returns:
            The bytes of that file.

        Examples:
            >>> import cfgcode
            >>> b"<svg" in cfgcode.draw("parity:4", message=[1, 0, 1]).render("svg")
            True
        """
        form = format_of(f"picture.{format}")
        if form == "html":
            return self._page().encode()
        return self.dot.encode() if form == "dot" else rendered(self.dot, form)

    def save(self, path: PathLike) -> None:
        """Write the picture to a file.

        Args:
            path: a name that ends in .svg, .png, .pdf, .dot or .html, which picks the format.

        Examples:
            >>> import cfgcode, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     cfgcode.draw("parity:4", message=[1, 0, 1]).save(f"{folder}/tree.svg")
        """
        data = self.render(format_of(path))
        with replacing(path) as stream:
            stream.write(data)

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()

    def _page(self) -> str:
        data = page_content(self, limits.NODES_IN_PAGE)
        parts = {
            "DATA": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
            "SCRIPT": _asset("page.js"),
        }
        return re.sub(r"@(DATA|SCRIPT)@", lambda match: parts[match[1]], _asset("page.html"))


def page_content(picture: Picture, most: int) -> dict[str, Any]:
    """The page lays out a tree of at `most` so many sites itself, as folding moves it. All else is an SVG."""
    data = picture._page_data(most) if picture._page_data else {"title": "", "root": None, "frames": []}
    image = picture._repr_svg_() if data["root"] is None else "<svg></svg>"
    return data | {"image": image[image.index("<svg") :]}


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
