"""Union estimates beside simulated error rates."""

import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cfgcode.errors import Error, InputError
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import load
from cfgcode.simulation.fingerprint import fingerprint
from cfgcode.simulation.points import Point, position
from cfgcode.summary import info

logger = logging.getLogger(__name__)

_CHANNELS = ("awgn", "qpsk")  # on both, each bit is sent as with BPSK


def add_estimates(
    axes: Any,
    curves: dict[tuple[str, str], list[Point]],
    codes: list[Grammar],
    folders: list[Path],
    budget: int | None,
) -> None:
    """Draw each code's estimate in the colour of its first curve. Files of codes are sought in `folders` too."""
    gaussian: dict[str, tuple[str, list[Point]]] = {}
    for index, ((axis, _), curve) in enumerate(curves.items()):
        if axis == "ebn0" and position(curve[0])[2] in _CHANNELS:
            gaussian.setdefault(curve[0].code_id, (f"C{index}", []))[1].extend(curve)
    if not gaussian:
        raise InputError("the union estimate is for awgn and qpsk over Eb/N0, but none of these results is.")
    limits, faults = axes.get_ylim(), []
    for colour, points in gaussian.values():
        ebn0s = [position(point)[1] for point in points]
        x = np.linspace(min(ebn0s) - 0.1, max(ebn0s) + 0.1)
        try:
            y = info(_code_of(points[0], codes, folders), budget=budget).union_estimate(x)
        except Error as error:
            faults.append(str(error))
            continue
        label = f"{points[0].code.lstrip('_')}, union estimate"
        axes.plot(x, y, "--", color=colour, linewidth=1, label=label)
        limits = min(limits[0], max(y[0] / 2, 1e-300)), limits[1]  # some of it must show
    if len(faults) == len(gaussian):
        raise InputError(" ".join(faults))
    for fault in faults:
        logger.warning("%s", fault)
    axes.set_ylim(*limits)


def _code_of(point: Point, codes: list[Grammar], folders: list[Path]) -> Grammar:
    """A name may since have come to mean another code, so the fingerprint decides."""

    def candidates() -> Iterator[Grammar]:
        yield from codes
        for name in dict.fromkeys([point.code, *(str(folder / point.code) for folder in folders)]):
            for matrix in (None, "generator", "parity-check"):
                with contextlib.suppress(Error, OSError):
                    yield load(name, matrix=matrix)

    for code in candidates():
        if fingerprint(code) == point.code_id:
            return code
    raise InputError(
        f"{point.code} has no union estimate, as that name does not load the code that was simulated. "
        "Give the code with --code (union=[code] in Python)."
    )
