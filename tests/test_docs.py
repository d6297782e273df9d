"""The manual's examples run, and its references are complete.

A `cfg` block that starts with `# name.cfg` is saved under that name. `console` and `pycon` blocks are run
in order in one folder, and what they print must match, with `...` for anything.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import cfgcode
from cfgcode.cli import COMMANDS, application

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE):
        done = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}, check=False
        )
        notes = [line for line in done.stderr.splitlines(True) if not line.startswith("note: compiling")]
        printed = "".join(notes) + done.stdout
        assert doctest.OutputChecker().check_output(expected, printed, FLAGS), f"$ {command}\n{printed}"
        status = 2 if "error:" in expected else 1 if "check" in command and "ambiguous" in expected else 0
        assert (done.returncode, "Traceback" in done.stderr) == (status, False), f"$ {command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    if "from ldpc import" in text:
        pytest.importorskip("ldpc")
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if kind == "cfg" and (name := re.match(r"# (\S+\.cfg)", block)):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif kind == "cfg":
            assert cfgcode.from_text(block).length
        elif kind == "console":
            run_console(block)
        elif kind == "pycon":
            examples = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed
            names = examples.globs
    for link in re.findall(r"\]\(([^)#:]+)[#)]", text):
        assert (page.parent / link).exists(), link


def test_the_references_name_everything():
    commands, python = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("commands.md", "python.md")
    )
    options = {
        option
        for name in COMMANDS
        for each in application.get_command(None, name).params
        for option in each.opts
    }
    assert [option for option in options if option.startswith("-") and f"`{option}" not in commands] == []
    assert [name for name in cfgcode.__all__ if not re.search(rf"`(cfgcode\.)?{name}\b", python)] == []
