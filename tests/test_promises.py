"""What was released keeps working.

The files in data/released were written by commit be3b7d9; those named for format 2 or for 0f5638c, by that.
"""

import inspect
import json
import shutil
from operator import attrgetter
from pathlib import Path

import pytest

import cfgcode
from cfgcode.cli import application

STORED = Path(__file__).parent / "data/released"
FACTS, LATER = (json.loads((STORED / name).read_text()) for name in ("facts.json", "facts-0f5638c.json"))


def load(name):
    return cfgcode.load(STORED / name if name.endswith(".cfg") else name)


@pytest.mark.parametrize(("name", "words"), (FACTS["words"] | LATER["words"]).items())
def test_names_and_stored_grammars_encode_alike(name, words):
    code = load(name)
    assert {message: "".join(map(str, code.encode(list(map(int, message))))) for message in words} == words


@pytest.mark.parametrize(("name", "errors"), FACTS["errors in 500 frames"].items())
def test_stored_runs_resume(name, errors, tmp_path):
    path = Path(shutil.copy(STORED / "results.csv", tmp_path))
    before, points = path.read_text(), len(cfgcode.read_results(path))
    (point,) = cfgcode.simulate(load(name), [1], errors=None, frames=500, seed=3, workers=1, output=path)
    assert [point.frame_errors, point.bit_errors] == errors
    assert len(cfgcode.read_results(path)) == points
    assert ",ml,3,200," in path.read_text().removeprefix(before).splitlines()[0]


@pytest.mark.parametrize("facts", [FACTS, LATER], ids=["be3b7d9", "0f5638c"])
def test_functions_arguments_and_flags_remain(facts):
    assert set(facts["names"]) <= set(cfgcode.__all__)
    for name, released in facts["arguments"].items():
        own = inspect.signature(attrgetter(name)(cfgcode)).parameters
        positional = [key for key in own if key in released and own[key].kind != own[key].KEYWORD_ONLY]
        assert set(released) <= set(own)
        assert list(own)[: len(positional)] == released[: len(positional)]
    for name, released in facts["flags"].items():
        assert set(released) <= {
            flag for each in application.get_command(None, name).params for flag in each.opts
        }


@pytest.mark.parametrize(
    ("name", "channel", "p", "counts"),
    [
        ("conv:171,133,bits=30", "bsc", 0.08, (44, 292)),
        ("conv:13,15,bits=20,feedback=13", "bec", 0.45, (125, 467)),
        ("bch:31,16", "bsc", 0.08, (101, 440)),
        ("rm:2,6", "bec", 0.62, (164, 1522)),
    ],
)
def test_ties_leave_the_released_counts_of_a_seed(name, channel, p, counts):
    (point,) = cfgcode.simulate(
        name, channel=channel, sweep={"p": [p]}, seed=1, frames=600, errors=None, workers=1
    )
    assert (point.frame_errors, point.bit_errors) == counts
