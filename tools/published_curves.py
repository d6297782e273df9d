"""Recomputes four published maximum-likelihood curves: `python tools/published_curves.py`.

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

EBN0 = [0, 0.5, 1, 1.5, 2, 2.5, 3]
PUBLISHED = {  # the errors at every point, and the frames at each
    "rm:3,7": (100, [199, 312, 650, 1789, 6503, 24808, 154096]),
    "golay:24": (200, [771, 1007, 1346, 2358, 4090, 8666, 17958]),
    "bch:63,45": (100, [158, 201, 270, 409, 691, 1360, 3853]),
    "bch:63,36": (100, [222, 318, 575, 982, 2231, 6911, 25536]),
}
SIGNIFICANCE = 0.01


def main() -> bool:
    points, rows, table, agree = [], [], ["code,ebn0,fer"], True
    for name, (errors, frames) in PUBLISHED.items():
        start = time.perf_counter()
        ours = cfgcode.simulate(name, EBN0, errors=100)
        elapsed = time.perf_counter() - start
        counts = (
            [[point.frame_errors, point.frames - point.frame_errors], [errors, theirs - errors]]
            for point, theirs in zip(ours, frames)
        )
        p = chi2.sf(sum(chi2_contingency(each, correction=False).statistic for each in counts), len(EBN0))
        agree &= p > SIGNIFICANCE
        last, unproved = (
            f"{ours[-1].fer:.2e} ({errors / frames[-1]:.2e})",
            sum(point.unproved for point in ours),
        )
        rows.append(
            [
                f"`{name}`",
                f"{sum(point.frames for point in ours):,}",
                unproved,
                f"{elapsed:.0f}",
                last,
                f"{p:.2f}",
            ]
        )
        table += [f'"{name}",{ebn0},{errors / theirs}' for ebn0, theirs in zip(EBN0, frames)]
        points += ours
    print(
        markdown(
            ["code", "frames", "unproved", "seconds", "FER at 3 dB (published)", "p, all 7 points"], rows
        )
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "published.csv").write_text("\n".join(table))
        cfgcode.plot(points, DOCS / "images/published.png", published=Path(folder, "published.csv"))
    return agree


if __name__ == "__main__":
    sys.exit(0 if main() else "the counts disagree with the published ones")
