"""DOT to an image, by the Graphviz inside pygraphviz, or else by one that is installed as a program."""

import contextlib
import os
import sys
import tempfile
import threading
from collections.abc import Iterator

from cfgcode.errors import Error

# The second is of a layout that is not needed, and the third of a long PNG that is scaled down.
_IDLE_WARNINGS = (b"Fontconfig", b"Warning: graph has", b"(null): graph is too large")
_one_at_a_time = threading.Lock()


def rendered(dot: str, form: str) -> bytes:
    try:
        import pygraphviz
    except ImportError as failure:
        return _by_program(dot, form, failure)
    with _one_at_a_time, _without_idle_warnings():
        graph = pygraphviz.AGraph(string=dot)
        return bytes(graph.draw(format=form, prog=graph.graph_attr["layout"] or "dot"))


def _by_program(dot: str, form: str, failure: ImportError) -> bytes:
    import graphviz

    try:
        return bytes(graphviz.pipe("dot", form, dot.encode(), quiet=True))
    except graphviz.ExecutableNotFound:
        raise Error(
            f"drawing a .{form} file needs pygraphviz, which failed to load ({failure}), or Graphviz's 'dot' "
            "on the path. Install Graphviz, as with 'apt install graphviz', or save the picture as .dot."
        ) from None


@contextlib.contextmanager
def _without_idle_warnings() -> Iterator[None]:
    """pygraphviz has an old Fontconfig, which writes to standard error about a new system's settings."""
    if sys.platform != "linux" or sys.__stderr__ is None:
        yield
        return
    with tempfile.TemporaryFile() as caught, open(os.dup(2), "wb") as original:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original.fileno(), 2)
            caught.seek(0)
            original.writelines(line for line in caught if not line.startswith(_IDLE_WARNINGS))
