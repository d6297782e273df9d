"""Files and conventions as other programs write them."""

import io
import logging
import re
import struct

import nltk
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.files.alist import alist_text
from cfgcode.files.words import WordFile

ARRAY_CHECKS = np.block([[np.roll(np.eye(7, dtype=np.uint8), i * j, 1) for j in range(7)] for i in range(4)])
HAMMING = cfgcode.load("hamming:7,4").encode(np.eye(4))


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def generator(code):
    return code.encode(np.eye(code.dimension))


def is_code_of(checks, code, dimension):
    return code.dimension == dimension and not (checks @ generator(code).T % 2).any()


def test_a_transposed_alist_is_refused_with_both_remedies(saved, caplog):
    path = saved("H.alist", alist_text(ARRAY_CHECKS.T))
    with pytest.raises(cfgcode.InputError, match=r"looks transposed.*\(49,24\).*\(28,3\)"):
        cfgcode.load(path)
    assert is_code_of(ARRAY_CHECKS, cfgcode.load(path, matrix="transposed-parity-check"), 24)
    assert cfgcode.load(path, matrix="parity-check").length == 28
    assert "looks transposed" in caplog.text
    assert cfgcode.load(saved("H.alist", alist_text(np.vstack([ARRAY_CHECKS] * 2)))).dimension == 24


def test_an_alist_is_known_by_its_content_and_a_generator_by_its_information_positions(saved):
    assert is_code_of(ARRAY_CHECKS, cfgcode.load(saved("H.txt", alist_text(ARRAY_CHECKS))), 24)
    trailer = "# Positions of the information bits in the codewords:\n4\n0 1 2 3 \n"
    assert_array_equal(generator(cfgcode.load(saved("G.alist", alist_text(HAMMING) + trailer))), HAMMING)
    checks = np.hstack([HAMMING[:, 4:].T, np.eye(3, dtype=np.uint8)])
    assert_array_equal(generator(cfgcode.load(saved("H.alist", alist_text(checks) + trailer))), HAMMING)


