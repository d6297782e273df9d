"""Names such as `rm:6,10,thin=8` and `awgn:sigma=1`: a kind, then values, then options."""

import re
from collections.abc import Callable, Mapping
from typing import Generic, NamedTuple, TypeVar

from cfgcode.errors import InputError, did_you_mean
from cfgcode.files.text import plain

T = TypeVar("T")


class Kind(NamedTuple, Generic[T]):
    """How one kind of name is read. `make` gets the values and the options, converted."""

    make: Callable[..., T]
    example: str
    summary: str = ""
    values: tuple[Callable[[str], object], ...] | None = ()  # None for any number, as text
    options: Mapping[str, Callable[[str], object]] = {}
    required: tuple[str, ...] = ()


def kind_of(name: str) -> str:
    return name.partition(":")[0].strip().lower().replace("_", "-")


def whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,1000}", text):
        raise InputError(f"'{text}' is not a whole number.")
    return int(text)


def real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number.") from None


def build(name: str, kinds: Mapping[str, Kind[T]], what: str, *first: object) -> T:
    """The thing that `name` stands for. `make` gets the arguments `first` before the name's own."""
    if (kind := kinds.get(kind_of(name))) is None:
        hint = did_you_mean(kind_of(name), kinds)
        raise InputError(f"unknown {what} '{name}'.{hint} The kinds are {', '.join(kinds)}.")
    parts = [part.strip() for part in plain(name).lower().partition(":")[2].split(",") if part.strip()]
    values, options = [part for part in parts if "=" not in part], {}
    try:
        for key, _, text in (map(str.strip, part.partition("=")) for part in parts if "=" in part):
            if key not in kind.options:
                known = f"The options are {', '.join(kind.options)}." if kind.options else "It takes none."
                raise InputError(f"there is no option '{key}'. {known}")
            if key in options:
                raise InputError(f"'{key}' is given twice.")
            options[key] = kind.options[key](text)
        readers = (str,) * len(values) if kind.values is None else kind.values
        if len(readers) != len(values):
            raise InputError(f"it has {len(values)} values without a name, and should have {len(readers)}.")
        if missing := [key for key in kind.required if key not in options]:
            raise InputError(f"'{missing[0]}' is missing.")
        return kind.make(*first, *(read(text) for read, text in zip(readers, values)), **options)
    except InputError as error:
        raise InputError(f"{what} '{name}': {error} For example: {kind.example}") from None
