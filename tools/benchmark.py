"""The figures in docs/performance.md: `python tools/benchmark.py [SECTION ...]`, with the extra `peers`.

Times are medians of three or more, on one thread unless said. What is compared takes turns in one run.
"""

import sys

from benchmarks.algebra import algebra
from benchmarks.codes import linear, reach, structured
from benchmarks.comparisons import peers, soft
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
        scaling,
        start,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"unknown sections {sorted(unknown)}; there are {', '.join(SECTIONS)}")
    for chosen in sys.argv[1:] or SECTIONS:
        print(f"## {chosen}\n\n{SECTIONS[chosen]()}", flush=True)
