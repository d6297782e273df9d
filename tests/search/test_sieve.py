import attrs
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose

from cfgcode.method import Task
from cfgcode.search.sieve.method import Sieve


@pytest.mark.parametrize("budget", [1, 30_000, 10**10])
@pytest.mark.parametrize(
    "inner", ["conv:7,5,bits=12", "conv:15,17,bits=11,end=tailbite", "rm:2,4,coset=3", "golay"]
)
def test_against_enumeration(inner, budget):
    book = oracle.Book.of(f"{inner}+crc:5,0x5")
    code = book.code.origin.code if book.code.origin else book.code
    code = attrs.evolve(
        code, inner=attrs.evolve(code.inner, nodes=code.inner.nodes, positions=code.inner.positions)
    )
    book = oracle.Book.of(code)
    llrs = np.vstack([oracle.awkward_llrs(code, 8), np.inf * np.sign(oracle.noisy_llrs(code, 2, 8))])
    found, least = Sieve(code, 10**8).run(llrs, Task(len(llrs), budget)), -book.scores(llrs).max(axis=1)
    assert_allclose(found.costs, -book.scores(llrs)[np.arange(len(llrs)), book.index(found.leaves)])
    assert_allclose(found.costs[found.gaps == 0], least[found.gaps == 0])
    finite = np.isfinite(found.costs)
    assert (found.costs[finite] - found.gaps[finite] <= least[finite] * (1 + 1e-9) + 1e-9).all()
    assert found.gaps.any() == (budget < 10**10)
