import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare, norm

import cfgcode

NAMES = [
    "awgn:sigma=0.9",
    "awgn:sigma=1,zero=-1",
    "awgn:esn0=-1",
    "ook:sigma=0.4",
    "bsc:p=0.2",
    "bac:p01=0.3,p10=0.05",
]
MARKOV = [
    "burst:enter=0.1,leave=0.4",
    "burst:enter=0.8,leave=0.7",
    "isi:sigma=1,echo=0.6",
    "ar1:sigma=1,rho=0.7",
]


@pytest.mark.parametrize("name", NAMES + MARKOV + ["bec:p=0.5"])
def test_samples_agree_with_the_likelihood(name):
    """Only under the true likelihood does each word come up as often as its posteriors say."""
    channel, words, rng = cfgcode.channel(name), oracle.all_messages(3), np.random.default_rng(0)
    sent = rng.integers(0, 8, 60_000)
    received = channel.transmit(words[sent], rng)
    if name in MARKOV:
        before = np.pad(words, ((0, 0), (1, 0)))[:, :-1]
        scores = -channel.costs(received)[:, np.arange(3), before, words].sum(axis=2)
    else:
        scores = oracle.Book(None, words, np.zeros(8)).scores(channel.llrs(received))
    posteriors = oracle.posteriors(scores).ravel()
    hits, bins = (sent[:, None] == np.arange(8)).ravel(), (posteriors * 9.99).astype(int)
    spread = np.sqrt(np.bincount(bins, posteriors * (1 - posteriors)))
    assert (np.abs(np.bincount(bins, hits - posteriors)) <= 4.5 * spread + 1e-6).all()


@pytest.mark.parametrize("name", MARKOV[:2])
def test_burst_errors_have_the_chain_s_distribution(name):
    channel, words = cfgcode.channel(name), oracle.all_messages(4)
    errors = channel.transmit(np.zeros((50_000, 4)), 0)
    expected = np.exp(oracle.markov_scores(channel, np.zeros((1, 4)), words)[0]) * 50_000
    assert chisquare(np.bincount(errors @ [8, 4, 2, 1]), expected).pvalue > 1e-3


@pytest.mark.parametrize("name", [*NAMES, *MARKOV, "hard", "bec:p=0.3", "awgn:ebn0=2,rate=0.5"])
def test_names_round_trip_and_seeds_repeat(name):
    channel = cfgcode.channel(name.upper())
    assert str(channel) == name
    assert_array_equal(
        channel.transmit(np.ones(50), 3), channel.transmit(np.ones(50), np.random.default_rng(3))
    )


def test_conventions():
    assert_allclose(cfgcode.AWGN(1e-9).transmit([0, 1], 0), [1, -1], atol=1e-6)
    assert_allclose(cfgcode.channel("awgn:sigma=1e-9,zero=-1").transmit([0, 1], 0), [-1, 1], atol=1e-6)
    assert cfgcode.channel("awgn:ebn0=0", cfgcode.golay()).deviation == pytest.approx(1)
    assert cfgcode.channel("awgn:esn0=0").deviation == pytest.approx(0.5**0.5)
    assert_array_equal(cfgcode.BEC(0.5).llrs([0, 1, 2]), [np.inf, -np.inf, 0])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("awng:sigma=1", "Did you mean 'awgn'"),
        ("awgn", "exactly one"),
        ("awgn:sigma=0", "positive"),
        ("awgn:sigma=nan", "positive"),
        ("awgn:ebn0=1", "needs the code's rate"),
        ("bsc:0.1", "without a name"),
        ("bsc", "'p' is missing"),
        ("bsc:p=2", "probability"),
        ("ar1:sigma=1,rho=1", "between"),
        ("isi:sigma=1,eco=1", "no option 'eco'"),
    ],
)
def test_bad_names_are_explained(name, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.channel(name).transmit([0, 1])


def test_qpsk_and_rayleigh_have_their_textbook_error_rates():
    ratio, options = 10**0.3, {"errors": None, "frames": 40_000, "workers": 1}
    expected = {"qpsk": norm.sf(np.sqrt(2 * ratio)), "rayleigh": (1 - np.sqrt(ratio / (1 + ratio))) / 2}
    for name, rate in expected.items():
        (point,) = cfgcode.simulate(cfgcode.from_generator(np.eye(3)), [3], channel=name, **options)
        assert point.ebn0 == 3
        assert point.ber == pytest.approx(rate, rel=0.06)


def test_complex_samples_and_scales_give_the_likelihood_s_own_llrs():
    sample, gain, sigma = 0.3 - 0.8j, 0.5 + 1.1j, 0.7

    def llr(zero, one):
        return (abs(sample - one) ** 2 - abs(sample - zero) ** 2) / (2 * sigma**2)

    corner = (1 + 1j) / np.sqrt(2)
    expected = [llr(corner, -corner.conjugate()), llr(corner, corner.conjugate())]
    assert cfgcode.QPSK(sigma).llrs([sample]) == pytest.approx(expected)
    assert cfgcode.AWGN(sigma).llrs([sample]) == pytest.approx([llr(1, -1)])
    assert cfgcode.Rayleigh(sigma).llrs([[sample, gain]]) == pytest.approx([llr(gain, -gain)])
    assert cfgcode.Probability().llrs([0, 0.2, 1]) == pytest.approx([np.inf, np.log(4), -np.inf])
    assert np.sign(cfgcode.Soft(7, 0).llrs([7, 3.5, 0])).tolist() == [1, 0, -1]
    for channel, received, said in [
        ("soft", [0, 256, 3], "0 to 255"),
        ("probability", [0, -0.1, 1], "0 to 1"),
        ("qpsk:sigma=1", [1j, 1, 1], "shape"),
        (None, [1j, 1, 1], "qpsk"),
    ]:
        with pytest.raises(cfgcode.InputError, match=said):
            cfgcode.decode("parity:3", np.array(received), channel)
