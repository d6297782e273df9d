from __future__ import annotations

import math
from typing import Any

import attrs
import click

import cfgcode
from cfgcode import limits
from cfgcode.cli import options
from cfgcode.cli.printing import json_line, printer, table
from cfgcode.cli.progress import progress_line
from cfgcode.errors import InputError
from cfgcode.files.text import plain
from cfgcode.simulation.points import ML

_MOST_POINTS = 10_000


@click.command()
@options.code
@click.option("--ebn0", metavar="VALUES", help="In dB: START:STOP:STEP, or values with commas.")
@click.option("--channel", default="awgn", help="The channel, less the parameter that is swept.")
@click.option("--sweep", metavar="NAME=VALUES", help="Another parameter, as in p=0.01:0.1:0.01.")
@click.option(
    "--errors", type=options.amount, help="End a point at this many frame errors; 100 if no limit is given."
)
@click.option("--frames", type=options.amount, help="End a point at this many frames; by default 1e7.")
@click.option(
    "--decoder", "decoders", multiple=True, help="Compare hard, memoryless or module:function. Repeatable."
)
@click.option("--seed", default=0, help="Fixes every count.")
@click.option("-o", "--output", metavar="FILE", help="A CSV file to add to, and to resume from.")
@click.option("--workers", type=int, help="Local processes; by default one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.flag("--posterior", "Gather what plot --calibration needs.")
@options.json
@options.budget
@options.memory
def command(
    ebn0: str | None, sweep: str | None, errors: int | None, frames: int | None, json: bool, **rest: Any
) -> None:
    """Measure error rates, and other decoders' gaps to maximum likelihood."""
    name, _, listed = (sweep or "").partition("=")
    if errors or frames:
        rest |= {"errors": errors} | ({"frames": frames} if frames else {})
    points: list[cfgcode.Point] = []

    def progress(latest: list[cfgcode.Point]) -> None:
        for point in {each for each in latest if each.decoder == ML} - set(points):
            show(f"{point.channel}: {point.frame_errors:,} errors in {point.frames:,} frames", None)
        points[:] = latest

    try:
        with progress_line() as show:
            points[:] = cfgcode.simulate(
                ebn0=None if ebn0 is None else values_of(ebn0, "--ebn0"),
                sweep={name.strip(): values_of(listed, "--sweep NAME=")} if sweep else None,
                progress=progress,
                **rest,
            )
    finally:  # what was finished is shown even after an error or Ctrl-C
        if points:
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
                f"{flag} takes START:STOP:STEP with the step last, as in 0:4:0.5, or a list; not '{text}'."
            )
        limits.require(count, _MOST_POINTS, f"{flag} gives {{}} points", "Take larger steps.")
        values += [start + step * index for index in range(count)]
    return values


def _as_json(point: cfgcode.Point) -> str:
    derived = {name: getattr(point, name) for name in ("fer", "ber", "interval", "bounds")}
    return json_line(attrs.asdict(point) | derived)


def _as_table(points: list[cfgcode.Point]) -> list[str]:
    rows, unproved = [], any(point.unproved for point in points)
    compared = len({point.decoder for point in points}) > 1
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
        if unproved:
            row["FER if all proved"] = "{:.2e} to {:.2e}".format(*point.bounds)
        if point.ebn0 is not None and compared:
            row["gap dB"] = "-" if point.gap_db is None else f"{point.gap_db:.2f}"
        rows.append(row)
    return table(list(rows[0]), (list(row.values()) for row in rows))
