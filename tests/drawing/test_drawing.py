import itertools
import json
import re
import sys
from xml.etree import ElementTree

import numpy as np
import oracle
import pytest

import cfgcode
from cfgcode.loading.references import shipped


def texts(picture):
    return [node.text for node in ElementTree.fromstring(picture.render("svg")).iterfind(".//{*}text")]


def test_a_tree_shows_symbols_received_values_and_corrections():
    picture = cfgcode.draw("reed-muller", [0.9, 1.1, -0.2, 0.8, -1.2, -0.7, -1.3, -0.6], "awgn:sigma=1")
    shown = texts(picture)
    assert [shown.count(name) for name in ("S", "A", "Zeros", "Ones", "0", "1", "-0.20")] == [
        1,
        2,
        2,
        2,
        4,
        4,
        1,
    ]
    assert picture.dot.count("penwidth") == 1
    assert "<svg" in picture._repr_svg_()


def test_the_parts_of_a_long_rule_are_not_shown():
    assert sorted(texts(cfgcode.draw("sparse-source", message=[0] * 4))[1:]) == ["0"] * 12 + ["Bit"] * 4 + [
        "S"
    ]


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_formats(tmp_path, suffix, start):
    cfgcode.draw("golay:24", message=[1] * 12).save(tmp_path / f"tree.{suffix}")
    assert (tmp_path / f"tree.{suffix}").read_bytes().startswith(start)


def test_long_words_fold():
    code = cfgcode.load("rm:6,10")
    assert sum(text.startswith("B") for text in texts(cfgcode.draw(code, message=np.ones(848)))) == 127
    assert texts(cfgcode.draw(code, message=np.ones(848), depth=1)).count("512 bits") == 2
    with pytest.raises(cfgcode.TooLargeError, match="--depth"):
        cfgcode.draw(code, message=np.ones(848), depth=10)


@pytest.mark.parametrize("name", ["<b>x</b>", "a&amp;b", "{a}:;=,", "名前"])
def test_symbol_names_stay_text(name):
    assert name in texts(cfgcode.draw(cfgcode.from_text(f"{name} -> 0 | 1"), message=[0]))


@pytest.mark.parametrize("name", ["rm:2,4", "nordstrom-robinson", "conv:7,5,bits=5"])
def test_a_refinement_has_a_tree_for_each_iteration(name):
    llrs = oracle.noisy_llrs(cfgcode.load(name), 0.8, 1)[0]
    shown = texts(cfgcode.draw(name, llrs, refinement=True))
    assert (
        sum(text.startswith("iteration") for text in shown)
        == cfgcode.decode(name, llrs, method="coarse-to-fine").iterations
    )
    assert any(" +" in text for text in shown[1:])


def test_drawing_says_nothing_and_needs_no_library_until_it_renders(cli, monkeypatch):
    assert cli("draw", "parity:4", "--message", "101", "-o", "tree.png").stderr == ""
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    monkeypatch.setenv("PATH", "")
    picture = cfgcode.draw("parity:4", [1.0, -2, 3, 4])
    assert picture.render("dot").startswith(b"digraph")
    with pytest.raises(cfgcode.Error, match="Graphviz"):
        picture.render("svg")


def places_and_lines(picture):
    places = {
        name: complex(float(x), float(y))
        for name, x, y in re.findall(r'\t(n\d+) .*pos="(.*?),(.*?)"', picture.dot)
    }
    return [(places[a], places[b], style) for a, b, style in re.findall(r"(n\d+) -> (n\d+)(.*)", picture.dot)]


@pytest.mark.parametrize(
    "name", ["bch:63,45", "golay:24", "golay", "polar:64,20", *(f"plain {seed}" for seed in range(6))]
)
def test_no_lines_of_a_tree_cross(name):
    code = oracle.book(name).code if " " in name else cfgcode.load(name)
    lines = places_and_lines(cfgcode.draw(code, message=np.ones(code.dimension), depth=99))

    def parts(a, b, c, d):
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < -1e-12

    assert len(lines) >= code.length
    assert not any(
        parts(*p[:2], *q[:2]) and parts(*q[:2], *p[:2]) for p, q in itertools.combinations(lines, 2)
    )


def test_a_chain_is_a_trellis_whose_path_follows_the_register():
    message = np.random.default_rng(0).integers(0, 2, 60)
    picture = cfgcode.draw("conv:7,5,bits=60", message=message)
    path = [(a, b) for a, b, style in places_and_lines(picture) if "penwidth" in style]
    states = np.convolve(message, [2, 1, 0])
    assert [round((a.imag - b.imag) / 22) for a, b in path] == np.diff([0, *states]).tolist()
    assert max(b.real for _, b in path) < 1200
    assert len(places_and_lines(picture)) > 8 * 57


@pytest.mark.parametrize(
    "text",
    ["%length 30\nA -> A 0 | B 1 | 0\nB -> A 1 | B 0 | 1", "%length 30\nA -> 01 B | 1 1 A |\nB -> 00 A"],
)
def test_every_bit_of_a_chain_is_drawn_in_order(text):
    code = cfgcode.from_text(text)
    message = np.random.default_rng(0).integers(0, 2, code.dimension)
    picture = cfgcode.draw(code, message=message)
    assert [int(text) for text in texts(picture) if text in "01"] == code.encode(message).tolist()
    assert "shape=point" in picture.dot


