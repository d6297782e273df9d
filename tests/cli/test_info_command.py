"""`info` on several codes and after Ctrl-C, and `plot --union`."""

import json
import os
import signal
import subprocess
import sys

import attrs
import pytest

import cfgcode

FAMILY = """#% format 2
%param g = 7
S -> bits(w, 6)  for w in span(0b111000, 0b011011 // g)
"""


def test_several_codes_are_ranked_and_faulty_settings_do_not_win(cli, tmp_path):
    (tmp_path / "mine.cfg").write_text(FAMILY)
    names = [f"mine.cfg:g={g}" for g in (0, 99, 27, 1)]
    header, *rows = cli("info", *names, "--ebn0", 6).stdout.splitlines()
    assert "estimate, 6 dB" in header
    assert [row.split()[0] for row in rows] == names[::-1]
    assert ["loses dimension" in rows[2], "fails" in rows[3]] == [True, True]
    best = json.loads(cli("info", *names, "--json", "--lightest").stdout.splitlines()[0])
    assert (best["given"], best["distance"], best["neighbours"]) == (names[3], 3, 2)
    assert best["nearest_pair"][1] in ("111000", "100011")


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal and a signal")
def test_a_terminal_sees_progress_and_ctrl_c_prints_the_bounds():
    import pty

    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "cfgcode", "info", "bch:511,259", "--budget", "1e15"],
        stdout=-1,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"distance 61 to" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert b"at least 61; the lightest word found" in process.stdout.read()
        assert process.wait(60) == 130
    os.close(screen)


def test_the_union_estimate_is_drawn_for_the_code_that_was_simulated():
    code = attrs.evolve(cfgcode.load("hamming:7,4"), name="golay:24")
    points = cfgcode.simulate(code, [4, 6], channel="psk:8", frames=500, workers=1)
    with pytest.raises(cfgcode.InputError, match="does not load the code that was simulated"):
        cfgcode.plot(points, union=True)
    (line,) = (
        each for each in cfgcode.plot(points, union=[code]).axes[0].lines if "estimate" in each.get_label()
    )
    assert line.get_ydata() == pytest.approx(
        cfgcode.info(code, channel="psk:8").union_estimate(line.get_xdata())
    )
