"""Received words as radios write them, and notes where they would give confident nonsense."""

import subprocess
import sys

import numpy as np
import pytest

import cfgcode
from cfgcode.cli.mismatch import MismatchWatch
from cfgcode.files.words import WordFile

MESSAGE = "101100111010"
WORD = cfgcode.load("golay:24").encode(list(map(int, MESSAGE)))
SIGNAL = 1 - 2.0 * WORD + np.random.default_rng(0).normal(0, 0.2, 24)


def text(values):
    return " ".join(map(str, values)).encode()


FILES = {
    "soft.txt --channel soft": text((128 - 60 * SIGNAL).astype(int)),
    "soft.u8 --channel soft:zero=0,one=255": (128 - 60 * SIGNAL).astype(np.uint8).tobytes(),
    "chances.txt --channel probability": text(1 / (1 + np.exp(4 * SIGNAL))),
    "soft.s8": (40 * SIGNAL).astype(np.int8).tobytes(),
    "soft.bin --format int16": (4000 * SIGNAL).astype("<i2").tobytes(),
    "bits.bin --format packed": np.packbits(WORD).tobytes(),
    "bits.u8": WORD.tobytes(),
    "word.hex": b"0x" + np.packbits(WORD).tobytes().hex(" ").encode(),
    "qpsk.cf32 --channel qpsk:sigma=0.5": SIGNAL.astype("<f4").tobytes(),
    "bpsk.cf32 --channel awgn:sigma=0.5": (SIGNAL + 3j).astype("<c8").tobytes(),
    "gnuradio.f32 --llr-sign 1": (-SIGNAL).astype("<f4").tobytes(),
}


@pytest.mark.parametrize("arguments", FILES)
def test_each_format_gives_the_message(cli, tmp_path, arguments):
    (tmp_path / arguments.split()[0]).write_bytes(FILES[arguments])
    done = cli("decode", "golay:24", *arguments.split())
    assert done.stdout == f"{MESSAGE}\n"
    assert "negative" not in done.stderr
    assert "clean" not in done.stderr


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("soft.txt", "probability"),
        ("chances.txt", "soft:"),
        ("soft.s8", "binary"),
        ("bits.bin", "binary"),
        ("word.hex", "hex"),
    ],
)
def test_without_the_flag_the_remedy_is_named(cli, tmp_path, source, said):
    (tmp_path / "y").write_bytes(next(data for name, data in FILES.items() if name.startswith(source)))
    assert said in cli("decode", "golay:24", "y", status=0 if source.endswith(".txt") else 2).stderr


def test_python_gets_the_note_too_and_the_zero_word_is_decoded(caplog):
    assert not cfgcode.Decoder("golay:24").decode(np.abs(SIGNAL)).codeword.any()
    assert "probability" in caplog.text


@pytest.mark.parametrize("form", ["hex", "packed"])
def test_bits_go_out_and_come_back(cli, tmp_path, form):
    cli("encode", "golay:23", "-o", f"words.{form}", stdin=f"{MESSAGE}\n{MESSAGE[::-1]}")
    assert cli("decode", "golay:23", f"words.{form}", "--output-format", "hex").stdout.split() == [
        "B3A",
        "5CD",
    ]


def test_words_that_do_not_start_on_bytes(tmp_path):
    (tmp_path / "y").write_bytes(np.packbits([1, 0, 1] * 7).tobytes())
    assert next(WordFile(tmp_path / "y", "bitstream").batches(21)).values.tolist() == [[1, 0, 1] * 7]
    with pytest.raises(cfgcode.InputError, match="bitstream"):
        list(WordFile(tmp_path / "y", "packed").batches(3))


@pytest.mark.parametrize(("form", "data"), [("text", text(SIGNAL) + b"\n"), ("int8", FILES["soft.s8"])])
def test_a_live_pipe_gets_each_answer_before_the_next_word(form, data):
    command = [sys.executable, "-m", "cfgcode", "decode", "golay:24", "--format", form]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as run:
        for sent in (data + data[:5], data[5:], data):
            run.stdin.write(sent)
            assert run.stdout.readline().decode().strip() == MESSAGE
    assert run.returncode == 0


