"""Arrays in NumPy's and MATLAB's files. Nothing in them is unpickled."""

import contextlib
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgcode import limits
from cfgcode.errors import Error, InputError
from cfgcode.files.text import PathLike, opened

_NUMERIC = ("double", "single", "int", "uint", "logical", "sparse")


@contextlib.contextmanager
def reading(path: PathLike, form: str, remedy: str) -> Iterator[None]:
    """Turn whatever another library raises on a damaged file into one clear error."""
    with opened(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except Error:
            raise
        except Exception as error:
            cause = str(error).partition(". ")[0].rstrip(".") or type(error).__name__
            raise InputError(f"{path}: not a readable {form} file ({cause}). {remedy}") from None


def read_npy(path: PathLike) -> NDArray[Any]:
    """The array, mapped and not yet read."""
    with reading(path, ".npy", "Write an array of numbers with numpy.save."):
        return np.asarray(np.lib.format.open_memmap(path, mode="r"))


def read_npz(path: PathLike) -> dict[str, Any]:
    """The arrays by name. SciPy's file of one sparse matrix gives that, under the empty name."""
    import scipy.sparse

    with reading(path, ".npz", "Write it with numpy.savez or scipy.sparse.save_npz."):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.require(size, limits.MEMORY, f"{path}: its arrays take {{}} bytes", "Save the matrix alone.")
        with np.load(path) as arrays:
            if not {"format", "shape", "data"} <= set(arrays):
                return {name: arrays[name] for name in arrays}
        return {"": _checked(scipy.sparse.load_npz(path))}


def _checked(array: Any) -> Any:
    if hasattr(array, "check_format"):
        array.check_format()
    return array


def _reading_mat(path: PathLike) -> contextlib.AbstractContextManager[None]:
    return reading(path, ".mat", "In MATLAB, save it with -v7.")


def _mat_contents(path: PathLike) -> list[tuple[str, tuple[int, ...], str]]:
    import scipy.io

    try:
        return list(scipy.io.whosmat(str(path), appendmat=False))
    except TypeError:  # an object, such as a string or a table, has no shape that SciPy knows
        with opened(path) as stream:
            parts: list[tuple[str, io.BytesIO]] = scipy.io.matlab.varmats_from_mat(stream)
    found = []
    for _, part in parts:
        with contextlib.suppress(TypeError):
            found += scipy.io.whosmat(part)
    return found


def mat_variables(path: PathLike) -> dict[str, tuple[int, ...]]:
    """The shapes of the numeric variables, by name; scalars only if there is nothing else."""
    with _reading_mat(path):
        listed = _mat_contents(path)
    numeric = {name: tuple(shape) for name, shape, kind in listed if kind.startswith(_NUMERIC)}
    return {name: shape for name, shape in numeric.items() if math.prod(shape) != 1} or numeric


def read_mat(path: PathLike, name: str) -> Any:
    """One variable, dense or sparse."""
    import scipy.io

    size = 8 * math.prod(mat_variables(path)[name])
    limits.require(size, limits.MEMORY, f"{path}: '{name}' takes {{}} bytes", "Split it.")
    with _reading_mat(path):
        return _checked(scipy.io.loadmat(str(path), appendmat=False, variable_names=[name])[name])
