import komm
import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode

KOMM_ENDINGS = {"zero": "zero-termination", "truncate": "direct-truncation", "tailbite": "tail-biting"}


def reversed_taps(taps, length):
    """komm's lowest bit taps the newest input."""
    return [int(f"{tap:0{length}b}"[::-1], 2) for tap in taps]


@pytest.mark.parametrize("end", KOMM_ENDINGS)
@pytest.mark.parametrize(
    ("taps", "feedback", "bits"),
    [
        ([[0o171, 0o133]], None, 20),
        ([[0o15, 0o17, 0o13]], None, 401),
        ([[0o23, 0o35, 0], [0, 0o5, 0o13]], None, 24),
        ([[0o23, 0o35, 0], [0, 0o5, 0o13]], None, 800),
        ([[0o13, 0o15]], [0o13], 20),
    ],
)
def test_encoding_matches_komm(taps, feedback, bits, end):
    lengths = [max(row).bit_length() for row in taps]
    loops = feedback and reversed_taps(feedback, lengths[0])
    peer = komm.ConvolutionalCode(list(map(reversed_taps, taps, lengths)), loops)
    peer = komm.TerminatedConvolutionalCode(peer, bits // len(taps), KOMM_ENDINGS[end])
    code = cfgcode.convolutional(taps, bits, end=end, feedback=feedback)
    messages = np.random.default_rng(0).integers(0, 2, (3, bits))
    words = code.encode(messages)
    assert_array_equal(words, peer.encode(messages))
    assert_array_equal(code.message(words), messages)
    assert_array_equal(cfgcode.decode(code, words, "hard").message, messages)


def test_decoding_matches_komm_s_viterbi():
    code = cfgcode.load("conv:171,133,bits=1200")
    peer = komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([[0o117, 0o155]]), 1200, "zero-termination"
    )
    llrs = oracle.noisy_llrs(code, 0.9, 3)
    assert_array_equal(
        cfgcode.decode(code, llrs).message, komm.ViterbiDecoder(peer, input_type="soft").decode(llrs)
    )


def test_tail_biting_shorter_than_the_memory_wraps_round():
    taps = [[int(bit) for bit in f"{tap:07b}"] for tap in (0o171, 0o133)]
    expected = [sum(tap[step::4]) % 2 for step in range(4) for tap in taps]
    assert cfgcode.load("conv:171,133,bits=4,end=tailbite").encode([1, 0, 0, 0]).tolist() == expected


@pytest.mark.parametrize("pattern", ["110/101", "1101/1001"])
def test_puncturing_drops_the_marked_bits(pattern):
    whole, punctured = (
        cfgcode.load("conv:171,133,bits=9"),
        cfgcode.load(f"conv:171,133,bits=9,puncture={pattern}"),
    )
    kept = np.resize(np.array([list(map(int, row)) for row in pattern.split("/")], bool).T, whole.length)
    for same in (punctured, cfgcode.from_text(cfgcode.to_text(punctured))):
        assert_array_equal(same.encode(np.eye(9)), whole.encode(np.eye(9))[:, kept])


def test_a_chain_far_deeper_than_python_can_recurse():
    code = cfgcode.load("conv:7,5,bits=50000")
    message = np.random.default_rng(0).integers(0, 2, 50_000)
    received = cfgcode.AWGN(0.35).transmit(code.encode(message), 0)
    result = cfgcode.decode(code, received, "awgn:sigma=0.35", posterior=True)
    assert_array_equal(result.message, message)
    assert 0.9 < result.posterior <= 1


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("conv:171,139,bits=8", "octal"),
        ("conv:171,133", "'bits' is missing"),
        ("conv:7,5,bits=8,end=open", "unknown ending"),
        ("conv:7,5,bits=8,puncture=10/00,end=truncate", "same codeword"),
        ("conv:3,5,bits=600,end=tailbite", "same codeword"),
        ("conv:13,15,bits=7,feedback=13,end=tailbite", "no unique"),
        ("conv:7,5,0/0,3,2,bits=7", "does not divide"),
    ],
)
def test_bad_encoders_are_explained(name, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.load(name)
