import csv
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy.stats import binom, binomtest, norm

import cfgcode
from cfgcode.simulation.journal import journal


def run(output=None, **options):
    options = {"errors": 150, "workers": 1, "decoders": ["hard"], "seed": 3, "output": output} | options
    return cfgcode.simulate(options.pop("code", "hamming:7,4"), options.pop("ebn0", [1, 4]), **options)


def test_rates_and_the_gap_match_the_formulas_for_a_repetition_code():
    def by_majority(llrs):
        return (llrs < 0).sum(axis=1, keepdims=True) > 2

    points = run(code="repetition:5", ebn0=range(5), errors=3000, decoders=["hard", by_majority])
    for ml, hard, own in zip(points[0::3], points[1::3], points[2::3]):
        assert ml.sigma == pytest.approx((2.5 / 10 ** (ml.ebn0 / 10)) ** 0.5)
        assert binomtest(ml.frame_errors, ml.frames, norm.sf(5**0.5 / ml.sigma)).pvalue > 1e-3
        assert binomtest(hard.frame_errors, hard.frames, binom.sf(2, 5, norm.sf(1 / ml.sigma))).pvalue > 1e-3
        assert (own.frames, own.frame_errors, own.bit_errors) == (
            ml.frames,
            hard.frame_errors,
            hard.bit_errors,
        )
        assert ml.interval == pytest.approx(tuple(binomtest(ml.frame_errors, ml.frames).proportion_ci()))
    assert hard.gap_db == pytest.approx(4 - 10 * np.log10(norm.isf(hard.fer) ** 2 / 2), abs=0.15)


def test_a_seed_fixes_the_counts_through_workers_resuming_and_new_decoders(tmp_path):
    path, expected = tmp_path / "run.csv", run()
    assert run(workers=2) == expected != run(seed=4)
    run(path, frames=301, decoders=[])
    run(path, errors=40)
    assert run(path) == expected
    size = path.stat().st_size
    assert run(path) == expected
    assert path.stat().st_size == size
    assert set(cfgcode.read_results(path, path)) == set(expected)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert sum(int(row["frames"]) for row in rows) == sum(point.frames for point in expected)


def test_a_file_cut_anywhere_resumes_to_the_same_counts(tmp_path):
    path = tmp_path / "run.csv"
    expected, whole = run(path, ebn0=[1]), path.read_bytes()
    for cut in [*range(0, len(whole), 41), *range(len(whole) - 4, len(whole))]:
        path.write_bytes(whole[:cut])
        assert run(path, ebn0=[1]) == cfgcode.read_results(path) == expected


@pytest.mark.skipif(os.name != "posix", reason="kills a process and limits its files")
def test_a_killed_run_and_a_full_disk_lose_nothing(tmp_path):
    import resource

    path = tmp_path / "run.csv"
    command = [
        sys.executable,
        "-m",
        "cfgcode",
        "simulate",
        "rm:2,6",
        "--ebn0",
        "2",
        "--frames",
        "3e5",
        "-o",
        path,
    ]
    expected = cfgcode.simulate("rm:2,6", [2], errors=None, frames=300_000, workers=1)
    full = subprocess.run(
        [*command, "--workers", "1"],
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        check=False,
    )
    assert (full.returncode, b"run again to resume" in full.stderr) == (2, True)
    with subprocess.Popen([*command, "--workers", "2"]) as process:
        while path.stat().st_size < 2000 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    subprocess.run(command, capture_output=True, check=True)
    assert cfgcode.read_results(path) == expected


def test_an_edited_grammar_is_another_code_and_its_name_stays_text(tmp_path):
    path, grammar = tmp_path / "run.csv", tmp_path / "=1+1.cfg"
    for words in ("000 | 111", "000 | 011"):
        grammar.write_text(f"S -> {words}")
        assert run(path, code=grammar) == run(code=grammar)
    assert [point.code for point in cfgcode.read_results(path)] == ["=1+1.cfg"] * 8
    assert "\n=" not in path.read_text()


def test_a_second_run_and_a_foreign_file_are_refused(tmp_path):
    with journal(tmp_path / "run.csv"), pytest.raises(cfgcode.InputError, match="another run"):
        run(tmp_path / "run.csv")
    (tmp_path / "notes.csv").write_text("my notes")
    with pytest.raises(cfgcode.InputError, match="left as it is"):
        run(tmp_path / "notes.csv")
    assert (tmp_path / "notes.csv").read_text() == "my notes"


@pytest.mark.parametrize(
    ("answer", "said"),
    [(lambda llrs: 1 / 0, "ZeroDivisionError"), (lambda llrs: llrs[0] < 0, "shape"), (np.abs, "a bit is")],
)
def test_a_broken_decoder_costs_no_finished_work(tmp_path, answer, said):
    calls = iter([lambda llrs: llrs < 0] * 2 + [answer])
    with pytest.raises(cfgcode.InputError, match=f"'mine'.*{said}"):
        run(tmp_path / "run.csv", decoders={"mine": lambda llrs: next(calls)(llrs)})
    assert [point.frames for point in cfgcode.read_results(tmp_path / "run.csv")] == [384, 256]


