"""Answers by enumeration, and random codes to ask about. Nothing here uses a parser."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

import cfgcode


def all_messages(bits):
    return np.array(list(itertools.product((0, 1), repeat=bits)), np.uint8).reshape(2**bits, bits)


def word_set(words):
    return {"".join(map(str, word)) for word in words}


class Book(NamedTuple):
    """Every word of a code, with the logarithm of its prior."""

    code: cfgcode.Grammar
    words: np.ndarray
    priors: np.ndarray

    @classmethod
    def of(cls, code):
        code = cfgcode.load(code) if isinstance(code, str) else code
        words = code.encode(all_messages(code.dimension))
        assert len(word_set(words)) == code.size
        return cls(code, words, np.zeros(len(words)))

    def scores(self, llrs):
        """ln of prior times likelihood, by received word and codeword."""
        against = self.words != (llrs[:, None] < 0)
        return self.priors - np.where(against, np.abs(llrs[:, None]), 0).sum(axis=2)

    def index(self, codewords):
        number = {word.tobytes(): index for index, word in enumerate(self.words)}
        rows = codewords.reshape(-1, codewords.shape[-1])
        return np.array([number[word.tobytes()] for word in rows]).reshape(codewords.shape[:-1])


def posteriors(scores):
    return np.exp(scores - logsumexp(scores, axis=1, keepdims=True))


def marginal_llrs(scores, bits, combine=logsumexp):
    zero, one = (combine(np.where(value == bits.T, scores[:, None], -np.inf), axis=2) for value in (0, 1))
    return zero - one


def markov_scores(channel, received, words):
    """ln P(received | word), from each channel's definition."""
    signals = 1 - 2.0 * words
    if isinstance(channel, cfgcode.Burst):
        errors = received[:, None].astype(int) ^ words
        moves = np.array([[1 - channel.enter, channel.enter], [channel.leave, 1 - channel.leave]])
        start = np.array([channel.leave, channel.enter]) / (channel.enter + channel.leave)
        return np.log(start[errors[..., 0]]) + np.log(moves[errors[..., :-1], errors[..., 1:]]).sum(axis=2)
    if isinstance(channel, cfgcode.ISI):
        means = signals + channel.echo * np.pad(signals, ((0, 0), (1, 0)))[:, :-1]
        return norm.logpdf(received[:, None], means, channel.sigma).sum(axis=2)
    if isinstance(channel, cfgcode.AR1):
        lags = np.abs(np.subtract.outer(*[np.arange(words.shape[1])] * 2))
        noise = multivariate_normal(cov=channel.sigma**2 * channel.rho**lags)
        return noise.logpdf(received[:, None] - signals).reshape(len(received), len(words))
    before = np.pad(words, ((0, 0), (1, 0)))[:, :-1]
    return -received[:, np.arange(words.shape[1]), before, words].sum(axis=2)


def random_grammar(seed, weighted=False):
    """An unambiguous grammar on a random tree, with its words listed as it is made."""
    rng, lines, names = np.random.default_rng(seed), [], itertools.count()

    def symbols(length, most):
        if length == 1 and rng.random() < 0.7:
            bodies = None
        elif length == 1:
            bodies = [("'0'", {"0": 1.0}), ("'1'", {"1": 1.0})]
        elif rng.random() < 0.15:
            bodies = list(symbols(length, 4).items())
        else:
            cut = int(rng.integers(1, length))
            pairs = itertools.product(symbols(cut, 3).items(), symbols(length - cut, 3).items())
            bodies = [
                (f"{a} {b}", {u + v: p * q for u, p in lefts.items() for v, q in rights.items()})
                for (a, lefts), (b, rights) in pairs
            ]
        if bodies is None:
            return {"'0'": {"0": 1.0}, "'1'": {"1": 1.0}}
        groups = {}
        for index, at in enumerate(rng.permutation(len(bodies))):
            if index < 2 or rng.random() < 0.8:
                groups.setdefault(rng.integers(most), []).append(bodies[at])
        made = {}
        for group in groups.values():
            name, weights = f"N{next(names)}", rng.uniform(0.1, 3, len(group)).round(2) ** weighted
            written = (
                f"{body} [{weight}]" if weighted else body for (body, _), weight in zip(group, weights)
            )
            lines.append(f"{name} -> {' | '.join(written)}")
            made[name] = {
                u: p * weight for (_, words), weight in zip(group, weights) for u, p in words.items()
            }
        return made

    ((start, words),) = symbols(int(rng.integers(2, 12)), 1).items()
    code = cfgcode.from_text("\n".join([f"%start {start}", *lines]))
    return Book(
        code, np.array([list(map(int, word)) for word in words], np.uint8), np.log(list(words.values()))
    )


