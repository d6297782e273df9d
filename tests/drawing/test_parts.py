"""Pictures of codes of parts, read back from their marks."""

import re

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.drawing.canvas import WRONG

HAMMING = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])


def boxes(picture):
    return [
        {key: value.strip('"') for key, value in re.findall(r'(\w+)=(".*?"|[^ \]]+)', line)}
        for line in picture.dot.splitlines()
        if "pos=" in line
    ]


def table(picture, shape):
    """1 where a part holds a bit that was sent, and 2 where that bit was corrected."""
    every, found = boxes(picture), np.zeros(shape, int)
    places = {each["id"]: each["pos"].split(",") for each in every if "id" in each}
    columns = {places[f"site{bit}"][0]: bit for bit in range(shape[1])}
    rows = {places[f"part{part}"][1]: part for part in range(shape[0])}
    for each in every:
        x, y = each["pos"].split(",")
        if each.get("class") == "mark" and x in columns and y in rows and float(each["height"]) < 0.2:
            found[rows[y], columns[x]] = 1 + (each["fillcolor"] == WRONG)
    return found


def bits_shown(picture):
    """A derivation's bits, in its own order."""
    sites = {each["id"]: each["label"] for each in boxes(picture) if each.get("label") in ("0", "1")}
    return [int(sites[f"site{bit}"]) for bit in range(len(sites))]


@pytest.mark.parametrize("sent", [range(7), [6, 0, 0, 1, 2, 4, 5, 6]])
def test_marks_are_the_parity_check_matrix_and_red_where_corrected(sent):
    code = cfgcode.select(cfgcode.from_parity_check(HAMMING), sent)
    llrs = np.where(np.arange(code.length) == 4, -0.3, 2.0)
    picture = cfgcode.draw(code, llrs, view="parts")
    assert_array_equal(table(picture, (3, code.length)), HAMMING[:, sent] * (1 + (llrs < 0)))


def test_a_large_table_has_a_row_for_each_check():
    code = cfgcode.load("ccsds-ldpc:128,64")
    checks = table(cfgcode.draw(code, message=np.ones(64)), (64, 128))
    assert (checks.sum(axis=1) == 8).all()
    assert not (code.encode(np.eye(64)) @ checks.T % 2).any()


@pytest.mark.parametrize(
    "change", ["", "+puncture:0,2,5,9", "+invert:011", "+puncture:3+select:9,0-130+invert:1"]
)
def test_a_part_is_drawn_with_its_own_states_whatever_is_done_to_its_bits(change):
    message = np.random.default_rng(0).integers(0, 2, 40)
    interleaved = message[[(3 * i + 10 * i * i) % 40 for i in range(40)]]
    encoder = cfgcode.load("conv:13,15,bits=40,feedback=13")
    pictures = (
        cfgcode.draw(f"lte-turbo:40{change}", message=message, part=1),
        cfgcode.draw(encoder, message=interleaved),
    )
    own, expected = (
        [each["label"] for each in boxes(one) if each.get("fontsize") == "9"] for one in pictures
    )
    assert own[:11] == expected[:11] != ["S_0"] * 11
    if "invert" not in change:
        assert bits_shown(pictures[0]) == encoder.encode(interleaved).tolist()


def test_a_polar_codes_hidden_bits_are_sums_of_those_sent():
    code, message = cfgcode.polar(16, 8), [1, 0, 1, 1, 0, 0, 1, 0]
    first, second = code.encode(message).reshape(2, 8).tolist()
    for part, (a, b) in enumerate(zip(first, second)):
        assert bits_shown(cfgcode.draw(code, message=message, part=part)) == [a, b, a ^ b]


def test_parts_that_are_cosets_show_the_bits_sent():
    code = cfgcode.from_text(
        "#% format 2\n%length 8\n%use Odd = parity:3+invert:100\n%use Coset = hamming:7,4+invert:01\n"
        "%part Odd at (0, 1, 7)\n%part Coset at (6, 5, 4, 3, 2, 1, 0)"
    )
    for message in oracle.all_messages(4)[::5]:
        word = code.encode(message)
        assert bits_shown(cfgcode.draw(code, message=message, part=0)) == word[6::-1].tolist()
        assert bits_shown(cfgcode.draw(code, message=message, part=1)) == word[[0, 1, 7]].tolist()


@pytest.mark.parametrize(
    ("name", "options", "as_parts"),
    [
        ("lte-turbo:40", {}, True),
        ("ccsds-ldpc:256,128", {}, True),
        ("quasi-cyclic:z=5,a=2,b=4,rows=2,columns=4", {}, True),
        ("polar:32,16", {}, False),
        ("polar:32,16", {"view": "parts"}, True),
        ("ccsds-ldpc:128,64", {"depth": 2}, False),
    ],
)
def test_the_view_suits_the_code(name, options, as_parts):
    picture = cfgcode.draw(name, oracle.noisy_llrs(cfgcode.load(name), 0.4, 1)[0], **options)
    assert ("part 0: " in picture.dot) == as_parts


def test_the_command_takes_a_view_and_a_part(cli):
    assert "part 3: parity:3" in cli("draw", "polar:8,4", "--message", "1011", "--view", "parts").stdout
    assert "hidden" in cli("draw", "polar:8,4", "--message", "1011", "--part", "2").stdout


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("rm:1,3", {"view": "parts"}, "has no parts"),
        ("polar:8,4", {"view": "table"}, "'tree' or 'parts'"),
        ("polar:8,4", {"part": 99}, "no part 99"),
        ("polar:8,4", {"part": 0, "view": "tree"}, "leave out"),
        ("polar:8,4", {"view": "parts", "depth": 1}, "one part"),
    ],
)
def test_what_cannot_be_drawn_is_explained(name, options, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.draw(name, message=[1, 0, 1, 1], **options)
