import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode


@pytest.mark.parametrize("seed", range(12))
def test_against_enumeration_with_redundant_rows(seed):
    rng = np.random.default_rng(seed)
    checks = rng.integers(0, 2, (rng.integers(1, 7), rng.integers(1, 11)))
    checks = np.vstack([checks, checks[0] ^ checks[-1]])
    p = rng.uniform(0, 0.7, checks.shape[1]) * (rng.random(checks.shape[1]) < 0.9)
    errors, syndromes = oracle.all_messages(len(p)), oracle.all_messages(len(checks))
    chances = np.where(errors, p, 1 - p).prod(axis=1) * (syndromes[:, None] == errors @ checks.T % 2).all(
        axis=2
    )
    found, possible = cfgcode.decode_syndrome(checks, syndromes, p, posterior=True), chances.any(axis=1)
    assert_array_equal(found.impossible, ~possible)
    assert_array_equal(found.exact, possible)
    assert_array_equal(found.error, errors[chances.argmax(axis=1)])
    assert_allclose(found.posterior[possible], chances[possible].max(axis=1) / chances[possible].sum(axis=1))


def test_the_command_takes_the_rows_as_given(cli, tmp_path):
    (tmp_path / "H.txt").write_text("1 1 0\n0 1 1\n1 0 1")
    (tmp_path / "p.txt").write_text("0.01\n0.3\n0.3")
    assert cli("decode", "H.txt", "--syndrome", stdin="101\n111").stdout.split() == ["100", "???"]
    assert cli("decode", "H.txt", "--syndrome", "--p", "p.txt", stdin="101").stdout == "011\n"
    done = cli("decode", "H.txt", "--syndrome", "--channel", "bsc:p=0.1", "--posterior", stdin="101")
    assert float(done.stdout.split()[1]) == pytest.approx(0.9)
    assert "compile" in cli("decode", "golay:24", "--syndrome", status=2).stderr
