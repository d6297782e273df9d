"""Recomputes published maximum-likelihood curves: `python tools/published_curves.py`.

It draws docs/images/published.png, and fails if the counts disagree. The published counts are from the
Kaiserslautern Database of Channel Codes and ML Simulation Results (Helmling, Scholl and others).
"""

import sys
import tempfile
import time
from pathlib import Path

from common import DOCS, markdown
from scipy.stats import chi2, chi2_contingency

import cfgcode
from cfgcode.drawing.plots import add_bounds

PUBLISHED = {  # Eb/N0 in dB: errors and frames
    "golay:24": {
        1: (200, 1346),
        1.5: (200, 2358),
        2: (200, 4090),
        2.5: (200, 8666),
        3: (200, 17958),
        3.5: (200, 45776),
        4: (200, 106981),
        4.5: (200, 355752),
    },
    "bch:63,45": {
        1: (100, 270),
        1.5: (100, 409),
        2: (100, 691),
        2.5: (100, 1360),
        3: (100, 3853),
        3.5: (100, 12630),
        4: (100, 46869),
    },
    "bch:63,36": {
        1: (100, 575),
        1.5: (100, 982),
        2: (100, 2231),
        2.5: (100, 6911),
        3: (100, 25536),
        3.5: (100, 101381),
    },
    "rs:15,11": {1: (50, 118), 2: (50, 312), 3: (50, 1452), 4: (50, 15055)},
    "rm:3,7": {1: (100, 650), 1.5: (100, 1789), 2: (100, 6503), 2.5: (100, 24808), 3: (100, 154096)},
    "bch:127,85": {1: (100, 247), 1.5: (100, 564), 2: (100, 1741), 2.5: (100, 6665), 3: (100, 46674)},
    "bch:255,223": {3.5: (50, 657), 4: (52, 7383), 4.5: (50, 75201)},
    "ccsds-ldpc:128,64": {1: (50, 470), 1.5: (50, 1472), 2: (50, 5699), 2.5: (50, 42801)},
    "quasi-cyclic": {1: (100, 1452), 1.5: (100, 5575), 2: (100, 21067)},  # Tanner's (155,64) code
    # Only its rates are published, so these counts suppose 100 errors a point.
    "lte-turbo:40": {1.5: (100, 3529), 2: (100, 9390), 2.5: (100, 33344), 3: (100, 121951)},
}
UNPUBLISHED, ITS_EBN0 = "ebch:128,64", [1, 1.5, 2, 2.5, 3]
SIGNIFICANCE = 0.01 / len(PUBLISHED)


def agreement(points: list[cfgcode.Point], published: list[tuple[int, int]]) -> float:
    """The p-value of a χ² test over all points."""
    tables = (
        [[point.frame_errors, point.frames - point.frame_errors], [errors, frames - errors]]
        for point, (errors, frames) in zip(points, published)
    )
    return float(
        chi2.sf(sum(chi2_contingency(each, correction=False).statistic for each in tables), len(points))
    )


def main() -> bool:
    points, rows, table, agree = [], [], ["code,ebn0,fer"], True
    for name, published in PUBLISHED.items():
        start, ours = time.perf_counter(), cfgcode.simulate(name, list(published), errors=100)
        p, (errors, frames) = agreement(ours, list(published.values())), published[max(published)]
        agree &= p > SIGNIFICANCE
        counts = f"{sum(point.frames for point in ours):,}", sum(point.unproved for point in ours)
        last = f"{max(published)} dB: {ours[-1].fer:.1e} ({errors / frames:.1e})"
        rows.append([f"`{name}`", *counts, f"{time.perf_counter() - start:.0f}", last, f"{p:.2f}"])
        table += [f'"{name}",{ebn0},{errors / frames}' for ebn0, (errors, frames) in published.items()]
        points += ours
    print(markdown(["code", "frames", "unproved", "seconds", "last FER (published)", "p"], rows))
    unpublished = cfgcode.simulate(UNPUBLISHED, ITS_EBN0, errors=100)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "published.csv").write_text("\n".join(table))
        figure = cfgcode.plot(points + unpublished, published=Path(folder, "published.csv"))
    add_bounds(figure.axes[0], unpublished)
    figure.axes[0].legend(fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.set_size_inches(10, 5.5)
    figure.savefig(DOCS / "images/published.png", dpi=110)
    return agree


if __name__ == "__main__":
    sys.exit(0 if main() else "the counts disagree with the published ones")
