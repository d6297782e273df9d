"""Models and evidence in the format of the UAI inference competitions."""

import math
import re
from itertools import islice

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.errors import InputError
from cfgcode.files.text import PathLike, read_lines
from cfgcode.graphs.model import FactorGraph

_MOST_AXES = 60


class _Tokens:
    def __init__(self, path: PathLike) -> None:
        self.path, self.line = path, 1
        self.lines = [line.partition("#")[0].split() for line in read_lines(path, limits.FILE)]
        self.left = sum(map(len, self.lines))
        self._stream = ((number, token) for number, line in enumerate(self.lines, 1) for token in line)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}:{self.line}: {message}")

    def take(self, count: int, what: str) -> list[tuple[int, str]]:
        if count > self.left:
            self.line = len(self.lines) or 1
            raise self.error(f"the file ends where {what} should be. Check that it is whole.")
        self.left -= count
        return list(islice(self._stream, count))

    def whole(self, what: str, least: int = 0, below: float = math.inf) -> int:
        ((self.line, token),) = self.take(1, what)
        if not re.fullmatch("[0-9]{1,30}", token) or not least <= int(token) < below:
            most = f"to {below - 1}" if below < math.inf else "up"
            raise self.error(
                f"expected {what}, a whole number from {least} {most}, but found {token[:40]!r}."
            )
        return int(token)

    def weights(self, count: int, what: str) -> Floats:
        values = []
        for self.line, token in self.take(count, what):  # noqa: B020
            try:
                values.append(float(token))
            except ValueError:
                values.append(math.nan)
            if not 0 <= values[-1] < math.inf:
                raise self.error(f"expected a finite weight from 0 up in {what}, but found {token[:40]!r}.")
        return np.array(values)

    def finish(self) -> None:
        if self.left:
            ((self.line, token),) = self.take(1, "")
            raise self.error(f"{token[:40]!r} is left over. Check the counts before it.")


def read_uai(
    model: PathLike, evidence: PathLike | None = None, *, memory: int = limits.MEMORY
) -> FactorGraph:
    """Read a model in the format of the UAI inference competitions.

    Args:
        model: the path of a MARKOV or BAYES model. In its tables, a factor's last variable runs fastest.
        evidence: the path of a file that has a count, and then so many pairs of a variable and its value.
        memory: as in `FactorGraph`.

    Returns:
        The graph, with its variables numbered from 0 and the evidence given.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.uai")
        ...     _ = path.write_text("MARKOV 2  2 2  1  2 0 1  4  6 1 1 2")
        ...     read_uai(path).marginal([0])
        array([0.7, 0.3])
    """
    tokens = _Tokens(model)
    ((tokens.line, kind),) = tokens.take(1, "MARKOV or BAYES")
    if kind.upper() not in ("MARKOV", "BAYES"):
        raise tokens.error(f"a UAI model starts with MARKOV or BAYES, not {kind[:40]!r}.")
    sizes = [tokens.whole("a variable's size", 1) for _ in range(tokens.whole("the number of variables"))]
    scopes = []
    for _ in range(tokens.whole("the number of factors")):
        count = tokens.whole("the size of a scope", 0, _MOST_AXES)
        scopes.append([tokens.whole("a variable", 0, len(sizes)) for _ in range(count)])
        if len(set(scopes[-1])) < count:
            raise tokens.error("this scope names a variable twice. Name each once.")
        entries, what = (
            math.prod(sizes[each] for each in scopes[-1]),
            f"{model}:{tokens.line}: a table of {{}} entries",
        )
        limits.require(entries, limits.TABLE_ENTRIES, what, "Split the factor.")
    factors = []
    for number, scope in enumerate(scopes):
        shape = [sizes[each] for each in scope]
        if (count := tokens.whole("the size of a table")) != math.prod(shape):
            raise tokens.error(f"the scope of factor {number} needs {math.prod(shape)} entries, not {count}.")
        factors.append((scope, tokens.weights(count, f"the table of factor {number}").reshape(shape)))
    tokens.finish()
    graph = FactorGraph(sizes, factors, memory=memory)
    return graph if evidence is None else graph.given(_evidence(evidence, sizes))


def _evidence(path: PathLike, sizes: list[int]) -> dict[int, int]:
    tokens, seen = _Tokens(path), dict[int, int]()
    if _has_several_samples([line for line in tokens.lines if line]):
        raise tokens.error(
            "this is evidence for several samples. Give one at a time, as a count and its pairs."
        )
    if tokens.left and tokens.left % 2 == 0:  # the older form counts its samples first
        tokens.whole("the number of samples (or else a value is missing)", 1, 2)
    for _ in range(tokens.whole("the number of observed variables") if tokens.left else 0):
        variable = tokens.whole("a variable", 0, len(sizes))
        value = tokens.whole(f"a value of variable {variable}", 0, sizes[variable])
        if seen.setdefault(variable, value) != value:
            raise tokens.error(
                f"the evidence is impossible: variable {variable} is given two values. Keep one."
            )
    tokens.finish()
    return seen


def _has_several_samples(lines: list[list[str]]) -> bool:
    """Their number stands alone, and each starts a line with its count. One sample's lines hold pairs."""
    if len(lines) < 3 or len(lines[0]) != 1 or len(lines) == sum(map(len, lines)) == 2 * _count(lines[0]) + 1:
        return False
    samples = owed = 0
    for line in lines[1:]:
        if not owed:
            samples, owed = samples + 1, 1 + 2 * _count(line)
        owed -= len(line)
    return not owed and samples == _count(lines[0]) > 1


def _count(line: list[str]) -> int:
    return int(line[0]) if re.fullmatch("[0-9]{1,30}", line[0]) else -1
