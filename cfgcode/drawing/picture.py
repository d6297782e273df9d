"""A drawing that can be saved, or shown in a notebook."""

import html
from pathlib import Path

import attrs

from cfgcode.drawing.rendering import rendered
from cfgcode.errors import InputError
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike

FONT = "Helvetica,Arial,sans-serif"

_FORMATS = ("svg", "png", "pdf", "dot")


def label(text: str) -> str:
    """Text that Graphviz shows as it is, whatever it holds."""
    lines = ("".join(char if char.isprintable() else "\ufffd" for char in line) for line in text.split("\n"))
    return "\\n".join(html.escape(line, quote=False).replace("\\", "\\\\") for line in lines)


def format_of(path: PathLike) -> str:
    form = Path(path).suffix.lower().removeprefix(".").replace("gv", "dot")
    if form not in _FORMATS:
        raise InputError(f"{path}: the name must end in one of .{', .'.join(_FORMATS)}.")
    return form


@attrs.frozen(repr=False)
class Picture:
    """`dot` is the Graphviz source. A notebook shows the picture inline."""

    dot: str

    def render(self, format: str = "svg") -> bytes:
        """The picture as "svg", "png", "pdf" or "dot"."""
        form = format_of(f"picture.{format}")
        return self.dot.encode() if form == "dot" else rendered(self.dot, form)

    def save(self, path: PathLike) -> None:
        """Write it in the format that the name ends in."""
        data = self.render(format_of(path))
        with replacing(path) as stream:
            stream.write(data)

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()
