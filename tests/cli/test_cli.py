import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "cfgcode"]
MESSAGES = "10110\n00001\n11111\n"


@pytest.mark.parametrize("channel", ["awgn:sigma=0.4", "bec:p=0.2", "bsc:p=0.03", "isi:sigma=0.3,echo=0.5"])
def test_the_pipeline_gives_the_messages_back(cli, channel):
    words = cli("encode", "rm:1,4", stdin=MESSAGES).stdout
    received = cli("transmit", "--channel", channel, "--seed", 1, stdin=words).stdout
    assert received != words
    assert cli("decode", "rm:1,4", "--channel", channel, stdin=received).stdout == MESSAGES


def test_json_lists_and_soft_outputs(cli):
    one = json.loads(
        cli("decode", "repetition:3", "--posterior", "--json", "--soft", stdin="1 -2 inf").stdout
    )
    assert (one["codeword"], one["message"], one["exact"], one["posterior"]) == ("000", "0", True, 1)
    assert one["llrs"] == [np.inf] * 3
    both = json.loads(cli("decode", "repetition:3", "--list", 5, "--json", stdin="1 -2 0.5").stdout)
    assert both["codeword"] == ["111", "000"]
    assert sum(both["posterior"]) == pytest.approx(1)
    assert float(
        cli("decode", "repetition:3", "--soft", "--bits", "message", stdin="1 -2 .5").stdout
    ) == pytest.approx(-0.5)


def test_bits_are_never_read_as_llrs_and_the_sign_can_be_turned(cli):
    done = cli("decode", "repetition:5", stdin="1 1 0 ? 1")
    assert done.stdout == "1\n"
    assert "hard bits" in done.stderr
    assert cli("decode", "repetition:3", "--llr-sign", 1, stdin="2 3 -1").stdout == "1\n"


def test_words_without_an_answer_are_counted(cli):
    done = cli("decode", "repetition:2", "--channel", "bec:p=0.1", stdin="01\n1?")
    assert done.stdout == "?\n1\n"
    assert "1 of 2 words are impossible" in done.stderr
    noise = " ".join(map(str, np.random.default_rng(0).normal(size=256)))
    assert "1 of 1 words were not proved" in cli("decode", "rm:3,8", "--budget", "1e7", stdin=noise).stderr


def test_info_compile_check_and_draw(cli, tmp_path):
    cli("compile", "hamming:7,4", "-o", "my code.CFG")
    facts = json.loads(cli("info", "my code.CFG", "--weights", "--json").stdout)
    assert (facts["length"], facts["dimension"], facts["distance"]) == (7, 4, 3)
    assert facts["weights"] == {"0": 1, "3": 7, "4": 7, "7": 1}
    assert "2^84" in cli("info", "rm:6,10").stdout
    assert "nothing to remark" in cli("check", "my code.CFG").stdout
    (tmp_path / "twice.cfg").write_text("S -> A | 0\nA -> 0")
    assert "two derivations" in cli("check", "twice.cfg", status=1).stdout
    cli("draw", "my code.CFG", "--message", "1011", "-o", "tree.svg")
    assert "<svg" in (tmp_path / "tree.svg").read_text()


@pytest.mark.parametrize(
    "arguments",
    [
        ("decode", "parity:2"),
        ("encode", "parity:3"),
        ("compile", "rm:8,7"),
        ("draw", "parity:9"),
        ("plot", "none.csv"),
    ],
)
def test_a_failure_says_one_thing_and_spares_the_old_output(cli, tmp_path, arguments):
    (tmp_path / "out.svg").write_text("precious")
    done = cli(*arguments, "-o", "out.svg", stdin="1 0\n1 x\n", status=2)
    assert done.stderr.count("error: ") == 1
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.svg", "precious")]


@pytest.mark.parametrize("arguments", [["--help"], ["info", "rm:2,6"], ["encode", "rm:1,3"]])
def test_light_commands_do_not_import_numba(arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    imported = subprocess.run(command, input="", capture_output=True, text=True, check=True).stderr
    assert "numpy" in imported
    assert "numba" not in imported


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "many.txt").write_text("1011\n" * 100_000)
    with subprocess.Popen(
        [*COMMAND, "encode", "rm:1,3", tmp_path / "many.txt"], stdout=-1, stderr=-1
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_in_the_middle_of_a_hard_word(tmp_path):
    np.savetxt(
        tmp_path / "noise.txt", np.random.default_rng(0).normal(size=(8, 512)), header="noise", comments=""
    )
    command = [*COMMAND, "decode", "rm:3,9", tmp_path / "noise.txt", "--budget", "1e15"]
    with subprocess.Popen(
        command, stderr=-1, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        process.stderr.readline()  # the note on the title: it has begun
        time.sleep(3)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert b"Traceback" not in process.stderr.read()


def test_a_code_with_no_chart_gets_bounds_on_its_posterior_and_its_distance(cli):
    word = "-1.5 " + "4 " * 127
    assert "--posterior-bounds" in cli("decode", "ebch:128,64", "--posterior", stdin=word, status=2).stderr
    message, low, high = cli("decode", "ebch:128,64", "--posterior-bounds", stdin=word).stdout.split()
    assert message == "0" * 64
    assert 0.999 <= float(low) <= float(high) <= 1
    assert "at least 61; the lightest word found" in cli("info", "bch:511,259", "--budget", "1e9").stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_that_is_not_utf8(cli, tmp_path):
    (tmp_path / "a\udcff.cfg").write_text("#% format 2\n%param n = 2\nS -> bits(0, n) | bits(3, n)")
    assert "a\\udcff.cfg" in cli("info", "a\udcff.cfg").stdout
    cli("simulate", "a\udcff.cfg:n=3", "--ebn0", 1, "--workers", 1, "-o", "runs.csv")
    assert "a\\udcff.cfg" in (tmp_path / "runs.csv").read_text()
