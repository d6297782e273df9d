"""LTE's codes and 5G's downlink, against vectors on which several other implementations agree."""

import json
from pathlib import Path

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.codes.tables import numbers

LINES = (Path(__file__).parent.parent / "data/cellular.jsonl").read_text().splitlines()


def bits(text):
    return np.array(list(map(int, text)), np.uint8)


@pytest.mark.parametrize("vector", list(map(json.loads, LINES)), ids=lambda vector: vector["code"])
def test_outside_vectors(vector):
    code, message, word = cfgcode.load(vector["code"]), bits(vector["message"]), bits(vector["codeword"])
    assert_array_equal(code.encode(message), word)
    assert_array_equal(cfgcode.load(code.name).encode(message), word)
    result = cfgcode.decode(code, np.where(word, -4.0, 4.0))
    assert result.exact
    assert_array_equal(result.message, message)


def test_a_control_message_with_wrong_bits_is_read():
    received = bits(
        "100111101110101100100010100000101101011011100010111010110010111001111011"
        "110100110101100100001101100001000101010001000000110111101100111101110101"
    )
    result = cfgcode.decode("lte-downlink:144,27,mask=0xFFFE", received, "hard")
    assert result.exact
    assert_array_equal(result.message, bits("011100110010010011001111100"))


@pytest.mark.parametrize(
    "name", ["lte-downlink:72,8,mask=7", "lte-downlink:200,6", "nr-downlink:600,12,rnti=9"]
)
def test_decoding_agrees_with_enumeration(name):
    book = oracle.Book.of(name)
    llrs = oracle.noisy_llrs(book.code, (book.code.length / 30) ** 0.5, 3)
    assert_array_equal(cfgcode.decode(book.code, llrs).codeword, book.words[book.scores(llrs).argmax(axis=1)])


def test_the_turbo_codes_parts_are_its_two_encoders():
    code = cfgcode.lte_turbo(48)
    word = code.encode(message := np.random.default_rng(0).integers(0, 2, 48))
    first, second = (part.code.message(word[part.positions]) for part in code.parts.codes)
    assert_array_equal(first, message)
    assert_array_equal(second, [message[(7 * i + 12 * i * i) % 48] for i in range(48)])


@pytest.mark.parametrize(("file", "dimension"), [("turbo", 40), ("turbo:k=128,f1=15,f2=32", 128)])
def test_the_shipped_turbo_file_is_the_named_code(file, dimension):
    messages = np.eye(dimension)
    assert_array_equal(cfgcode.load(file).encode(messages), cfgcode.lte_turbo(dimension).encode(messages))


def test_every_interleaver_is_a_permutation():
    sizes, linear, square = np.reshape(numbers("lte_turbo_interleavers"), (-1, 3)).T
    steps = [range(40, 512, 8), range(512, 1024, 16), range(1024, 2048, 32), range(2048, 2689, 64)]
    assert sizes.tolist() == [size for each in steps for size in each]
    for size, a, b in zip(sizes, linear, square):
        assert len(set((a * np.arange(size) + b * np.arange(size) ** 2) % size)) == size


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("lte-turbo:100", "Use 96 or 104"),
        ("lte-turbo:8", "Use 40"),
        ("lte-turbo:6144", "8,192 bits.*at most 2688"),
        ("lte-downlink:27,144", "length comes first"),
        ("lte-downlink:144,27,mask=0x10000", "16 bits"),
        ("lte-downlink:144,27,mask=fffe", "start with its base"),
        ("nr-downlink:432,40,rnti=0461", "start with its base"),
        ("nr-downlink:40,432", "length comes first"),
        ("nr-downlink:432,11", "pads"),
        ("nr-downlink:432,141", "at most 140"),
    ],
)
def test_bad_names_are_explained(name, said):
    with pytest.raises(cfgcode.Error, match=said):
        cfgcode.load(name)
