"""Tables of numbers from standards. Each file names its source."""

from functools import cache
from importlib.resources import files


@cache
def numbers(name: str) -> tuple[int, ...]:
    lines = files(__name__).joinpath(f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return tuple(int(cell, 0) for line in lines if not line.startswith("#") for cell in line.split())
