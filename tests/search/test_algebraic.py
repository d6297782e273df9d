"""Algebraic decoding, against enumeration and against other libraries."""

import logging
import pickle

import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode import limits
from cfgcode.cli.radius import RadiusWatch
from cfgcode.files.words import WordFile
from cfgcode.method import Task
from cfgcode.search.algebraic.method import AlgebraicDecoder
from cfgcode.search.algebraic.symbols import distance_in_symbols, nearest_in_symbols

SENSOR = "rs:13,9,field=0x11d"
SMALL = [  # with the bits in a symbol, and the designed distance
    ("bch:15,5", 1, 7),
    ("ebch:16,7,order=msb", 1, 6),
    ("ebch:4,1", 1, 4),
    ("ebch:22,6", 1, 8),
    ("bch:20,8,field=0x61,order=msb", 1, 5),
    ("bch:31,11+shorten:4+extend", 1, 12),
    ("ebch:32,16+shorten:15", 1, 8),
    ("ebch:32,11+crc:3,0x3", 1, 12),
    ("rs:3,1", 2, 3),
    ("rs:7,3,first=0", 3, 5),
    ("rs:9,2,first=12,field=0x19,step=7", 4, 8),
    ("rs:7,4+crc:3,0x3", 3, 4),
]


def damaged(code, size, distance, count, excess=0, seed=0):
    """Codewords, and hard words with e bad and f erased symbols, where 2e + f is about `distance` − 1."""
    rng = np.random.default_rng(seed)
    sent = code.encode(rng.integers(0, 2, (count, code.dimension)))
    received = sent.copy()
    for number, symbols in enumerate(received.reshape(count, -1, size)):
        reach = distance - 1 + rng.integers(excess + 1)
        errors = reach // 2 if number % 2 else rng.integers(reach // 2 + 1)
        for rank, place in enumerate(rng.permutation(len(symbols))[: reach - errors]):
            touched = rng.integers(1, 2**size) >> np.arange(size) & 1
            symbols[place] = (
                symbols[place] ^ touched if rank < errors else np.where(touched, 2, symbols[place] ^ 1)
            )
    return sent, received


def bytes_of(bits):
    return np.packbits(bits).tobytes()


def bits_of(text):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))


@pytest.mark.parametrize("name", [name for name, *_ in SMALL] + ["rs:7,4+shorten:2"])
def test_the_gap_is_true_for_any_values(name):
    book, rng = oracle.book(name), np.random.default_rng(1)
    llrs = oracle.awkward_llrs(book.code, 20)
    certain = np.where(rng.random(llrs[:40].shape) < 0.7, np.copysign(np.inf, llrs[:40]), llrs[:40])
    llrs = np.vstack([llrs, llrs[:60].round(), certain])
    least = -book.scores(llrs).max(axis=1)
    found = AlgebraicDecoder(book.code, limits.MEMORY).run(llrs, Task(len(llrs), 0))
    book.code.message(found.leaves)
    assert_allclose(found.costs, oracle.discrepancy(llrs, found.leaves), rtol=1e-11)
    bounded = found.gaps < np.inf
    assert (found.costs[bounded] <= (least + found.gaps)[bounded] * (1 + 1e-11)).all()
    assert (found.gaps == 0).sum() >= 20


@pytest.mark.parametrize(
    ("name", "size", "distance"),
    [*SMALL, ("rs:7,3+invert:011+puncture:3-5", 3, 4), ("rs:3,1+select:5,4,1,0,3,2", 2, 3)],
)
def test_symbols_are_counted_as_enumeration_counts_them(name, size, distance):
    code = cfgcode.load(name)
    assert distance_in_symbols(code, size) == distance
    received = damaged(code, size, distance, 150, excess=3)[1]
    words = code.encode(np.arange(code.size)[:, None] >> np.arange(code.dimension) & 1)

    def symbols(flags):
        return flags.reshape(*flags.shape[:-1], -1, size).any(axis=-1)

    bad, erased = symbols(received[:, None] == 1 - words), symbols(received == 2)
    near = 2 * (bad & ~erased[:, None]).sum(axis=2) + erased.sum(axis=1)[:, None] < distance
    within = near.any(axis=1)
    nearest = nearest_in_symbols(code, received, size)
    code.message(nearest.codewords)
    assert_array_equal(nearest.bad, symbols(received == 1 - nearest.codewords).sum(axis=1))
    assert (nearest.floors <= bad.sum(axis=2).min(axis=1)).all()
    assert nearest.found[within].all()
    assert (nearest.floors == nearest.bad)[(near & ~(bad & erased[:, None]).any(axis=2)).any(axis=1)].all()
    assert 0 < within.sum() < len(within)