def test_a_mat_file_may_hold_a_matlab_string(tmp_path):
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    number = io.BytesIO()
    scipy.io.savemat(number, {"x": np.ones((6, 1), np.uint32)})
    names = b"".join(element(1, name) for name in (b"note", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + names + number.getvalue()[128:])
    scipy.io.savemat(tmp_path / "code.mat", {"H": ARRAY_CHECKS})
    whole = (tmp_path / "code.mat").read_bytes()
    for content in (whole + opaque, whole[:128] + opaque + whole[128:]):
        (tmp_path / "code.mat").write_bytes(content)
        assert is_code_of(ARRAY_CHECKS, cfgcode.load(tmp_path / "code.mat"), 24)


def test_npz_and_quasi_cyclic_files(tmp_path, saved, caplog):
    scipy.sparse.save_npz(tmp_path / "sparse.npz", scipy.sparse.csr_array(ARRAY_CHECKS))
    np.savez(tmp_path / "named.npz", H=ARRAY_CHECKS, note="text")
    shifts = "7 4 7\n\n" + "".join(" ".join(str(i * j % 7) for j in range(7)) + "\n" for i in range(4))
    for path in (tmp_path / "sparse.npz", tmp_path / "named.npz", saved("H.qc", shifts + "\n0 1 1 1 1 1 1")):
        assert is_code_of(ARRAY_CHECKS, cfgcode.load(path), 24)
    assert "+puncture:0-6" in caplog.text
    with pytest.raises(cfgcode.InputError, match=r"H\.qc:3: expected 2 shifts"):
        cfgcode.load(saved("H.qc", "2 1 3\n\n0 -1 2"))


def test_a_grammar_as_nltk_prints_it():
    printed = str(nltk.CFG.fromstring("%start S\nA -> '0' | '1'\nS -> A '1'"))
    assert_array_equal(cfgcode.from_text(printed).encode([[0], [1]]), [[0, 1], [1, 1]])


@pytest.mark.parametrize(
    ("taps", "read_as", "meant"),
    [
        ([171, 133], "conv:253,205", "0o171,0o133"),
        ([133, 171, 165], "conv:205,253,245", "0o133,0o171,0o165"),
        ([561, 753], "conv:1061,1361", "0o561,0o753"),
        ([23, 35], "conv:27,43", "0o23,0o35"),
        ([111, 101], "conv:157,145", "0b111,0b101"),
        ([[1, 1, 1], [1, 0, 1]], "conv:1,1,1/1,0,1", "0b111,0b101"),
        ("conv:111,101", "conv:111,101", "0b111,0b101"),
        ("conv:1111001,1011011", "conv:1111001,1011011", "0b1111001,0b1011011"),
        ("conv:0b111,0b101", "conv:7,5", None),
        ("conv:171,133", "conv:171,133", None),
        *(
            ([int(tap, 8) for tap in taps.split(",")], f"conv:{taps}", None)
            for taps in [
                "7,5",
                "15,17",
                "13,15",
                "23,35",
                "53,75",
                "171,133",
                "247,371",
                "561,753",
                "25,33,37",
                "13,15,17",
                "1,3",
            ]
        ),
    ],
)
def test_taps_in_another_base_keep_their_meaning_and_get_a_warning(taps, read_as, meant, caplog):
    code = cfgcode.load(f"{taps},bits=20") if isinstance(taps, str) else cfgcode.convolutional(taps, 20)
    assert code.name == f"{read_as},bits=20"
    assert re.findall("write (.*)\\.", caplog.text) == [meant] * bool(meant)


def test_matlab_s_puncture_vector_and_a_name_with_a_constraint_length():
    vector, rows = (cfgcode.load(f"conv:171,133,bits=30,puncture={each}") for each in ("110110", "101/110"))
    assert_array_equal(generator(vector), generator(rows))
    assert cfgcode.convolutional([0o171, 0o133], 30, puncture=[1, 1, 0, 1, 1, 0]).name == rows.name
    assert cfgcode.load(cfgcode.load("conv:3,1,bits=4,constraint=3").name).length == 12


def test_a_refused_model_names_a_memory_that_works(cli, saved):
    cells = np.arange(121).reshape(11, 11)
    pairs = [pair for grid in (cells, cells.T) for pair in zip(grid[:-1].flat, grid[1:].flat)]
    scopes = "".join(f"2 {a} {b}\n" for a, b in pairs)
    path = saved("grid.uai", f"MARKOV 121 {'2 ' * 121} {len(pairs)}\n{scopes}" + "4 2 1 1 2\n" * len(pairs))
    needed = re.search("needs (.*?);", cli("infer", path, "--memory", "10kB", status=2).stderr)[1]
    assert "log10_sum" in cli("infer", path, "--memory", needed).stdout


def test_evidence_for_several_samples_is_refused(saved):
    model = saved("model.uai", "MARKOV 3 2 2 2 0")
    for text in ("2\n0\n1 2 1", "2\n1 0 1\n1 2 1", "2\n0\n1\n2 1"):
        with pytest.raises(cfgcode.InputError, match="several samples"):
            cfgcode.graphs.read_uai(model, saved("model.evid", text))
    for text in ("2\n0 1\n2 1", "2 0 1 2 1", "2\n0\n1\n2\n1", "1\n2 0 1 2 1"):
        assert cfgcode.graphs.read_uai(model, saved("model.evid", text)).most_likely().values == {
            0: 1,
            1: 0,
            2: 1,
        }


VALUES = np.array([[1.5, -2.25, 0.0, 3.0], [-0.5, 1.0, 4.0, 0.0], [1.0, 1.0, 0.0, 1.0]])


@pytest.mark.parametrize(("columns", "length"), [(1, 1), (1, 4), (2, 2), (4, 4)])
@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame.to_csv(index=False),
        pd.DataFrame.to_csv,
        str,
        lambda frame: str(frame.add_prefix("y")),
    ],
)
def test_what_pandas_writes(saved, columns, length, write):
    path = saved("y.csv", write(pd.DataFrame(VALUES.reshape(-1, columns))))
    assert_array_equal(next(WordFile(path).batches(length)).values, VALUES.reshape(-1, length))


@pytest.mark.parametrize("rows", [2, 4])
def test_a_printed_frame_s_index_is_no_column_of_a_matrix(saved, rows):
    path = saved("G.txt", str(pd.DataFrame(HAMMING[:rows], columns=list("abcdefg"))))
    assert_array_equal(generator(cfgcode.load(path, matrix="generator")), HAMMING[:rows])


def test_matlab_s_continued_lines(saved):
    path = saved("G.m", "G = [ ...\n1 0 ... % the message\n 1; ...\n0, 1, ...\n1];")
    assert_array_equal(generator(cfgcode.load(path, matrix="generator")), [[1, 0, 1], [0, 1, 1]])


@pytest.mark.parametrize("name", ["y.txt", "y.f32", "y.hex"])
def test_an_empty_file_of_words_gets_a_note(saved, caplog, name):
    with caplog.at_level(logging.INFO):
        assert not list(WordFile(saved(name, "")).batches(4))
    assert "no words" in caplog.text
