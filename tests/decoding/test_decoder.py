"""A decoder that is made once."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode


@pytest.mark.parametrize("channel", [None, "awgn:sigma=0.8", "llr:sign=-1"])
@pytest.mark.parametrize(
    "name", ["golay:24", "bch:63,45", "rm:3,7", "rm:1,4,coset=300", "conv:7,5,bits=20", "golay"]
)
def test_a_word_alone_gets_what_it_gets_in_a_batch(name, channel):
    code = cfgcode.load(name)
    decoder, received = cfgcode.Decoder(code, channel), oracle.noisy_llrs(code, 0.8, 12)
    batch = decoder.decode(received)
    for index, word in enumerate(np.asfortranarray(received)):
        alone, listed = decoder.decode(word), decoder.decode(word.tolist())
        for field, value in attrs.asdict(alone).items():
            assert type(value) is type(getattr(listed, field))
            if field not in ("operations", "iterations", "posterior", "evidence"):
                assert_array_equal(value, getattr(batch, field)[index])


def test_a_word_alone_is_checked_like_a_batch():
    decoder = cfgcode.Decoder("golay:24")
    with pytest.raises(cfgcode.InputError, match=r"at \[3\] is nan"):
        decoder.decode(np.where(np.arange(24) == 3, np.nan, 1))
    with pytest.raises(cfgcode.InputError, match="look like bits"):
        decoder.decode(np.arange(24) % 2)
    with pytest.raises(cfgcode.InputError, match="masked"):
        decoder.decode(np.ma.masked_less(np.arange(24.0), 1))
    assert decoder.decode(np.where(np.arange(24) == 3, -np.inf, np.inf)).impossible
    assert decoder.decode(np.full(24, -3, np.int8)).codeword.all()


def test_threads_share_a_decoder_and_it_survives_pickling():
    code = cfgcode.load("ebch:128,64")
    decoder, llrs = cfgcode.Decoder(code, budget=10**10), oracle.noisy_llrs(code, 0.75, 400)
    expected = decoder.decode(llrs).codeword
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal([result.codeword for result in pool.map(decoder.decode, llrs)], expected)
        assert_array_equal(
            [result.codeword for result in pool.map(decoder.decode, llrs.reshape(20, 20, -1))],
            expected.reshape(20, 20, -1),
        )
    copy = pickle.loads(pickle.dumps(decoder))
    assert_array_equal(copy.decode(llrs).codeword, expected)
    assert_array_equal(pickle.loads(pickle.dumps(copy.decode(llrs[0]))).codeword, expected[0])


def test_its_other_questions_equal_enumeration():
    book, decoder = oracle.book("bch:15,7"), cfgcode.Decoder("bch:15,7")
    llrs = oracle.noisy_llrs(book.code, 1, 3)
    scores = book.scores(llrs)
    assert_allclose(decoder.bit_llrs(llrs), oracle.marginal_llrs(scores, book.words))
    assert_allclose(decoder.k_best(llrs, 4).posterior, -np.sort(-oracle.posteriors(scores))[:, :4])
    assert_allclose(decoder.posterior_bounds(llrs), [oracle.posteriors(scores).max(axis=1)] * 2)
    assert book.index(decoder.sample(llrs, 5, rng=0).codeword).shape == (3, 5)


def test_making_one_does_not_load_the_compiler():
    program = "import sys, cfgcode; cfgcode.Decoder('golay:24'); sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