def test_unproved_words_give_bounds_on_the_true_rate():
    options = {"code": "rm:2,7", "ebn0": [-1], "errors": None, "frames": 300, "decoders": []}
    (exact,), (hurried,) = run(**options), run(**options, budget=20_000)
    assert exact.unproved == 0 < hurried.unproved
    assert hurried.bounds[0] <= exact.fer <= hurried.bounds[1]


def test_a_weighted_code_sends_its_words_as_often_as_the_prior_says():
    code = cfgcode.from_text("S -> 000 [9] | 111 [1]")
    best, hard = run(code=code, ebn0=[0], errors=None, frames=20_000)
    spread, threshold = 3**0.5 * best.sigma, -np.log(9) * best.sigma**2 / 2
    expected = 0.9 * norm.cdf(threshold, 3, spread) + 0.1 * norm.sf(threshold, -3, spread)
    assert binomtest(best.frame_errors, best.frames, expected).pvalue > 1e-3
    assert binomtest(hard.frame_errors, hard.frames, binom.sf(1, 3, norm.sf(1 / best.sigma))).pvalue > 1e-3


def test_without_a_file_a_failed_run_still_prints_what_it_finished(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def late(llrs):\n    assert abs(llrs).mean() < 8\n    return llrs < 0\n"
    )
    done = cli("simulate", "parity:4", "--ebn0", "0,9", "--frames", 100, "--decoder", "mine:late", status=2)
    assert "mine.py:2" in done.stderr
    assert done.stdout.count("mine:late") == 1


def test_knowing_the_channel_s_memory_helps():
    knowing, ignoring = run(
        ebn0=None,
        code="golay:24",
        channel="burst:leave=0.3",
        sweep={"enter": [0.03]},
        decoders=["memoryless"],
    )
    assert knowing.interval[1] < ignoring.interval[0]


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    from distributed import Client, LocalCluster

    (tmp_path / "gone.cfg").write_text("S -> 0000 | 0111 | 1100 | 1011")
    options = {"code": cfgcode.load(tmp_path / "gone.cfg"), "errors": None, "frames": 20_000}
    (tmp_path / "gone.cfg").unlink()
    local = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(points):
            if points[0].frames > 1000 and victims:
                os.kill(victims.pop(), 9)

        assert run(**options, scheduler=cluster.scheduler_address, progress=kill_one) == run(**options)
        assert not victims
        assert run(scheduler=client) == run()


def test_the_commands_simulate_and_plot(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def signs(llrs):\n    return llrs < 0\n")
    options = ["--frames", 2000, "--decoder", "mine:signs", "--posterior", "--workers", 2, "-o", "run.csv"]
    done = cli("simulate", "golay:24", "--ebn0", "0:9:3", *options)
    assert done.stdout.split()[:3] == ["Eb/N0", "Es/N0", "sigma"]
    assert len(done.stdout.splitlines()) == 9
    assert "\x1b" not in done.stdout + done.stderr
    (tmp_path / "table.csv").write_text("code,ebn0_db,fer\ngolay:24,3,0.011\nother,3,0.5\n")
    cli("plot", "run.csv", "--published", "table.csv", "-o", "curves.png")
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")
    (axes,) = cfgcode.plot(tmp_path / "run.csv", published=tmp_path / "table.csv").axes
    assert len(axes.get_legend().get_texts()) == 3
    limit = 1 - 0.025 ** (1 / 2000)
    assert any(np.allclose(line.get_xydata()[-1], [9, limit]) for line in axes.lines)
    (axes,) = cfgcode.plot(tmp_path / "run.csv", calibration=True).axes
    assert np.allclose(*axes.containers[0][0].get_xydata()[-1], atol=0.005)


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("rm:2,6", "c383cb9d51c2360a"),
        ("rm:1,14", "c0ca8e4195f4e36f"),
        ("rm:2,6,twist=cyclic,coset=12345", "c3d58ce8204c38d5"),
        ("rm:4,8,thin=10,twist=cyclic", "c47c48483520a774"),
        ("conv:7,5,bits=5000", "cdbe44603a984907"),
    ],
)
def test_codes_keep_the_ids_under_which_results_are_stored(name, stored):
    from cfgcode.simulation.fingerprint import fingerprint

    assert fingerprint(cfgcode.load(name)) == stored


def test_the_bound_lies_just_under_a_very_good_code():
    points = run(code="ebch:128,64", ebn0=[1.5, 2], decoders=[], errors=100, frames=10**5)
    (axes,) = cfgcode.plot(points, bound=True).axes
    ebn0, bound = next(line for line in axes.lines if "(128,64)" in line.get_label()).get_data()
    assert all(0.5 < np.interp(point.ebn0, ebn0, bound) / point.fer < 1.3 for point in points)