def test_symbols_show_their_arguments_at_any_size():
    assert "Weight(8, 4)" in texts(cfgcode.draw("constant-weight", message=[0] * 6))
    assert "RM(2, 6, 0)" in texts(cfgcode.draw("reed-muller-family:r=3,m=7", message=[0] * 64))


def test_doubt_and_rivals_against_enumeration():
    book, llrs = oracle.Book.of("golay"), oracle.noisy_llrs(cfgcode.load("golay"), 1.2, 1)
    page = cfgcode.draw("golay", llrs[0]).render("html").decode()
    sites = json.loads(re.search('type="application/json">(.*?)</script>', page)[1])["frames"][0]["sites"]
    chances, costs = oracle.posteriors(book.scores(llrs))[0], -book.scores(llrs)[0]
    best = book.words[chances.argmax()]
    for bit in range(24):
        assert sites[str(bit)]["probability"] == pytest.approx(chances[book.words[:, bit] == best[bit]].sum())
    first_bytes = np.packbits(book.words[:, :8] ^ book.words[:, :1], axis=1).ravel()
    own = first_bytes == first_bytes[chances.argmax()]
    symbol = next(each for each in sites.values() if each["length"] == 8)
    assert symbol["name"] == f"Byte({first_bytes[chances.argmax()]})"
    assert symbol["probability"] == pytest.approx(chances[own].sum())
    assert symbol["rivals"][0][:2] == [
        f"Byte({first_bytes[~own][costs[~own].argmin()]})",
        pytest.approx(costs[~own].min() - costs.min()),
    ]


@pytest.mark.parametrize("crc", ["crc:8,0x07", "crc:8,0x07,init=0xff"])
def test_a_frame_with_a_crc_is_drawn_on_the_plain_trellis(crc):
    code = cfgcode.load(f"conv:7,5,bits=60+{crc}")
    shown = texts(cfgcode.draw(code, oracle.noisy_llrs(code, 0.7, 1)[0]))
    assert sum(text in ("0", "1") for text in shown) == code.length
    assert any(text.startswith("bit ") for text in shown)


@pytest.mark.parametrize(
    "rules",
    ["S -> bits(1023 * x, 1024) for x in 0..1", "S -> 1 A 1\nA -> " + "B " * 511 + "\nB -> 01 | 10"],
)
def test_a_long_rule_is_folded_into_runs(rules):
    code = cfgcode.from_text(f"#% format 2\n{rules}")
    picture = cfgcode.draw(code, oracle.noisy_llrs(code, 0.5, 1)[0])
    shown = texts(picture)
    folded = sum(int(text.split()[0]) for text in shown if text.endswith(" bits"))
    assert folded + shown.count("1") == 1024
    assert max(b.real for _, b, _ in places_and_lines(picture)) < 1500
    assert picture.render("html").count(b'"bit":"bit ') == 1024


def test_a_trellis_has_a_row_for_each_running_sum():
    code = cfgcode.from_text(
        "#% format 2\n%start R(14, 0)\nR(0, 0) -> ε\n"
        "R(i, s) -> 0 R(i - 1, s + 1) if i > 0 and s < 3 | 1 R(i - 1, s - 1) if i > 0 and s > -3"
    )
    message = np.random.default_rng(0).integers(0, 2, code.dimension)
    picture = cfgcode.draw(code, message=message)
    path = [round((a.imag - b.imag) / 22) for a, b, style in places_and_lines(picture) if "penwidth" in style]
    assert path == (1 - 2 * code.encode(message).astype(int)).tolist()
    assert [text for text in texts(picture) if "·" in text] == [f"R(·, {total})" for total in range(-3, 4)]


def test_a_long_argument_is_written_once():
    code = cfgcode.from_text(
        "#% format 2\nS -> Bits(u, 0) for u in (2 ** 200 + 5, 2 ** 200 + 6)\n"
        "Bits(u, i) -> bits(u >> i & 1, 1) Bits(u, i + 1) if i < 3 | ε if i == 3"
    )
    names = [text for text in texts(cfgcode.draw(code, message=[0])) if text.startswith("Bits")]
    assert sorted(names) == ["Bits(0x10…0005, 0)", "Bits(…, 1)", "Bits(…, 2)"]


@pytest.mark.parametrize("base", ["conv:7,5,bits=6+crc:2,0x3", "rm:1,4"])
def test_moved_and_repeated_bits_keep_their_own_received_values(base):
    for sent in (np.arange(16)[::-1], np.arange(20) % 16):
        llrs = 1.25 + np.arange(len(sent))
        shown = " ".join(texts(cfgcode.draw(cfgcode.select(cfgcode.load(base), sent), llrs, depth=99)))
        assert all(f" {llr:.2f} #{bit} " in f"{shown} " for bit, llr in enumerate(llrs))


@pytest.mark.parametrize("name", shipped())
def test_every_shipped_grammar_is_drawn(name):
    code = cfgcode.load(name)
    assert cfgcode.draw(code, message=np.ones(code.dimension)).dot.count("id=site") >= min(code.length, 16)
