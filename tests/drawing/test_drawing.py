import sys
from xml.etree import ElementTree

import numpy as np
import oracle
import pytest

import cfgcode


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
    assert picture.dot.count("fontcolor=white") == 1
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
