"""The page in a headless browser. An added script plays the user, and leaves what it saw in the title."""

import html
import json
import os
import re
import shutil
import subprocess

import oracle
import pytest

import cfgcode

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""
HELPERS = """
const all = (selector) => [...document.querySelectorAll(selector)];
const fire = (target, kind) => target.dispatchEvent(new MouseEvent(kind, { bubbles: true }));
const count = () => all("g[id^=site]").length;
const told = (target) => fire(target, "pointermove") && tip.textContent;
"""

pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs Chromium")


@pytest.fixture
def seen(tmp_path):
    def run(picture, *steps):
        page = picture.render("html").decode()
        assert not re.search(r"(src|href)=.https?:|url\(|@import", page)
        script = f"<script>{HELPERS} document.title = JSON.stringify([{', '.join(steps)}]);</script>"
        (tmp_path / "tree.html").write_text(page.replace("</body>", f"{script}</body>"), encoding="utf-8")
        as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        command = [BROWSER, *QUIET.split(), *as_root, f"--user-data-dir={tmp_path}/profile", "--dump-dom"]
        done = subprocess.run(
            [*command, (tmp_path / "tree.html").as_uri()], capture_output=True, check=True, timeout=120
        )
        return json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout.decode())[1]))

    return run


def picture_of(name, **options):
    return cfgcode.draw(name, oracle.noisy_llrs(cfgcode.load(name), 0.8, 1)[0], **options)


def test_a_tree_of_1024_bits_folds_zooms_and_tells(seen):
    root, click = "$('#site' + data.root)", "(fire({}, 'click'), {})".format
    first, folded, again, whole, zoomed, tip = seen(
        picture_of("rm:1,10"),
        "count()",
        click(root, "count()"),
        click(root, "count()"),
        click("$('#unfold')", "count()"),
        "1 / svg.getBoundingClientRect().width * " + click("$('#in')", "svg.getBoundingClientRect().width"),
        "told($('#site' + data.children[data.root][0]))",
    )
    assert (first, folded, again, whole) == (127, 1, 127, 2047)
    assert zoomed == pytest.approx(1.5, rel=0.01)
    assert re.search(r"512 bits: [01]{256}…\ncost .*\nprobability .*\nnearest rivals.*\n  B9_\d+: \+\d", tip)


def test_a_refinement_is_stepped_through(seen):
    captions = seen(
        picture_of("rm:2,4", refinement=True), *["(fire($('#next'), 'click'), $('#caption').textContent)"] * 2
    )
    assert [caption.split(":")[0] for caption in captions] == ["iteration 2", "iteration 3"]


def test_a_trellis_tells_of_its_states_and_bits(seen):
    state, bit = seen(picture_of("conv:7,5,bits=20"), "told(all('g[id^=site]')[3])", "told($('#site5'))")
    assert state.startswith("S_")
    assert bit.startswith("bit 5 is")


def test_names_stay_text(seen):
    name = "</script><b>@IMAGE@&lt;"
    picture = cfgcode.draw(cfgcode.from_text(f"{name} -> 0 | 1"), [1.5])
    shown, tip, markup = seen(
        picture, "$('.symbol text').textContent", "told($('.symbol'))", "all('b').length"
    )
    assert (shown, tip.split()[0], markup) == (name, name, 0)


def test_choosing_a_part_opens_its_derivation(seen):
    choose = "($('#part').value = 0, $('#part').dispatchEvent(new Event('change')), document.title)"
    tip, states, bit, back, chosen = seen(
        picture_of("lte-turbo:40"),
        "told($('#part1'))",
        "(fire($('#part1'), 'click'), svg.textContent.match(/S_/g).length)",
        "told($('#site2'))",
        "(fire($('#back'), 'click'), count())",
        choose,
    )
    assert re.match(r"part 1: conv:13,15.*\nbits 0, 2, 39, 5, ", tip)
    assert states > 43
    assert bit.startswith("bit 39 is")
    assert back == 132
    assert chosen.startswith("part 0: conv")