@pytest.mark.parametrize(
    ("name", "size"),
    [("golay:24", 1), ("bch:15,7", 3), ("rs:15,9", 2), ("rs:15,9+select:1-59,0", 4), ("rs:15,9+extend", 4)],
)
def test_groups_that_are_not_the_symbols_are_left_to_others(name, size):
    code = cfgcode.load(name)
    assert nearest_in_symbols(code, np.zeros((1, code.length), np.uint8), size) is None


@pytest.mark.parametrize(
    ("name", "distance"),
    [
        ("ebch:128,64", 22),
        ("bch:255,131", 37),
        ("ebch:1024,513,order=msb+invert:011+puncture:7,1023", 114),
        ("bch:2047,1959+shorten:600+crc:16,0x1021,xorout=0xffff", 17),
        ("bch:4152,4096,field=0x402b,order=msb", 9),
        ("bch:700,508,field=0x1002d", 25),
    ],
)
def test_bch_words_within_the_radius_are_right_and_proved_at_any_budget(name, distance):
    code = pickle.loads(pickle.dumps(cfgcode.load(name)))
    sent, received = damaged(code, 1, distance, 12)
    decoder = cfgcode.Decoder(code, "hard", budget=1)
    for result, wanted in (decoder.decode(received), sent), (decoder.decode(received[1]), sent[1]):
        assert result.exact.all()
        assert_array_equal(result.codeword, wanted)
        assert_array_equal(code.encode(result.message), wanted)


@pytest.mark.parametrize(("name", "size", "distance"), [("bch:127,64", 1, 21), ("rs:63,45", 6, 19)])
def test_soft_words_and_lists_are_no_worse_than_the_algebra_at_any_budget(name, size, distance):
    code = cfgcode.load(name)
    sent, received = damaged(code, size, distance, 8)
    llrs = np.array([1, -1, 0])[received] * np.random.default_rng(0).uniform(0.5, 1, sent.shape)
    decoder = cfgcode.Decoder(code, budget=1)
    alone = np.array([decoder.decode(word).codeword for word in llrs])
    for words in decoder.decode(llrs).codeword, alone, decoder.k_best(llrs, 2).codeword[:, 0]:
        assert (oracle.discrepancy(llrs, words) <= oracle.discrepancy(llrs, sent) * (1 + 1e-12)).all()


def test_a_long_word_beyond_the_radius_gets_a_codeword_and_a_true_gap():
    code = cfgcode.load("bch:2000,1912")
    result = cfgcode.decode(code, (np.arange(2000) % 220 == 3).astype(np.uint8), "hard")
    flips = np.count_nonzero(result.codeword != (np.arange(2000) % 220 == 3))
    assert_array_equal(code.encode(result.message), result.codeword)
    assert (result.exact, flips - result.gap) == (False, 9)


