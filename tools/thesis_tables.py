"""Recomputes the thesis's tables, and writes docs/thesis.md: `python tools/thesis_tables.py`."""

import numpy as np
from common import DOCS, markdown, noisy_words

import cfgcode
from cfgcode.errors import in_figures
from cfgcode.limits import BUDGET

WORDS, TRIALS_SHOWN, SIGMAS = 50, 12, (0.3, 0.5, 0.8, 1.0)
PRINTED_OPERATIONS = {
    4: "87 255 127",
    5: "183 1,215 3,007 319",
    6: "375 5,375 327,039 79,231 767",
    7: "759 22,783 151,116,543 4,425,388,799 4,606,719 1,791",
    8: "1,527 94,207 292,116,477,439 >2^57 >2^57 562,599,423 4,095",
}
PRINTED_RATIOS = {
    "rm:2,5": "0.8134 0.8136 1.0266 1.693",
    "rm:2,6": "0.1199 0.1199 0.123 0.2127",
    "rm:2,7": "0.006903 0.006904 0.007029 0.0099",
    "rm:3,7": "1.136e-5 1.137e-5 1.214e-4 empty",
    "rm:4,8,thin=10": "0.003262 0.003263 0.0052 0.0811",
    "rm:6,10,thin=8": "0.03261 0.03262 0.0663 0.3306",
}

PAGE = """\
# The thesis's tables, recomputed

`python tools/thesis_tables.py` writes this page. The printed values are from Kevin Kochanek, *Dynamic
Programming Algorithms for Maximum Likelihood Decoding*, PhD thesis, Brown University, 1998.

## Table 3.1: operations of the full parse of RM(p − α, p)

A printed value is given in brackets where it differs. For RM(3,8) the printed bound is too high.

{operations}
## Table 5.1: coarse-to-fine operations over those of the full parse

Each cell is the mean over {words} words of `method="coarse-to-fine"`, with the printed value in brackets.
The last column is the least number of iterations.

{ratios}
Operations are counted by the thesis's own rule (4.3): 2N − 1 for a leaf *super-state* (a group of merged
states) with N productions tried, 1 for an interior one, and 1 for each bit at the start. At low noise that
gives about three quarters of the printed ratios, with the same iterations; the cause of the difference is not
known. At high noise the mean has a heavy tail, which {words} words do not pin down.

## Trials, as in Appendix A: RM(3,7) at σ = 0.8

The thesis could not compute this code's posteriors or its thresholded hard decodings. Distances are from
the word sent. The thesis drew its own noise, so only the pattern can be compared.

{trials}
Over all {words} words, maximum likelihood recovers {soft} and thresholded hard decoding {hard}.

## Where this implementation reads the thesis differently

- Lemma 4.2.1(1) leaves z out of the left child, and its x_k should start at k = 0. Part (2) is right.
- A thinned cyclic code twists its last field modulo the thinned size. Otherwise x + z would leave the
  states that Proposition 3.6.1 promises.
"""


def operations() -> str:
    rows = []
    for p, printed in PRINTED_OPERATIONS.items():
        ours = [in_figures(cfgcode.reed_muller(p - alpha, p).operations) for alpha in range(1, p)]
        cells = [own if own == theirs else f"{own} ({theirs})" for own, theirs in zip(ours, printed.split())]
        rows.append([p, *cells, *[""] * (8 - p)])
    return markdown(["p", *(f"α = {alpha}" for alpha in range(1, 8))], rows)


def ratios() -> str:
    rows = []
    for name, printed in PRINTED_RATIOS.items():
        code = cfgcode.load(name)
        runs = [
            cfgcode.decode(
                code, noisy_words(code, s, WORDS)[1], method="coarse-to-fine", threads=2, budget=BUDGET
            )
            for s in SIGMAS
        ]
        assert all(run.exact.all() for run in runs)
        cells = [
            f"{run.operations.mean() / code.operations:.4g} ({theirs})"
            for run, theirs in zip(runs, printed.split())
        ]
        rows.append([f"`{name}`", *cells, runs[0].iterations.min()])
    return markdown(["code", *(f"σ = {sigma}" for sigma in SIGMAS), "iterations"], rows)


def trials() -> dict[str, object]:
    code = cfgcode.load("rm:3,7")
    sent, llrs = noisy_words(code, 0.8, WORDS)
    best = cfgcode.decode(code, llrs, method="coarse-to-fine", posterior=True)
    soft, hard = (
        (words != sent).sum(axis=1) for words in (best.codeword, cfgcode.decode(code, np.sign(llrs)).codeword)
    )
    rows = [
        [
            i + 1,
            soft[i],
            f"{best.posterior[i]:.4f}",
            hard[i],
            f"{best.operations[i] / code.operations:.3g}",
            best.iterations[i],
        ]
        for i in range(TRIALS_SHOWN)
    ]
    header = ["trial", "distance, ML", "posterior", "distance, hard", "operations ratio", "iterations"]
    return {"trials": markdown(header, rows), "soft": (soft == 0).sum(), "hard": (hard == 0).sum()}


if __name__ == "__main__":
    page = PAGE.format(operations=operations(), ratios=ratios(), words=WORDS, **trials())
    (DOCS / "thesis.md").write_text(page, encoding="utf-8")
    print(page)
