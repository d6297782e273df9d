"""A damaged file is read, or refused with one of our errors. FUZZ_EXAMPLES sets how long to try."""

import contextlib
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import cfgcode
from cfgcode.files.words import WordFile

PIECES = [
    *(b"%c" % byte for byte in b"0129 \n\r\t|'\"[]();,.-#%\\?eAS\0\xff"),
    *(
        text.encode()
        for text in (
            "->",
            "→",
            "nan",
            "inf",
            "1e999",
            "9" * 25,
            "...",
            "%length 5\n",
            "[0]",
            "Column 1\n",
            " for ",
            " at ",
            "**",
        )
    ),
]


def read_code(path):
    code = cfgcode.load(path, matrix=None if path.suffix == ".cfg" else "parity-check")
    if code.length < 200:
        result = cfgcode.decode(code, np.linspace(-1, 2, code.length), posterior=True)
        assert result.posterior > 0 or code.weighted
        assert cfgcode.from_text(cfgcode.to_text(code)).size == cfgcode.info(code).size


def read_words(path):
    for length in (3, None):
        assert all(batch.values.ndim == 2 for batch in WordFile(path).batches(length))


def read_model(path):
    assert all(each.sum() == pytest.approx(1) for each in cfgcode.graphs.read_uai(path).marginals().values())


SAMPLES = [
    ("a.cfg", read_code, b"%start E\n%length 6\nE -> E E | O O | '0'\nO -> E O | O E | '1'\n"),
    ("b.cfg", read_code, b"S -> 0 A A [2] | B 1 A\nA -> 0\n | \\\n B [1e-3]\nB -> '1'\n"),
    ("c.cfg", read_code, b"%length 5\nS -> 0 S | 1 A |\nA -> 0 S | 11\n"),
    ("d.cfg", read_code, b"#% format 1\n#% order 1 0 2\n#% generator 011\nS -> 000 | 101\n"),
    (
        "e.cfg",
        read_code,
        b"#% format 2\n%use A = parity:3\n%length 4\n%part A at (i, i + 1, 4) for i in (0, 2)\n",
    ),
    (
        "f.cfg",
        read_code,
        b"#% format 2\n%let f(x) = x ^ 3\nS -> bits(u, 2) bits(f(u), 2) for u in U\nU -> 00 | 11\n",
    ),
    ("a.alist", read_code, b"3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"),
    ("a.txt", read_code, b"H = [1 1 0; 0 1 1];\n"),
    ("a.mtx", read_code, b"%%MatrixMarket matrix coordinate integer general\n2 3 2\n1 1 1\n2 3 1\n"),
    ("a.csv", read_words, b',0,1,2\n0,"1.5",-2,inf\n1,0,1e3,?\n'),
    ("b.txt", read_words, b"y =\n 1.0e+01 *\n Columns 1 through 2\n1 2\n Column 3\n3\n"),
    ("c.txt", read_words, b"array([[1., 2., 3.],\n [4., 5., 6.]], dtype=float32)\n"),
    ("a.uai", read_model, b"MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2\n.5 .5\n6\n1 2 3 0 1 2\n"),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 200), st.integers(0, 3), st.sampled_from([b"", *PIECES])), max_size=4
)


EACH_SAMPLE = pytest.mark.parametrize(("name", "read", "sample"), SAMPLES, ids=[each[0] for each in SAMPLES])


@EACH_SAMPLE
def test_the_samples_are_read_before_they_are_damaged(tmp_path, name, read, sample):
    (tmp_path / name).write_bytes(sample)
    read(tmp_path / name)


@EACH_SAMPLE
@settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "100")),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(edits=EDITS)
def test_damaged_files(tmp_path, name, read, sample, edits):
    for at, removed, inserted in edits:
        at %= len(sample) + 1
        sample = sample[:at] + inserted + sample[at + removed :]
    (tmp_path / name).write_bytes(sample)
    with contextlib.suppress(cfgcode.Error):
        read(tmp_path / name)
