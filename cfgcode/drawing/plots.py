"""Error-rate curves and calibration, from result files alone."""

import logging
import os
from collections import defaultdict
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cfgcode.drawing.estimates import add_estimates, as_codes
from cfgcode.errors import InputError
from cfgcode.files.output import replacing
from cfgcode.files.text import PathLike
from cfgcode.grammar.model import Grammar
from cfgcode.simulation.bound import normal_approximation
from cfgcode.simulation.points import ML, Point, interval, position, read_results
from cfgcode.simulation.rows import cell_of, real, records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

logger = logging.getLogger(__name__)

_FORMATS = ("png", "svg", "pdf")
_BOUNDED = {"awgn": 1, "qpsk": 2}  # the channels that have a bound, and their bits in a sample
_MARKERS = "osD^P*h"


def plot(
    results: PathLike | Iterable[PathLike] | Iterable[Point],
    output: PathLike | None = None,
    *,
    published: PathLike | None = None,
    ber: bool = False,
    calibration: bool = False,
    bound: bool = False,
    union: bool | Iterable[Grammar] = False,
    budget: int | None = None,
) -> "Figure":
    """Draw frame error rates with their 95% intervals.

    Args:
        results: result files, or the points that `simulate` returns.
        output: a .png, .svg or .pdf file to save the figure to.
        published: a CSV file to lay over the curves, with the columns code, ebn0 (or ebn0_db) and fer.
        ber: whether to draw bit error rates instead.
        calibration: whether to draw instead the posterior against the share decoded rightly.
        bound: whether to add the normal approximation to the best code of each length and dimension.
        union: whether to add each code's union estimate. Results hold only the names of their codes; where
            those no longer load, give the codes themselves here.
        budget: operations for each code's distance and neighbours, as in `info`.

    Returns:
        The matplotlib figure.

    Examples:
        >>> import cfgcode
        >>> points = cfgcode.simulate("hamming:7,4", ebn0=[2, 4], frames=1000, workers=1)
        >>> plot(points, union=True).axes[0].get_legend_handles_labels()[1]
        ['hamming:7,4, union estimate', 'hamming:7,4, ml']
    """
    from matplotlib.figure import Figure

    given: list[Any] = [results] if isinstance(results, str | os.PathLike) else list(results)
    points = given if all(isinstance(each, Point) for each in given) else read_results(*given)
    form = "png" if output is None else Path(output).suffix.lower()[1:]
    if form not in _FORMATS:
        raise InputError(f"{output}: the name must end in one of .{', .'.join(_FORMATS)}.")
    if not points:
        raise InputError("there are no results to plot. Run simulate first.")
    if (published or bound or union) and (ber or calibration):
        raise InputError(
            "a published table, a bound or an estimate has frame error rates, so it goes on their plot only."
        )
    figure = Figure(figsize=(7, 4.8), layout="constrained")
    if calibration:
        _calibration(figure.add_subplot(), points)
    else:
        panels = _rates(figure, points, ber, published, bound)
        if union:
            folders = [Path(each).parent for each in given if not isinstance(each, Point)]
            codes = [] if union is True else as_codes(union)
            add_estimates(panels.get("ebn0"), _curves(points), codes, folders, budget)
    for axes in figure.axes:
        axes.grid(which="both", alpha=0.25)
        for text in axes.legend(fontsize=9).get_texts():
            text.set_parse_math(False)
    if output is not None:
        with replacing(output) as stream:
            figure.savefig(stream, format=form, dpi=130)
    return figure


def _curves(points: list[Point]) -> dict[tuple[str, str], list[Point]]:
    """Points in order, by abscissa and label. Different codes under one name are told apart."""
    names: dict[str, str] = {}
    for point in points:
        taken = point.code in names.values()
        names.setdefault(point.code_id, f"{point.code} ({point.code_id[:7]})" if taken else point.code)
    curves = defaultdict(list)
    for point in sorted(
        points, key=lambda point: (names[point.code_id], point.decoder != ML, position(point)[1])
    ):
        axis, _, channel = position(point)
        parts = [names[point.code_id].lstrip("_"), *[channel] * (channel != "awgn"), point.decoder]
        curves[axis, ", ".join(parts)].append(point)
    return curves


