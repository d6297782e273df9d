"""The shipped families with tokens changed at random: each loads, or gets a clear error."""

import contextlib
import os
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cfgcode
import cfgcode.limits
from cfgcode.loading.references import shipped

HEAD = "#% format 2\n"
SOURCES = [
    text
    for path in shipped().values()
    if (text := re.sub("# .*", "", path.read_text(encoding="utf-8"))).startswith(HEAD)
]
TOKENS = sorted(
    {
        *re.findall(r"%?\w+|\S", " ".join(SOURCES)),
        *[
            "\n",
            "**",
            "<<",
            "..",
            "->",
            "0.5",
            "1e999",
            "-1",
            "10**9",
            "else",
            "not",
            "or",
            "{m}",
            "[0]",
            "~",
            "/",
            "len",
        ],
    }
)


def pieces_of(source):
    return re.findall(r"\s*(?:%?\w+|\S)", source.removeprefix(HEAD))


def test_the_families_load_before_they_are_damaged_and_use_all_of_the_syntax(monkeypatch):
    monkeypatch.setattr(cfgcode.limits, "FAMILY_STEPS", 10**6)
    assert all(cfgcode.from_text(HEAD + "".join(pieces_of(source))).size > 1 for source in SOURCES)
    assert {"%part", "%message", "%let", "%use", "cosets"} <= set(TOKENS)


@settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", "150")), derandomize=True, deadline=None, database=None
)
@given(
    st.sampled_from(SOURCES),
    st.lists(st.tuples(st.integers(0, 999), st.sampled_from(["", *TOKENS])), max_size=3),
)
def test_a_damaged_family_loads_or_gets_a_clear_error(source, edits):
    pieces = pieces_of(source)
    for at, token in edits:
        pieces[at % len(pieces)] = f" {token}"
    with pytest.MonkeyPatch.context() as patch, contextlib.suppress(cfgcode.Error):
        patch.setattr(cfgcode.limits, "FAMILY_STEPS", 10**6)
        code = cfgcode.from_text(HEAD + "".join(pieces))
        word = code.encode(np.ones(code.dimension))
        assert code.message(word).all()
        assert code.as_written.size == code.size
