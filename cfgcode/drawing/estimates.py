"""Union estimates beside simulated error rates."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cfgcode.errors import Error, InputError
from cfgcode.grammar.model import Grammar
from cfgcode.loading.loader import as_grammar, load
from cfgcode.simulation.fingerprint import fingerprint
from cfgcode.simulation.points import Point, position
from cfgcode.summary import info

logger = logging.getLogger(__name__)

_CHANNELS = ("awgn", "qpsk", "psk", "qam", "pam")


def as_codes(given: object) -> list[Grammar]:
    """One code or several, or their names."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [as_grammar(each) for each in (given if several else [given])]  # type: ignore[attr-defined]


def add_estimates(
    axes: Any,
    curves: dict[tuple[str, str], list[Point]],
    codes: list[Grammar],
    folders: list[Path],
    budget: int | None,
) -> None:
    """Draw each code's estimate in the colour of its first curve. Its file may be in one of `folders`."""
    gaussian: dict[tuple[str, str], tuple[str, list[Point]]] = {}
    for index, ((axis, _), curve) in enumerate(curves.items()):
        if axis == "ebn0" and (kind := position(curve[0])[2]).partition(":")[0] in _CHANNELS:
            gaussian.setdefault((curve[0].code_id, kind), (f"C{index}", []))[1].extend(curve)
    if not gaussian:
        raise InputError(
            f"the union estimate is for {', '.join(_CHANNELS)} over Eb/N0, but none of these results is."
        )
    limits, faults = axes.get_ylim(), []
    for (_, kind), (colour, points) in gaussian.items():
        ebn0s = [position(point)[1] for point in points]
        x = np.linspace(min(ebn0s) - 0.1, max(ebn0s) + 0.1)
        try:
            code = _code_of(points[0], codes, folders)
            y = info(code, budget=budget, channel=points[0].channel).union_estimate(x)
        except Error as error:
            faults.append(str(error))
            continue
        label = ", ".join([points[0].code.lstrip("_"), *[kind] * (kind != "awgn"), "union estimate"])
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
