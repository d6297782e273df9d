"""Files of parts against encoders written out by hand, and their way through files and back."""

import pickle

import attrs
import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.files.matrices import read_matrix

HEAD = "#% format 2\n"
GRID = """%use A = hamming
%use B = parity:3
%length 21
%part A at (7 * i + j for j in 0..6)  for i in 0..2
%part B at (7 * i + j for i in 0..2)  for j in 0..6
"""


def family(text):
    return cfgcode.from_text(HEAD + text)


def words(code):
    return code.encode(oracle.all_messages(code.dimension))


def some_messages(code):
    return np.random.default_rng(0).integers(0, 2, (20, code.dimension))


def recursive_encoder(bits):
    """LTE's: the parity bits, and then the tail."""
    (a, b, c), parities, tail = (0, 0, 0), [], []
    for bit in bits:
        fed = bit ^ b ^ c
        parities.append(fed ^ a ^ c)
        a, b, c = fed, a, b
    for _ in range(3):
        tail += [b ^ c, a ^ c]
        a, b, c = 0, a, b
    return parities, tail


@pytest.mark.parametrize(("k", "f1", "f2"), [(40, 3, 10), (128, 15, 32)])
def test_the_turbo_code_is_two_shift_registers(k, f1, f2):
    code = cfgcode.load(f"turbo:k={k},f1={f1},f2={f2}")
    for message in some_messages(code):
        first, tail = recursive_encoder(message)
        second, other_tail = recursive_encoder([message[(f1 * i + f2 * i * i) % k] for i in range(k)])
        assert_array_equal(code.encode(message), [*np.c_[message, first, second].ravel(), *tail, *other_tail])


def test_the_product_is_a_kronecker_product():
    code, line = cfgcode.load("bch-product:n=32,k=26"), cfgcode.load("ebch:32,26").encode(np.eye(26))
    assert (code.dimension, len(code.parts.codes)) == (676, 64)
    assert_array_equal(code.encode(code.message(np.kron(line, line))), np.kron(line, line))


def tanner_matrix():
    turned = [[np.roll(np.eye(31, dtype=int), 2**j * 5**i, axis=1) for j in range(5)] for i in range(3)]
    return np.block(turned)


def test_the_quasi_cyclic_code_is_tanner_s(tmp_path):
    code = cfgcode.load("quasi-cyclic")
    assert code.dimension == 64
    assert not (code.encode(np.eye(64)) @ tanner_matrix().T % 2).any()
    cfgcode.save(code, tmp_path / "h.alist")
    assert_array_equal(read_matrix(tmp_path / "h.alist", None)[0], tanner_matrix())


def test_a_code_of_parts_decodes_lists_and_simulates():
    code = family(GRID)
    every, llrs = words(code), oracle.noisy_llrs(code, 1, 5)
    costs = np.sort([oracle.discrepancy(each, every) for each in llrs])
    assert oracle.discrepancy(llrs, cfgcode.decode(code, llrs).codeword) == pytest.approx(costs[:, 0])
    assert oracle.discrepancy(llrs[0], cfgcode.k_best(code, llrs[0], 4).codeword) == pytest.approx(
        costs[0, :4]
    )
    assert cfgcode.info(code).distance == 6
    (point,) = cfgcode.simulate(code, [9], frames=50, errors=None, workers=1, seed=0)
    assert (point.frames, point.frame_errors) == (50, 0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # A coset, and a hidden message.
        (
            "Odd -> 01 | 10\n%length 2\n%part Odd at (0, 9)\n%part Odd at (1, 8)\n%message (8, 9)",
            "11 01 10 00",
        ),
        # Recursive rules take their length from the positions.
        ("E -> E E | O O | 0\nO -> E O | O E | 1\n%length 3\n%part E at 0..2", "000 011 101 110"),
        ("S -> bits(x, 3) for x in 0..7\nOne -> 1\n%start S\n%length 3\n%part One at 1", "010 011 110 111"),
        (
            "at(v) -> bits(v, 2)\n%length 4\n%part at(at) at (at - 1, at + 1)\n for at in 1..2",
            "0110",
        ),
        (
            "R(n) -> bits(b * (2 ** n - 1), n) for b in 0..1\n%length 3\n%part R(3) at (2,)\n + (0..1)",
            "000 111",
        ),
    ],
)
def test_small_files_by_hand(text, expected):
    assert ["".join(map(str, word)) for word in words(family(text))] == expected.split()


def conditions(code):
    """Each part as its positions and its words, less any one of them."""
    found = {(check, "even") for check in code.parts.checks}
    for own, positions in code.parts.codes:
        found.add((tuple(positions), frozenset(oracle.word_set(words(own) ^ words(own)[0]))))
    return found


@pytest.mark.parametrize(
    "modifiers",
    [
        "",
        "+invert:011",
        "+extend",
        "+puncture:0,9",
        "+shorten:2",
        "+crc:3,0x3,init=0x1",
        "+invert:1+crc:2,0x3+puncture:1",
    ],
)
def test_parts_and_messages_outlast_files_and_pickles(modifiers, tmp_path):
    (tmp_path / "row.cfg").write_text(f"{HEAD}%use H = hamming+invert:1\nS -> H")
    (tmp_path / "grid.cfg").write_text(
        HEAD
        + GRID.replace("hamming", "row.cfg").replace("parity:3", "parity:3+invert:1")
        + "%message (7, 8, 9, 10, 3, 2, 1, 0)"
    )
    code = cfgcode.load(f"{tmp_path}/grid.cfg{modifiers}")
    for again in (cfgcode.from_text(cfgcode.to_text(code)), pickle.loads(pickle.dumps(code))):
        assert_array_equal(words(again), words(code))
        assert len(again.parts.codes) == 3
        if "puncture" not in modifiers and "shorten" not in modifiers:  # which renumber the bits
            assert conditions(code) <= conditions(again)
            assert "crc" in modifiers or conditions(code) == conditions(again)
    linear = cfgcode.invert(code, words(code)[0])
    cfgcode.save(linear, tmp_path / "h.alist")
    assert oracle.word_set(words(cfgcode.load(tmp_path / "h.alist"))) == oracle.word_set(words(linear))


