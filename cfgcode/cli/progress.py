"""The line that a long command keeps up to date on a terminal."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from cfgcode.errors import printable


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[str, float | None], None]]:
    """A function that shows a text, and a bar for the share that is done; None if that is not known."""
    if not sys.stderr.isatty():
        yield lambda text, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    # Rich takes over what a decoder prints. That is right only for what goes to the same terminal.
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as line:
        task = line.add_task("starting", total=None)

        def show(text: str, share: float | None) -> None:
            # A full bar would stop the clock, though another stage may follow.
            total, done = (None, None) if share is None else (1, min(share, 0.99))
            line.update(task, description=printable(text), total=total, completed=done)

        yield show