def _rates(
    figure: "Figure", points: list[Point], ber: bool, published: PathLike | None, bound: bool
) -> dict[str, Any]:
    curves = _curves(points)
    names = list(dict.fromkeys(axis for axis, _ in curves))
    panels = dict(zip(names, figure.subplots(1, len(names), sharey=True, squeeze=False)[0]))
    for name, axes in panels.items():
        axes.set(yscale="log", xlabel="Eb/N0 (dB)" if name == "ebn0" else name)
    figure.axes[0].set_ylabel("bit error rate" if ber else "frame error rate, with 95% intervals")
    colours: dict[str, str] = {}
    for index, ((name, label), curve) in enumerate(curves.items()):
        colours.setdefault(curve[0].code.lower(), f"C{index}")
        _curve(panels[name], label, curve, ber, f"C{index}", _MARKERS[index % len(_MARKERS)])
    if published:
        if "ebn0" not in panels:
            raise InputError("a published table is over Eb/N0, but none of these results is.")
        _overlay(panels["ebn0"], published, colours)
    if bound:
        if "ebn0" not in panels or not any(position(point)[2] in _BOUNDED for point in points):
            raise InputError("the bound is for awgn and qpsk over Eb/N0, but none of these results is.")
        add_bounds(panels["ebn0"], points)
    return panels


def add_bounds(axes: Any, points: list[Point]) -> None:
    ebn0s = defaultdict(list)
    for point in points:
        sample_bits = _BOUNDED.get(position(point)[2])
        if sample_bits and point.ebn0 is not None and point.esn0 is not None:
            length = round(sample_bits * point.dimension * 10 ** ((point.ebn0 - point.esn0) / 10))
            ebn0s[length, point.dimension].append(point.ebn0)
    bottom = axes.get_ylim()[0]
    for (size, own), dashes in zip(ebn0s.items(), cycle(("--", ":", "-."))):
        x, label = (
            np.linspace(min(own) - 0.1, max(own) + 0.1),
            "best ({},{}), normal approximation".format(*size),
        )
        axes.plot(x, normal_approximation(*size, x), dashes, color="black", linewidth=1, label=label)
    axes.set_ylim(bottom=bottom)


def _curve(axes: Any, label: str, curve: list[Point], ber: bool, colour: str, marker: str) -> None:
    x = np.array([position(point)[1] for point in curve])
    rate = np.array([point.ber if ber else point.fer for point in curve])
    (low, high), seen = np.array([point.interval for point in curve]).T, rate > 0
    spread = None if ber else np.array([rate - low, high - rate])[:, seen]
    axes.errorbar(
        x[seen], rate[seen], spread, color=colour, marker=marker, markersize=4, capsize=2, label=label
    )
    if not seen.all():  # with no errors there is only an upper limit; the frames' holds for the bits too
        axes.errorbar(
            x[~seen],
            high[~seen],
            high[~seen] * 0.4,
            uplims=True,
            color=colour,
            marker=marker,
            fillstyle="none",
            linestyle="none",
        )
    if not ber and any(point.unproved for point in curve):
        bounds = np.array([point.bounds for point in curve]).T
        axes.vlines(
            x, *bounds, color=colour, alpha=0.2, linewidth=9, label=f"{label}: bounds, some words unproved"
        )


def _overlay(axes: Any, path: PathLike, colours: dict[str, str]) -> None:
    table = defaultdict(list)
    for place, cells in records(path, "fer"):
        x = cell_of(place, cells, "ebn0_db" if "ebn0_db" in cells else "ebn0", real)
        table[cell_of(place, cells, "code", str.lower)].append((x, cell_of(place, cells, "fer", real)))
    if not (codes := [code for code in table if code in colours]):
        logger.info("%s names none of the simulated codes, so all of its curves are shown.", path)
    left, right = axes.get_xlim()
    for index, code in enumerate(codes or table):
        shown = [pair for pair in table[code] if left <= pair[0] <= right] or table[code]
        style = {"color": colours.get(code, f"C{len(colours) + index}"), "markersize": 8, "zorder": 3}
        axes.plot(*zip(*sorted(shown)), "x", label=f"{code}, published", **style)


def _calibration(axes: Any, points: list[Point]) -> None:
    curves = _curves([point for point in points if point.calibration])
    if not curves:
        raise InputError(
            "these results have no posteriors. Run simulate with --posterior, on a new file or seed."
        )
    axes.plot([0, 1], [0, 1], ":", color="grey", label="perfect calibration")
    for (_, label), curve in curves.items():
        bins = np.sum([point.calibration for point in curve], axis=0).reshape(-1, 3)
        frames, right, total = bins[bins[:, 0] > 0].T
        low, high = np.array([interval(*pair) for pair in zip(right, frames)]).T
        share = right / frames
        axes.errorbar(
            total / frames,
            share,
            [share - low, high - share],
            marker="o",
            markersize=4,
            capsize=2,
            label=label,
        )
    axes.set(xlabel="posterior of the decoded word", ylabel="share decoded rightly, with 95% intervals")
