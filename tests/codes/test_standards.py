"""The codes that are on the air, against outside vectors, other libraries and their definitions."""

import json
from functools import reduce
from pathlib import Path

import crccheck.crc
import galois
import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.codes.names import KINDS, MODIFIERS

VECTORS = [
    json.loads(line)
    for line in (Path(__file__).parent.parent / "data/standards.jsonl").read_text().splitlines()
]


def bits(text):
    return np.array(list(map(int, text)), np.uint8)


def generator(code):
    return code.encode(np.eye(code.dimension))


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: vector["code"])
def test_outside_vectors_encode_and_decode(vector):
    code, message, word = cfgcode.load(vector["code"]), bits(vector["message"]), bits(vector["codeword"])
    assert_array_equal(code.encode(message), word)
    assert_array_equal(cfgcode.load(code.name).encode(message), word)
    channel = cfgcode.AWGN(0.33)
    result = cfgcode.decode(code, channel.transmit(np.tile(word, (20, 1)), 0), channel)
    assert result.exact.all()
    assert (result.message == message).all()


def test_every_crc_of_the_catalogue():
    data = np.frombuffer(b"123456789", np.uint8)
    for kind in crccheck.crc.ALLCRCCLASSES:
        reflect = ["false", "out", "in", "true"][2 * kind._reflect_input + kind._reflect_output]
        options = f"init={kind._initvalue:#x},xorout={kind._xor_output:#x},reflect={reflect}"
        if kind._poly % 2:
            word = cfgcode.load(f"crc:{kind._width},{kind._poly:#x},bits=72,{options}").encode(
                np.unpackbits(data)
            )
            assert_array_equal(
                word, [*np.unpackbits(data), *bits(f"{kind.calc(data.tobytes()):0{kind._width}b}")]
            )


def test_bch_and_reed_solomon_against_galois():
    field = galois.GF(16, compile="python-calculate")
    for length, dimension in [(15, 7), (15, 5)]:
        theirs = galois.BCH(length, dimension, extension_field=field)
        assert_array_equal(generator(cfgcode.load(f"bch:{length},{dimension},order=msb")), theirs.G)
        assert_array_equal(generator(cfgcode.cyclic(length, dimension, int(theirs.generator_poly))), theirs.G)
    for dimension, first in [(9, 1), (11, 1), (12, 0)]:
        symbols = field.Random((5, dimension), seed=0)
        word = symbols @ galois.ReedSolomon(15, dimension, c=first, field=field).G
        ours = cfgcode.reed_solomon(15, dimension, first=first).encode(symbols.vector().reshape(5, -1))
        assert_array_equal(ours, word.vector().reshape(5, -1))


@pytest.mark.parametrize(
    ("name", "distance", "lightest"),
    [("qr:17,9", 5, 34), ("qr:24,12", 8, 759), ("qr:32,16", 8, 620), ("qr:48,24", 12, 17296)],
)
def test_quadratic_residue_codes_have_their_published_weights(name, distance, lightest):
    code = cfgcode.load(name)
    halves = (
        np.array([int("".join(map(str, word)), 2) for word in oracle.all_messages(len(rows)) @ rows % 2])
        for rows in np.array_split(generator(code), 2)
    )
    counts = np.bincount(np.bitwise_count(np.bitwise_xor.outer(*halves)).ravel())
    assert counts[: distance + 1].tolist() == [1, *[0] * (distance - 1), lightest]


def test_polar_and_pac_codes_follow_their_definitions():
    transform = reduce(np.kron, [[[1, 0], [1, 1]]] * 7)
    assert_array_equal(generator(cfgcode.load("polar:8,4")), transform[[3, 5, 6, 7], :8])
    assert_array_equal(generator(cfgcode.load("polar:8,3,positions=1/6-7")), transform[[1, 6, 7], :8])
    convolution = sum(np.eye(128, k=delay, dtype=int) for delay in (0, 2, 3, 5, 6))
    profile = [row for row in range(128) if row.bit_count() >= 4]
    assert_array_equal(generator(cfgcode.load("pac:128,64")), convolution[profile] @ transform % 2)


@pytest.mark.parametrize(
    "name",
    [
        "rs:7,3",
        "qr:17,9",
        "qr:8,4",
        "pac:32,11",
        "pac:32,9",
        "polar:32,12",
        "crc:3,0x3,bits=9",
        "golay:23,order=msb+extend+extend",
        "bch:15,7+puncture:0,3+extend",
        "rm:1,4+shorten:2",
        "rm:2,4+crc:3,0x3",
        "ebch:16,7+invert:011+puncture:5",
    ],
)
def test_the_distance_that_proofs_rely_on_is_never_overstated(name):
    code = cfgcode.load(name)
    words = oracle.Book.of(code).words
    assert 1 < code.designed_distance <= (words[1:] ^ words[0]).sum(axis=1).min()


def test_every_listed_example_loads(cli):
    examples = [line.split()[0] for line in cli("list").stdout.splitlines() if line.startswith(" ")]
    assert len(examples) > len(KINDS) + len(MODIFIERS)
    assert all(cfgcode.load(example).dimension for example in examples)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("cyclic:31,21,769", "base"),
        ("cyclic:31,20,0x769", "degree 10"),
        ("crc:16,0x8810,bits=8", "Koopman.*0x11021"),
        ("crc:8,0x1021,bits=8", "too wide"),
        ("crc:8,0x7,bits=9,reflect=true", "whole bytes"),
        ("rs:300,280,field=0x11d", "room for 255 symbols"),
        ("rs:12,9,field=0x11b", "primitive"),
        ("rs:12,9,field=0x20009", "degree 2 to 16"),
        ("rs:255,223,step=5", "no factor in common"),
        ("bch:4152,4096", "may need its field"),
        ("crc:12,0x80F,bits=8,endian=little", "whole bytes"),
        ("qr:19,10", "prime"),
        ("polar:100,50", "power of two"),
        ("polar:2048,1024", "give positions"),
        ("polar:8,2,positions=3/8", "no position 8"),
        ("nr-uplink:64,128", "length comes first"),
        ("nr-uplink:2000,500", "segments"),
        ("nr-uplink:32,11", "3gpp-32-11"),
        ("ccsds-ldpc:64,32", "128, 64"),
        ("golay:24,order=big", "msb"),
    ],
)
def test_bad_names_are_explained(name, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.load(name)
