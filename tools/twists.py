"""The study of twists in docs/squaring.md: `python tools/twists.py`, which takes a few minutes."""

from functools import cache

import numpy as np
from common import markdown
from scipy.optimize import linear_sum_assignment

import cfgcode
from cfgcode.arrays import Ints

TWISTS = 200
EBN0S = [3, 5]
ERRORS = 2000


@cache
def latin_square(size: int, seed: int) -> Ints:
    """Column 0 is the identity, and each later one is a random matching of rows to values still free."""
    rng, rows = np.random.default_rng([size, seed]), np.arange(size)
    columns, taken = [rows], np.eye(size, dtype=bool)
    for _ in range(1, size):
        columns.append(linear_sum_assignment(np.where(taken, np.inf, rng.random((size, size))))[1])
        taken[rows, columns[-1]] = True
    return np.array(columns).T


def bent(r: int, m: int, seed: int) -> cfgcode.Grammar:
    return cfgcode.reed_muller(r, m, twist=lambda x, z, size: latin_square(size, seed)[x, z])


def main() -> None:
    rows, best = [], {}
    for r, m in [(2, 4), (2, 5), (3, 5)]:
        plain, cyclic = (cfgcode.info(cfgcode.reed_muller(r, m, twist=twist)) for twist in (None, "cyclic"))
        facts = [cfgcode.info(bent(r, m, seed)) for seed in range(TWISTS)]
        counts = [each.neighbours for each in facts]
        best[r, m] = int(np.argmin(counts))
        distances = sorted({each.distance for each in (plain, cyclic, *facts)})
        spread = f"{min(counts):g} to {max(counts):g}"
        rows.append([f"RM({r},{m})", distances, plain.neighbours, cyclic.neighbours, spread, best[r, m]])
    print(markdown(["code", "distances", "linear", "cyclic", "random twists", "best seed"], rows))
    codes = {"linear": "rm:2,5", "cyclic": "rm:2,5,twist=cyclic", "best random": bent(2, 5, best[2, 5])}
    rows = []
    for name, code in codes.items():
        points = cfgcode.simulate(code, EBN0S, errors=ERRORS, frames=10**9, workers=1)
        rows.append([name, *("{:.2e} to {:.2e}".format(*point.interval) for point in points)])
    print(markdown(["RM(2,5)", *(f"{ebn0} dB" for ebn0 in EBN0S)], rows))


if __name__ == "__main__":
    main()