@pytest.mark.parametrize(
    ("length", "checks", "first", "field", "step"),
    [(255, 32, 0, 0x11D, 1), (204, 16, 0, 0x11D, 1), (255, 32, 112, 0x187, 11), (12, 3, 1, 0x12D, 1)],
)
def test_reed_solomon_agrees_with_reedsolo(length, checks, first, field, step):
    reedsolo = pytest.importorskip("reedsolo")
    code = cfgcode.load(f"rs:{length},{length - checks},first={first},field={field:#x},step={step}")
    peer = reedsolo.RSCodec(checks, fcr=first, prim=field, generator=int(code.algebra.powers[step]))
    sent, received = damaged(code, 8, checks + 1, 10)
    received[(received == 2).reshape(10, -1, 8).any(axis=2).repeat(8, axis=1)] = 2
    nearest = nearest_in_symbols(code, received, 8)
    assert_array_equal(nearest.bad, nearest.floors)
    for word, heard, ours in zip(sent, received, nearest.codewords):
        assert peer.encode(bytes_of(code.message(word))) == bytes_of(word)
        erased = np.unique(np.flatnonzero(heard == 2) // 8).tolist()
        assert peer.decode(bytes_of(heard), erase_pos=erased)[1] == bytes_of(ours)


@pytest.mark.parametrize(("errors", "field"), [(8, 0x201B), (4, 0x402B)])
def test_a_sector_agrees_with_bchlib(errors, field):
    peer = pytest.importorskip("bchlib").BCH(errors, prim_poly=field)
    code = cfgcode.bch(4096 + peer.ecc_bits, 4096, field=field, order="msb")
    sent, received = (words[1::2] for words in damaged(code, 1, 2 * errors + 1, 8))
    for word, heard, ours in zip(sent, received, cfgcode.decode(code, received, "hard").message):
        assert peer.encode(bytes_of(word[:4096])) == bytes_of(word[4096:])
        data, checks = bytearray(bytes_of(heard[:4096])), bytearray(bytes_of(heard[4096:]))
        assert peer.decode(data, checks) == errors
        peer.correct(data, checks)
        assert data == bytes_of(ours)


def test_a_shortened_code_over_another_field_agrees_with_galois():
    galois = pytest.importorskip("galois")
    field = galois.GF(2**5, irreducible_poly=0x3D, compile="python-calculate")
    zeros = [field(2) ** exponent for exponent in (1, 3)]
    polynomial = galois.lcm(*(zero.minimal_poly() for zero in zeros))
    code = cfgcode.load("bch:25,15,field=0x3d,order=msb")
    assert_array_equal(code.generator, cfgcode.cyclic(25, 15, int(polynomial)).generator)


@pytest.mark.parametrize(
    ("name", "spelt_out"),
    [
        (SENSOR, "rs:255,251+shorten:1936"),
        ("bch:50,38", "bch:63,51+shorten:13"),
        ("ebch:51,38,order=msb", "ebch:64,51,order=msb+shorten:13"),
        ("bch:64,50,field=0x89", "bch:127,113+shorten:63"),
    ],
)
def test_a_short_length_names_the_shortened_code(name, spelt_out):
    code = cfgcode.load(name)
    assert_array_equal(code.generator, cfgcode.load(spelt_out).generator)
    assert code.name == name


@pytest.mark.parametrize(
    ("name", "message", "checks"),
    [
        (
            "rs:255,223,first=112,field=0x187,step=11",
            bytes(range(223)).hex(),
            "2FBD4FB4748494B9ACD554627212EEB3EBED41191DE1D36320EA49290B25ABCF",
        ),
        ("crc:24,0x65b,bits=88,init=0x555555,reflect=true,endian=little", "4209112233445566020106", "94b8e0"),
    ],
)
def test_the_checks_of_real_systems(name, message, checks):
    assert_array_equal(cfgcode.load(name).encode(bits_of(message)), bits_of(message + checks))


def test_a_question_mark_erases_a_hexadecimal_digit(tmp_path):
    (tmp_path / "words.hex").write_text("0x?? 6C\n7? a?\n")
    (batch,) = WordFile(tmp_path / "words.hex").batches(14)
    rows = ["".join(f"{value:.0f}"[0] for value in row) for row in batch.values]
    assert rows == ["nnnnnnnn011011", "0111nnnn1010nn"]


@pytest.mark.parametrize(
    ("word", "named", "said"),
    [
        ("73656e736f72203433839c83b0", False, []),
        ("739a6e736f72df3432839c83b0", False, ["hard:symbol=8"]),
        ("739a6e736f72df3432839c83b0", True, []),
        ("72646f736f72203432839c83b0", True, ["beyond the radius"]),
    ],
)
def test_the_notes_on_symbols_and_the_radius(word, named, said, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("cfgcode"), "propagate", True)
    code, bits = cfgcode.load(SENSOR), bits_of(word)[None]
    watch = RadiusWatch(code, named)
    watch.see(bits, cfgcode.channel("hard"), cfgcode.decode(code, bits, "hard"))
    caplog.clear()
    watch.report()
    assert len(caplog.messages) == len(said)
    assert all(part in note for part, note in zip(said, caplog.messages))