@pytest.mark.parametrize(
    ("sent_as", "read_as", "channel", "words", "amiss"),
    [
        ("pocsag", "ebch:32,21", "hard", 1, True),
        ("pocsag", "ebch:32,21", "bsc:p=0.01", 100, True),
        ("conv:171,133,bits=16+invert:01", "conv:171,133,bits=16", "hard", 1, True),
        ("conv:171,133,bits=200+invert:01", "conv:171,133,bits=200", "awgn:sigma=0.6", 40, True),
        ("adsb+invert:1", "adsb", "awgn:sigma=0.3", 40, True),
        ("pocsag", "pocsag", "bsc:p=0.04", 100, False),
        ("hamming:7,4", "hamming:7,4", "bsc:p=0.03", 100, False),
        *(("golay:24", "golay:24", f"awgn:sigma={sigma}", 100, False) for sigma in (0.3, 0.7, 1, 3)),
        ("golay:24", "golay:24", "bec:p=0.6", 100, False),
        ("bch:63,45", "bch:63,45", "rayleigh:sigma=0.5", 100, False),
    ],
)
def test_clean_words_of_another_code_get_a_note(caplog, sent_as, read_as, channel, words, amiss):
    sender, code, channel = cfgcode.load(sent_as), cfgcode.load(read_as), cfgcode.channel(channel)
    received = channel.transmit(
        sender.encode(np.random.default_rng(0).integers(0, 2, (words, code.dimension))), 0
    )
    watch = MismatchWatch(code)
    watch.see(received, channel, cfgcode.decode(code, received, channel).codeword)
    watch.judge()
    assert ("look clean" in caplog.text) == amiss


@pytest.mark.parametrize(
    ("turn", "said"),
    [
        (lambda words: words ^ 1, "when inverted"),
        (lambda words: words.reshape(-1, 8)[:, ::-1].reshape(words.shape), "each byte is reversed"),
        (lambda words: np.roll(words, 37), "start at bit 37"),
    ],
)
def test_the_note_names_the_turn_that_fits(caplog, turn, said):
    code, rng = cfgcode.load("adsb"), np.random.default_rng(0)
    received = turn(cfgcode.BSC(0.002).transmit(code.encode(rng.integers(0, 2, (20, 88))), rng))
    watch = MismatchWatch(code)
    watch.see(received, cfgcode.channel("hard"), cfgcode.decode(code, received, "hard").codeword)
    watch.judge()
    assert said in caplog.text


@pytest.mark.parametrize(
    ("name", "flips", "words"), [("golay:24", 4, 1), ("golay:24", 4, 99), ("adsb", 9, 3)]
)
def test_damaged_words_in_the_right_format_get_no_such_note(caplog, name, flips, words):
    code, rng = cfgcode.load(name), np.random.default_rng(0)
    errors = rng.permuted(np.tile(np.arange(code.length) < flips, (words, 1)), axis=1)
    received, watch = code.encode(rng.integers(0, 2, (words, code.dimension))) ^ errors, MismatchWatch(code)
    watch.see(received, cfgcode.channel("hard"), cfgcode.decode(code, received, "hard").codeword)
    watch.judge()
    assert not caplog.text


def test_a_noisy_word_alone_seldom_gets_that_note(caplog):
    code, channel = cfgcode.load("golay:24"), cfgcode.channel("awgn:sigma=0.9")
    for received in channel.transmit(np.zeros((300, 1, 24), np.uint8), 0):
        watch = MismatchWatch(code)
        watch.see(received, channel, cfgcode.decode(code, received, channel).codeword)
        watch.judge()
    assert caplog.text.count("look clean") <= 2


@pytest.mark.parametrize(
    ("written", "read", "said"),
    [
        ("awgn:sigma=0.4,scale=60,offset=127.5", "awgn:sigma=0.4,scale=60,offset=127.5", ""),
        ("awgn:sigma=0.2,scale=60,offset=127.5", "awgn:sigma=0.2,scale=100", "offset="),
        ("awgn:sigma=0.4,scale=40", "awgn:sigma=0.4", "scale="),
        ("rayleigh:sigma=0.4,scale=40", "rayleigh:sigma=0.4", "scale="),
        ("awgn:sigma=0.1,scale=2,offset=3.5", "soft", "one=7"),
        ("awgn:sigma=0.1,scale=2,offset=3.5", "soft:zero=7,one=0", ""),
    ],
)
def test_values_on_another_scale_get_a_note(caplog, written, read, said):
    code, messages = cfgcode.load("pocsag"), np.random.default_rng(0).integers(0, 2, (50, 21))
    result = cfgcode.decode(code, cfgcode.channel(written).transmit(code.encode(messages), 0), read)
    assert said in caplog.text if said else not caplog.text and (result.message == messages).all()


def test_every_batch_is_held_against_the_channel(caplog):
    decoder, values = cfgcode.Decoder("pocsag", "awgn:sigma=0.4"), np.resize([1.0, -1, -1], (2, 32))
    for scale in (1, 40, 40, 1, 40):
        decoder.decode(scale * values)
    assert caplog.text.count("scale=") == 2
    for _ in range(2):
        cfgcode.decode("pocsag", 40 * values, "awgn:sigma=0.4")
    assert caplog.text.count("scale=") == 4


def test_one_flip_in_every_hamming_word_is_no_mismatch(cli):
    flipped = "".join(f"{1 << bit % 7:07b}\n" for bit in range(70))
    done = cli("decode", "hamming:7,4", "--channel", "hard", stdin=flipped)
    assert (done.stdout, "clean" in done.stderr) == ("0000\n" * 70, False)
