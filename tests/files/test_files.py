"""Files as people save them give what clean ones do, and anything doubtful is an error with its line."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

import cfgcode
from cfgcode.files.words import WordFile

WORDS = np.array([[1.5, -2, 0.25, np.inf], [-0.5, 1, 0, 3]])
MATRIX = np.array([[1, 0, 0, 1], [0, 1, 1, 1]])
ALIST = ["4 2", "2 3", "1 1 1 2", "2 3", "1 0", "2 0", "2 0", "1 2", "1 4 0", "2 3 4"]


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def words_in(path, length=4, **options):
    return np.concatenate([batch.values for batch in WordFile(path, **options).batches(length)])


def matrix_in(path):
    code = cfgcode.load(path, matrix="generator")
    return code.encode(np.eye(code.dimension))


@pytest.mark.parametrize(
    "content",
    [
        "1.5 -2 .25 inf\n-0.5 1 0 3",
        "\ufeff1.5\t−2\t0.25\tInf\r\n\r\n-0.5\t1\t0\t3\t\r\n",
        "1.5 -2 .25 inf\r-0.5 1 0 3\r".encode("utf-16"),
        "1.5 -2 .25 inf\n-0.5 1 0 3\n".encode("utf-16-be"),
        "# mesuré à 3 dB\n1.5, -2, .25, inf,\n-0.5, 1, 0, 3,".encode("cp1252"),
        "1,5;-2;0,25;Inf\n-0,5;1;0;3;",
        "1,5\t-2\t0,25\tInf\n-0,5\t1\t0\t3",
        '"1,5","-2","0,25","inf"\n"-0,5","1","0","3"',
        "Run 3 of 5\na,b,c,d\n1.5,-2,.25,inf\n-0.5,1,0,3",
        ",0,1,2,3\n0,1.5,-2,.25,inf\n1,-0.5,1,0,3",
        "trial,1,2,3,4\n0,1.5,-2,.25,inf\n1,-0.5,1,0,3",
        "   a  b  c  d\n0  1.5 -2 .25 inf\n1 -0.5 1 0 3",
        "y = [1.5 -2 .25 inf]\ny = -0.5 1 0 3\n>> ",
        "Common scale factor is 10\n\t.15 -.2 .025 inf\n\t-.05 .1 0 .3",
        "0,1,2,3\n1.5,-2,.25,inf\n-0.5,1,0,3",
        "    0  1  2  3\n0  1.5 -2 .25 inf\n1 -0.5 1 0 3",
        np.array2string(WORDS, max_line_width=16),
        repr(WORDS.astype(np.float32)),
        "[ 1.5 -2\n .25 inf]\n[-0.5 1 0 3]",
        str([list(row) for row in WORDS]),
        "y = [1.5 -2 .25 Inf; -0.5 1 0 3];",
        "y = [1.5, -2, .25, Inf\n  -0.5, 1, 0, 3]",
        "y =\n 1.0e+01 *\n  Columns 1 through 3\n\n .15 -.2 .025\n -.05 .1 0\n\n  Column 4\n\n Inf\n .3\n",
        "\n".join(map(str, WORDS.ravel())),
    ],
)
def test_received_words_as_text(tmp_path, content):
    assert np.allclose(words_in(saved(tmp_path, "my words.TXT", content)), WORDS, rtol=1e-15, atol=0)


def test_one_value_a_line_with_decimal_commas_needs_the_flag(tmp_path):
    path = saved(tmp_path, "y.txt", "\n".join(map(str, WORDS.ravel())).replace(".", ","))
    assert_array_equal(words_in(path, decimal_comma=True), WORDS)
    with pytest.raises(cfgcode.InputError, match="--decimal-comma"):
        words_in(path)


def test_a_wrapped_numpy_row_of_unknown_length_stays_one_word(tmp_path):
    assert words_in(saved(tmp_path, "c.txt", str(np.ones(74, int))), None).shape == (1, 74)


def test_received_words_in_binary(tmp_path):
    np.save(tmp_path / "y.npy", WORDS)
    scipy.io.savemat(tmp_path / "y.MAT", {"y": WORDS.T, "snr": 3}, appendmat=False)
    scipy.io.savemat(tmp_path / "two.mat", {"y": WORDS, "x": WORDS[::-1]})
    WORDS.astype("<f4").tofile(tmp_path / "y.bin")
    for name, options in [
        ("y.npy", {}),
        ("y.MAT", {}),
        ("two.mat", {"variable": "y"}),
        ("y.bin", {"format": "float32"}),
    ]:
        assert_array_equal(words_in(tmp_path / name, **options), WORDS)
    for name, flag in [("two.mat", "--variable"), ("y.bin", "--format float32")]:
        with pytest.raises(cfgcode.InputError, match=flag):
            words_in(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("1 2 3 4\n1 nan 3 4", ":2: value 2 is 'nan'"),
        ("NaN NaN NaN NaN\n1 2 3 4", ":1: value 1"),
        ("#N/A,2,3,4\n1,2,3,4", ":1: value 1"),
        ("1,2,3,4\n1,,3,4", ":2: value 2 is empty"),
        ("1\t\t3\t4\t5", ":1: value 2 is empty"),
        ("[[1 2 3 4]\n ...\n [1 2 3 4]]", ":2: .*cut short"),
        ("[[1 2 3 4]\n [1 2 3 4]", "never closed"),
        ("1 2 3 4\n\n1 2 3", ":3: expected 4 values"),
        ("1 2 3 4\nsecond run\n1 2 3 4", ":2: value 1"),
        ("l.5 2 3 4\n1 2 3 4", ":1: value 1"),
        ("1;2;3;4\n#NV;2;3;4", ":2: value 1"),
        ("1,2,3,4\n#####,2,3,4", ":2: value 1"),
        ("10 1 1\n1 2 3 4", ":1: expected 4 values"),
        ("hello world", "no row of numbers"),
        ("1 2 3 4+1j", "complex"),
        ("1\n2\n3\n4\n5", ":5: expected 4 values"),
        ("0,1,2,3,5\n1,1,2,3,5", ":1: expected 4 values"),
    ],
)
def test_no_row_is_misread_or_skipped(tmp_path, content, said):
    with pytest.raises(cfgcode.InputError, match=said):
        words_in(saved(tmp_path, "y.txt", content))


@pytest.mark.parametrize(
    "content",
    [
        "1 0 0 1\n0 1 1 1",
        "1001\n0111",
        "(4,2) toy code\nG: 1001\n   0111",
        "3GPP code\nToy 4 2\nG = 1 0 0 1\n    0 1 1 1",
        "Out[3]: array([[1, 0, 0, 1],\n [0, 1, 1, 1]])",
        "1,2,3,4\n1,0,0,1\n0,1,1,1",
        "10 01\n01 11",
        "1.0,0.0,0.0,1.0\n0.000000000000000000e+00,1.000000000000000000e+00,1,1",
        "TRUE;FALSE;FALSE;TRUE\nFALSE;TRUE;TRUE;TRUE",
        ",0,1,2,3\n0,1,0,0,1\n1,0,1,1,1",
        " 1 . . 1\n . 1 1 1",
        "G := [ [ Z(2)^0, 0*Z(2), 0*Z(2), Z(2)^0 ],\n [ 0*Z(2), Z(2)^0,\n Z(2)^0, Z(2)^0 ] ];",
        "[1 0|0 1]\n[---+---]\n[0 1|1 1]",
        "h = 2×4\n\n  1  0  0  1\n  0  1  1  1",
        "GF([[1, 0, 0, 1],\n    [0, 1, 1, 1]], order=2)",
        str(MATRIX),
    ],
)
def test_dense_matrices(tmp_path, content):
    assert_array_equal(matrix_in(saved(tmp_path, "G.txt", content)), MATRIX)


@pytest.mark.parametrize(
    "lines",
    [
        ALIST,
        ["# a comment", *(line.removesuffix(" 0").replace(" ", "\t") for line in ALIST)],
        ALIST[:8],
        ALIST[:2] + ALIST[4:],
        ALIST[:2] + ALIST[4:8],
        ALIST[:1] + ALIST[4:8],
    ],
)
def test_alist_dialects(tmp_path, lines):
    assert_array_equal(matrix_in(saved(tmp_path, "G.ALIST", "\r\n".join(lines))), MATRIX)


@pytest.mark.parametrize(
    "lines", [ALIST[:6], ALIST[:9], [*ALIST[:9], "1 3 4"], [*ALIST[:4], "3 0", *ALIST[5:]], ["4"]]
)
def test_a_damaged_alist_is_refused(tmp_path, lines):
    with pytest.raises(cfgcode.InputError, match=r"G.alist:\d+: "):
        matrix_in(saved(tmp_path, "G.alist", "\n".join(lines)))


def test_matrices_in_binary_and_what_they_are_taken_for(tmp_path, caplog):
    np.save(tmp_path / "G.npy", MATRIX.astype(bool))
    scipy.io.mmwrite(tmp_path / "G.mtx", scipy.sparse.coo_matrix(MATRIX))
    scipy.io.savemat(
        tmp_path / "code.mat", {"G": scipy.sparse.csc_matrix(MATRIX), "H": [[1, 1, 1, 1]], "n": 4}
    )
    for name in ("G.npy", "G.mtx", "code.mat"):
        assert_array_equal(matrix_in(tmp_path / name), MATRIX)
    assert cfgcode.load(tmp_path / "code.mat", matrix="parity-check").dimension == 3
    with pytest.raises(cfgcode.InputError, match="--matrix"):
        cfgcode.load(tmp_path / "G.npy")
    with caplog.at_level("INFO"):
        cfgcode.load(saved(tmp_path, "H.alist", "\n".join(ALIST)))
    assert "parity-check matrix, so n = 4 and k = 2" in caplog.text


def test_what_is_no_binary_matrix_or_far_too_large_is_refused(tmp_path):
    np.save(tmp_path / "pickled.npy", np.array([[{}]], object))
    with pytest.raises(cfgcode.InputError, match="not a readable"):
        matrix_in(tmp_path / "pickled.npy")
    with pytest.raises(cfgcode.InputError, match=":2: value 1 is 2"):
        matrix_in(saved(tmp_path, "G.txt", "1 0\n2 1"))
    with pytest.raises(cfgcode.TooLargeError):
        matrix_in(saved(tmp_path, "G.alist", "1000000000 2\n1 1"))


@pytest.mark.parametrize("name", ["H.alist", "H.txt"])
@pytest.mark.parametrize("kind", ["generator", "parity-check"])
@pytest.mark.parametrize("code", ["hamming:7,4", "rm:2,2", "reed-muller"])
def test_written_matrices_read_back(tmp_path, code, name, kind):
    code = cfgcode.load(code)
    cfgcode.save(code, tmp_path / name, matrix=kind)
    again = cfgcode.load(tmp_path / name, matrix=kind)
    assert again.dimension == code.dimension
    assert again.message(code.encode(np.eye(code.dimension))).any(axis=1).all()
