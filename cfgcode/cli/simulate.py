import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from typing import Annotated

import attrs
from typer import Option

import cfgcode
from cfgcode import limits
from cfgcode.cli import options
from cfgcode.cli.printing import json_line, printer, table
from cfgcode.errors import InputError
from cfgcode.files.text import plain
from cfgcode.simulation.points import Point

_MOST_POINTS = 10_000


def command(
    code: options.Code,
    ebn0: Annotated[str | None, Option(help="In dB: START:STOP:STEP, or values with commas.")] = None,
    channel: Annotated[str, Option(help="The channel, less the parameter that is swept.")] = "awgn",
    sweep: Annotated[str | None, Option(help="Another parameter, as in p=0.01:0.1:0.01.")] = None,
    errors: Annotated[
        str | None, Option(help="Stop a point at this many frame errors; 100 if no limit is given.")
    ] = None,
    frames: Annotated[str | None, Option(help="Stop a point at this many frames; by default 1e7.")] = None,
    decoder: Annotated[
        list[str] | None, Option(help="Compare hard, memoryless or module:function. Repeatable.")
    ] = None,
    seed: Annotated[int, Option(help="Fixes every count.")] = 0,
    output: Annotated[
        str | None, Option("--output", "-o", help="A CSV file to add to, and to resume from.")
    ] = None,
    workers: Annotated[int | None, Option(help="Local processes; by default one for each core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    posterior: Annotated[bool, Option("--posterior", help="Gather what plot --calibration needs.")] = False,
    json: options.Json = False,
    budget: options.Budget = options.BUDGET,
    memory: options.Memory = options.MEMORY,
    matrix: options.Matrix = None,
) -> None:
    """Measure error rates, and other decoders' gaps to maximum likelihood."""
    name, _, listed = (sweep or "").partition("=")
    with _progress() as progress:
        points = cfgcode.simulate(
            cfgcode.load(code, matrix=matrix),
            None if ebn0 is None else values_of(ebn0, "--ebn0"),
            channel=channel,
            sweep={name.strip(): values_of(listed, "--sweep NAME=")} if sweep else None,
            errors=options.amount(errors or "100", "--errors") if errors or not frames else None,
            frames=options.amount(frames or "1e7", "--frames"),
            decoders=decoder or (),
            seed=seed,
            output=output,
            workers=workers,
            scheduler=scheduler,
            posterior=posterior,
            budget=options.amount(budget, "--budget"),
            memory=options.amount(memory, "--memory"),
            progress=progress,
        )
    with printer(None) as write:
        write(map(_as_json, points) if json else _as_table(points))


def values_of(text: str, flag: str) -> list[float]:
    """A list of values, or a range that includes its end.

    >>> values_of("0:1:0.5,3", "--ebn0")
    [0.0, 0.5, 1.0, 3.0]
    """
    values: list[float] = []
    for part in plain(text).split(","):
        try:
            start, *rest = map(float, part.split(":"))
            stop, step = [*rest, 1.0] if len(rest) == 1 else rest or [start, 1.0]
            count = math.floor((stop - start) / step + 1e-9) + 1
        except (ValueError, ArithmeticError):
            count = 0
        if count < 1 or (rest and step > stop - start > 0):
            raise InputError(
                f"{flag} takes START:STOP:STEP, such as 0:4:0.5, or values with commas; not '{text}'."
            )
        limits.require(count, _MOST_POINTS, f"{flag} gives {{}} points", "Take larger steps.")
        values += [start + step * index for index in range(count)]
    return values


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[Point], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("starting") as status:
        yield lambda point: status.update(
            Text(f"{point.channel}: {point.frame_errors:,} errors in {point.frames:,} frames")
        )


def _as_json(point: Point) -> str:
    derived = {name: getattr(point, name) for name in ("fer", "ber", "interval", "bounds")}
    return json_line(attrs.asdict(point) | derived)


def _as_table(points: list[Point]) -> list[str]:
    rows = []
    for point in points:
        gaussian = {
            "Eb/N0": f"{point.ebn0 or 0:.2f}",
            "Es/N0": f"{point.esn0 or 0:.2f}",
            "sigma": f"{point.sigma or 0:.4f}",
        }
        row = ({"channel": point.channel} if point.ebn0 is None else gaussian) | {
            "decoder": point.decoder,
            "frames": str(point.frames),
            "errors": str(point.frame_errors),
            "FER": f"{point.fer:.3e}",
            "95% interval": "{:.2e} to {:.2e}".format(*point.interval),
            "BER": f"{point.ber:.3e}",
            "unproved": str(point.unproved),
        }
        if any(each.unproved for each in points):
            row["FER if all proved"] = "{:.2e} to {:.2e}".format(*point.bounds)
        if point.ebn0 is not None and len({each.decoder for each in points}) > 1:
            row["gap dB"] = "-" if point.gap_db is None else f"{point.gap_db:.2f}"
        rows.append(row)
    return table(list(rows[0]), (list(row.values()) for row in rows))