def random_generator(seed):
    """Independent rows, often with zero and repeated columns; from none to as many as there are columns."""
    rng = np.random.default_rng(seed)
    length = int(rng.integers(1, 15))
    dimension = [0, min(length, 9), int(rng.integers(0, min(length, 9) + 1))][min(seed % 8, 2)]
    columns = np.hstack(
        [np.eye(dimension, dtype=int), np.zeros((dimension, 1), int), rng.integers(0, 2, (dimension, 6))]
    )
    picked = [*range(dimension), *rng.integers(0, columns.shape[1], length - dimension)]
    mixing = np.tril(rng.integers(0, 2, (dimension, dimension)), -1) + np.eye(dimension, dtype=int)
    return (mixing @ columns[:, rng.permutation(picked)] % 2).astype(np.uint8)


NAMED = [
    "rm:1,4",
    "rm:2,4,twist=cyclic",
    "rm:1,4,coset=300",
    "rm:3,3",
    "rm:0,0",
    "parity:7",
    "repetition:5",
    "bch:15,7",
    "nordstrom-robinson",
    "conv:15,17,bits=6",
    "conv:7,5,bits=7,end=truncate,puncture=110/101",
    "conv:13,15,bits=6,feedback=13",
    "conv:13,15,bits=8,feedback=13,end=tailbite",
    "conv:15,17,bits=7,end=tailbite",
    "conv:7,5,0/0,3,2,bits=6",
]
BOOKS = [*NAMED, *(f"{kind} {seed}" for kind in ("plain", "weighted", "matrix") for seed in range(12))]


def book(name):
    kind, _, seed = name.partition(" ")
    if not seed:
        return Book.of(name)
    if kind == "matrix":
        return Book.of(cfgcode.from_generator(random_generator(int(seed))))
    return random_grammar(int(seed), kind == "weighted")


def noisy_llrs(code, sigma, count, seed=0):
    rng = np.random.default_rng(seed)
    sent = code.encode(rng.integers(0, 2, (count, code.dimension)))
    return 2 * (1 - 2.0 * sent + sigma * rng.standard_normal(sent.shape)) / sigma**2


def awkward_llrs(code, count, seed=0):
    """Soft values, hard bits with their ties, erasures, certainties, and sizes far apart; `count` of each."""
    rng = np.random.default_rng(seed)
    soft = [noisy_llrs(code, sigma, count, seed) for sigma in (0.6, 1.0, 2.0)]
    sent = 1 - 2.0 * code.encode(rng.integers(0, 2, (count, code.dimension)))
    some, noisy = rng.random(sent.shape) < 0.3, sent + rng.standard_normal(sent.shape)
    return np.concatenate(
        [
            *soft,
            np.sign(noisy) * 1.7,
            np.where(some, 0, np.sign(noisy)),
            np.where(some, sent * np.inf, noisy),
            np.where(some, 0, sent * np.inf),
            noisy * 10 ** rng.uniform(-6, 6, sent.shape),
            noisy * 1e6,
            noisy * 1e-6,
        ]
    )


def discrepancy(llrs, codewords):
    return np.where(codewords != (llrs < 0), np.abs(llrs), 0).sum(axis=-1)
