"""What the commands show a person at a terminal, and answers that no other test asks them for."""

import contextlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import cfgcode


def on_terminal(*arguments, stdin=""):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command, shown = [sys.executable, "-m", "cfgcode", *arguments], b""
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=theirs, stderr=theirs, env=environment
    ) as run:
        os.close(theirs)
        run.stdin.write(stdin.encode())
        run.stdin.close()
        with contextlib.suppress(OSError):  # which is how Linux says that the other end has closed
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    assert run.returncode == 0, shown
    return shown.decode()


def test_decode_shows_a_table():
    shown = on_terminal(
        "decode", "repetition:3", "--posterior", "--posterior-bounds", "--detect", stdin="1 -0.5 2"
    )
    header, row = (line.split() for line in shown.splitlines() if "posterior" in line or "proved" in line)
    assert header == ["word", "message", "best", "posterior", "posterior", "within", "evidence"]
    assert row == ["1", "0", "proved", "0.924142", "0.924141", "to", "0.924142", "0.1"]


def test_simulate_shows_its_progress():
    shown = on_terminal("simulate", "repetition:3", "--ebn0", "0", "--frames", "100", "--workers", "1")
    assert "errors in 100 frames" in shown


def test_simulate_gives_json_and_a_calibration(cli):
    options = "--ebn0", 0, "--frames", 2000, "--workers", 1, "--posterior", "--json"
    point = json.loads(cli("simulate", "repetition:3", *options).stdout)
    assert point["fer"] == pytest.approx(0.0786, abs=0.02)  # Q(√2)
    assert point["calibration"]


def test_a_row_that_was_cut_short_is_not_counted(tmp_path, caplog):
    path = tmp_path / "runs.csv"
    cfgcode.simulate("repetition:3", [0, 1], errors=None, frames=100, workers=1, output=path)
    path.write_bytes(path.read_bytes()[:-30])
    assert [point.ebn0 for point in cfgcode.read_results(path)] == [0]
    assert "cut short" in caplog.text


@pytest.mark.parametrize(("text", "said"), [("A", "expected 2 hexadecimal"), ("FF", "after the first 7")])
def test_hex_of_the_wrong_size(cli, text, said):
    assert said in cli("decode", "hamming:7,4", "--format", "hex", stdin=text, status=2).stderr


def test_a_prior_or_chances_of_the_wrong_shape():
    with pytest.raises(cfgcode.InputError, match="one for each word"):
        cfgcode.decode("hamming:7,4", np.full((3, 7), -1.0), prior=np.zeros((2, 4)))
    with pytest.raises(cfgcode.InputError, match="one for each of the 3"):
        cfgcode.decode_syndrome([[1, 1, 0]], [1], p=[0.1, 0.2])
