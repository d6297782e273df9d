"""Every public name is in the Python reference, with all of its parameters and an example."""

import inspect
import re
from operator import attrgetter
from pathlib import Path

import attrs
import pytest

import cfgcode

DOCS = Path(__file__).parent.parent / "docs"
PAGES = "".join(path.read_text(encoding="utf-8") for path in sorted(DOCS.glob("reference*.md")))
ENTRIES = {
    name: re.findall(r"\w+", members)
    for name, members in re.findall(r"^::: cfgcode\.(\S+)(?:\s+options:\s+members: (.*))?", PAGES, re.M)
}
METHODS = [f"{name}.{member}" for name, members in ENTRIES.items() for member in members]
PUBLIC = [
    *(name for name in cfgcode.__all__ if name != "graphs"),
    *(f"graphs.{name}" for name in cfgcode.graphs.__all__),
]


def unmentioned(names, thing):
    """Those that neither head an item of a section nor stand in backquotes, outside the examples."""
    text = thing.__doc__.partition("Examples:")[0]
    return [name for name in names if not re.search(rf"`{name}`|^ +\*?{name}: ", text, re.M)]


def test_every_public_name_has_an_entry():
    assert set(PUBLIC) <= set(ENTRIES)


@pytest.mark.parametrize("name", [*ENTRIES, *METHODS])
def test_a_docstring_has_the_parameters_the_result_and_an_example(name):
    thing = attrgetter(name)(cfgcode)
    assert re.search(r"Examples:\n +>>> ", thing.__doc__ or "")
    if thing is cfgcode.Grammar or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return  # users do not call these
    signature = inspect.signature(thing)
    hidden = (
        {each.alias for each in attrs.fields(thing) if each.name[0] == "_"} if attrs.has(thing) else set()
    )
    assert unmentioned(signature.parameters.keys() - hidden - {"self"}, thing) == []
    if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
        assert "Returns:" in thing.__doc__


@pytest.mark.parametrize("name", PUBLIC)
def test_a_class_shows_all_its_members(name):
    """`Grammar` and the channels are left out, as their docstrings say which few members are public."""
    kind = attrgetter(name)(cfgcode)
    if inspect.isclass(kind) and not issubclass(kind, cfgcode.Grammar | cfgcode.Channel):
        members = {key: value for key, value in vars(kind).items() if not key.startswith("_")}
        methods = {key for key, value in members.items() if inspect.isfunction(value)}
        assert methods == set(ENTRIES[name])
        assert unmentioned(members.keys() - methods, kind) == []


def test_the_version_is_the_latest_in_the_changelog(cli):
    latest = re.search(r"^## (\S+)", (DOCS / "changelog.md").read_text(encoding="utf-8"), re.M)[1]
    assert cfgcode.__version__ == latest == cli("--version").stdout.split()[-1]
