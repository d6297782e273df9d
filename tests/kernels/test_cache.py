"""Compiled kernels on disk, shared by unlike processors, damaged, and with no room to be written."""

import os
import subprocess
import sys

import pytest

DECODE = """
import itertools, numpy as np, cfgcode
code = cfgcode.load("golay:24")
words = code.encode(list(itertools.product((0, 1), repeat=12)))
llrs = np.random.default_rng(0).normal(size=(101, 24))
assert (cfgcode.decode(code, llrs, method="cky").codeword == words[(llrs @ words.T).argmin(axis=1)]).all()
"""
GENERIC = {"NUMBA_CPU_NAME": "generic"}


def start(cache, script=DECODE, **settings):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)} | settings
    return subprocess.Popen([sys.executable, "-c", script], env=env, stderr=subprocess.PIPE, text=True)


def notes(process, status=0):
    said = process.communicate()[1]
    assert process.returncode == status, said
    return said


def test_unlike_processors_share_a_folder_and_damage_costs_a_compilation(tmp_path):
    at_once = [start(tmp_path), start(tmp_path, **GENERIC)]
    assert all("compiling" in notes(each) for each in at_once)
    assert notes(start(tmp_path)) == notes(start(tmp_path, **GENERIC)) == ""
    for number, path in enumerate(sorted(tmp_path.rglob("*.kernel"))):
        path.write_bytes(path.read_bytes()[: 5000 * (number % 2)])
    assert all("compiling" in notes(each) for each in [start(tmp_path), start(tmp_path, **GENERIC)])
    assert notes(start(tmp_path)) == ""


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_full_disk_costs_a_compilation(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert "no room" in notes(start(tmp_path, limit + DECODE, PYTHONDONTWRITEBYTECODE="1"))
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_without_the_compiler_there_is_a_clear_error(tmp_path):
    assert "Unset it" in notes(start(tmp_path, NUMBA_DISABLE_JIT="1"), status=1)
