"""The figures in docs/performance.md: `python tools/benchmark.py [SECTION ...]`, with the extra `peers`.

Times are medians of three or more, on one thread unless said. What is compared takes turns in one run.
`distances` also takes any files of generator matrices that are named.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks.algebra import algebra
from benchmarks.codes import linear, reach, structured
from benchmarks.comparisons import peers, soft
from benchmarks.distances import distances
from benchmarks.long_codes import long_reach, sparse
from benchmarks.methods import auto, methods, parse
from benchmarks.processes import scaling, start
from benchmarks.trust import clipped, detect

SECTIONS = {
    each.__name__: each
    for each in (
        linear,
        sparse,
        structured,
        reach,
        long_reach,
        peers,
        algebra,
        methods,
        auto,
        parse,
        soft,
        clipped,
        detect,
        distances,
        scaling,
        start,
    )
}

if __name__ == "__main__":
    files = [each for each in sys.argv[1:] if each not in SECTIONS and Path(each).is_file()]
    names = [each for each in sys.argv[1:] if each not in files]
    SECTIONS["distances"] = partial(distances, *files)
    if unknown := set(names) - SECTIONS.keys():
        sys.exit(f"unknown sections {sorted(unknown)}; there are {', '.join(SECTIONS)}")
    for chosen in names or SECTIONS:
        print(f"## {chosen}\n\n{SECTIONS[chosen]()}", flush=True)
