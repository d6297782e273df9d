"""Taking apart what a user calls a code: a name or a path, then parameters, then modifiers."""

import os
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cfgcode import limits, naming
from cfgcode.codes.names import KINDS
from cfgcode.errors import InputError, did_you_mean
from cfgcode.files.text import PathLike

_MOST_MODIFIERS = 1000
_SETTINGS = re.compile(r"(.+):(\s*\w+\s*=(?:[^:+]|\+(?!\s*[^\W\d]))*)$")  # a name after '+' is a modifier


class Reference(NamedTuple):
    name: str
    path: Path | None  # None for the name of a compiled code
    settings: str
    modifiers: list[str]


@cache
def shipped() -> dict[str, Path]:
    """The example grammars by name. A wheel has them inside the package, a checkout beside it."""
    package = Path(__file__).parent.parent
    folder = package / "grammars" if (package / "grammars").is_dir() else package.parent / "grammars"
    return {path.stem: path for path in sorted(folder.glob("*.cfg"))}


def _split_settings(name: str) -> tuple[str, str]:
    match = _SETTINGS.match(name)
    return (match[1], match[2]) if match else (name, "")


def _own_file(code: str, folder: Path | None) -> Reference | None:
    """The longest start that is a file wins, as a path may hold plus signs and colons."""
    pieces = code.split("+")
    limits.require(len(pieces) - 1, _MOST_MODIFIERS, "the name has {} plus signs", "Use fewer modifiers.")
    for count in range(len(pieces), 0, -1):
        name = "+".join(pieces[:count])
        for path, settings in [(name, ""), _split_settings(name)]:
            path = os.path.join(folder, path) if folder else path
            if os.path.exists(path) and not os.path.isdir(path):
                return Reference(name, Path(path), settings, pieces[count:])
    return None


def means_own_file(code: str) -> bool:
    return _own_file(code, None) is not None


def resolve(code: PathLike, folder: Path | None = None) -> Reference:
    """A relative path is taken from `folder`."""
    if not isinstance(code, str | os.PathLike):
        raise InputError(f"expected a code's name or path, not {type(code).__name__}. Try from_generator.")
    if own := _own_file(os.fspath(code), folder):
        return own
    name, *modifiers = map(str.strip, os.fspath(code).split("+"))
    stem, settings = _split_settings(name)
    stem = stem.lower().removesuffix(".cfg").replace("_", "-")
    if stem in shipped() and not (settings and name.lower().startswith(tuple(f"{kind}:" for kind in KINDS))):
        return Reference(name, shipped()[stem], settings, modifiers)
    if naming.kind_of(name) in KINDS or re.fullmatch(r"\w[\w-]+:[\w,=/ ]*", name):
        return Reference(name, None, "", modifiers)
    raise InputError(
        f"'{os.fspath(code)}' is not a file, a shipped grammar or a code's name."
        f"{did_you_mean(stem, [*shipped(), *KINDS])} Names look like rm:2,6; 'cfgcode list' shows them all."
    )