@pytest.mark.parametrize(
    "name", ["polar:128,64+crc:8,0x07", "nr-uplink:150,40", "nr-uplink:280,20", "turbo+puncture:0-5"]
)
def test_parts_with_hidden_and_repeated_bits_are_written_whole(name):
    code = attrs.evolve(cfgcode.load(name), name="nameless")
    again = cfgcode.from_text(text := cfgcode.to_text(code, compact=True))
    assert "%part" in text
    assert_array_equal(again.encode(some_messages(code)), code.encode(some_messages(code)))


@pytest.mark.parametrize(
    "checks", [tanner_matrix(), np.array([[1, 1, 0, 1, 0], [0, 1, 1, 0, 1], [1, 0, 1, 1, 1]])]
)
def test_a_sparse_matrix_keeps_its_rows(checks, tmp_path):
    code = cfgcode.from_parity_check(checks)
    for compact in (False, True):
        again = cfgcode.from_text(cfgcode.to_text(code, compact=compact))
        assert_array_equal(again.encode(some_messages(code)), code.encode(some_messages(code)))
        cfgcode.save(again, tmp_path / "h.txt", matrix="parity-check")
        assert_array_equal(np.loadtxt(tmp_path / "h.txt"), checks)


def test_a_check_line_must_fit_the_rules():
    assert cfgcode.from_text("#% parity-check to do\n#% offset 1\nS -> 00 | 11").parts is None
    for line in ("0", "0 2", "0 0"):
        with pytest.raises(cfgcode.InputError, match=r":1:1: these positions are no parity check"):
            cfgcode.from_text(f"#% parity-check {line}\nS -> 00 | 11")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "%part A at (i for i in 0..n) for n in 2..3",
            r":4:7: in the part, with n = 3: parity:3 has 3 bits, but 4",
        ),
        ("%part A at (0, 1, 1)", ":4:7: position 1 is given twice"),
        ("%part N at (0, 1)\nN -> 00 | 01 | 11", ":4:7: N is not linear"),
        ("%part N at (0, 1)\nN -> 00 [2] | 11", "N has weights"),
        ("%part N at (0, 1)\nN -> 00 if 0", "'N' has no word"),
        ("%part A at 0..2\n%part N at 0..2\nN -> 111 | 100", ":5:7: this part has no word in common"),
        ("%part A at 0..2\n%part A at (0, 7, 8)", ":5:7: .* leave the hidden bit 7 open"),
        ("%part A at (0, 3, 4)\n%message 0..3", "leave the hidden bit 3 open"),
        (
            "%part A at 0..2\n%message (0,)",
            ":5:1: .* no information set .* dimension 2: they leave the bit at 1",
        ),
        ("%part A at 0..2\n%message 0..2", "the bit at 2 follows"),
        ("%part A at 0..2\n%message (0, 5)", "position 5 is not sent"),
        ("%part A at 0..2\n%message (0, 0)", "position 0 is given twice"),
        ("%part A at (0, 1, -1)", ":4:12: a position is .* not -1"),
        ("%part A at (0, 1, 4 / 2)", "Divide with //"),
        ("%part A at ((0, 1), 2)", r"Join tuples with \+"),
        ("%part A at (0..2) + 1", "joins two tuples"),
        ("%part A at A", "not a code"),
        ("%part A at [0, 1, 2]", "round brackets"),
        ("%part A (0, 1, 2)", "A part looks like"),
        ("%part B at 0..2", "'B' is undefined"),
        ("%part bits(0, 1) at 0", "not bits"),
        ("%part A at 0..10 ** 30", "positions here"),
        ("%part A at 0..2 for i in 0..10 ** 9", "too many"),
        ("%part A at 0..2\n#% order 2 1 0", "no order line"),
        ("%message 0..1\nS -> A", "is for a file with parts"),
        ("%parts A at 0..2", "unknown directive"),
    ],
)
def test_mistakes(text, said):
    with pytest.raises(cfgcode.InputError, match=said):
        family(f"%use A = parity:3\n%length 3\n{text}")


def test_a_length_is_needed_and_doubtful_files_get_a_warning(caplog):
    with pytest.raises(cfgcode.InputError, match=r":3:1: .* how many bits are sent"):
        family("%use A = parity:3\n%part A at 0..2")
    text = f"{HEAD}%use A = parity:3\n%length 4\nS -> 0000\n%part A at 1..3\n%part A at 0..2 if 0"
    assert [(each.kind, each.place[7:]) for each in cfgcode.check(text)] == [
        ("unused", "6:1"),
        ("unprotected", "3:1"),
        ("unreachable", "4:1"),
        ("unused", "4:6"),
    ]
    assert cfgcode.from_text(text).dimension == 3
    assert "no part holds the bits at 0," in caplog.text
    assert "%start S" in caplog.text
