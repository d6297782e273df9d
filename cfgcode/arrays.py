"""Array types, and the checks that every array from a caller goes through."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cfgcode import limits
from cfgcode.errors import InputError

Bits: TypeAlias = NDArray[np.uint8]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[Any]  # of any width; Python integers where 63 bits are too few
Seed: TypeAlias = np.random.Generator | int | None


def as_real(
    values: ArrayLike, what: str, length: int | None = None, complex_too: bool = False
) -> NDArray[Any]:
    """`values` as an array of real numbers in their own dtype, with `length` on the last axis."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    if np.ma.is_masked(values):
        raise InputError(f"{what}: some entries are masked. Fill them in first, as with .filled(0).")
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{what}: expected real numbers in rows of equal length.") from None
    if array.dtype.kind not in "biuf" + "c" * complex_too:
        raise InputError(f"{what}: expected real numbers, but the values are of type {array.dtype}.")
    if length is None:
        return array
    if array.shape == (0,) and length:
        return array.reshape(0, length)
    if array.shape[-1:] != (length,):
        remedy = "Transpose the array." if length in array.shape else "Give one word a row."
        raise InputError(
            f"{what}: expected {length} values on the last axis, but the shape is {array.shape}. {remedy}"
        )
    return array


def refuse_where(wrong: Flags, array: NDArray[Any], what: str, expected: str) -> None:
    """Raise for the first entry of `array` that is `wrong`."""
    if wrong.any():
        index = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"{what}: the value at {list(map(int, index))} is {array[index]}; {expected}")


def as_bits(values: ArrayLike, what: str, length: int | None = None) -> Bits:
    """`values` as uint8, refusing anything but 0 and 1."""
    return as_letters(values, what, 2, length)


def as_letters(values: ArrayLike, what: str, letters: int, length: int | None = None) -> Bits:
    """`values` as uint8, refusing anything but the numbers of so many letters."""
    array = as_real(values, what, length)
    if array.dtype != np.uint8 or array.max(initial=0) >= letters:
        if letters == 2:
            refuse_where((array != 0) & (array != 1), array, what, "a bit is 0 or 1.")
        else:
            expected = f"a letter is a whole number from 0 to {letters - 1}."
            refuse_where(~np.isin(array, np.arange(letters)), array, what, expected)
    return array.astype(np.uint8, copy=False)


def as_floats(values: ArrayLike, what: str, length: int | None = None) -> Floats:
    """`values` as float64, refusing NaN."""
    given = as_real(values, what, length)
    array = given.astype(np.float64, copy=False)
    if given.dtype.kind == "f" and np.isnan(array.min(initial=0.0)):
        refuse_where(np.isnan(array), array, what, "expected a number. An erasure is the LLR 0.")
    return array


def as_rows(array: NDArray[Any]) -> NDArray[Any]:
    """A batch of any shape as one word a row; `reshape(-1, n)` fails when n is 0."""
    return array.reshape(int(np.prod(array.shape[:-1])), array.shape[-1])


def signs_of(bits: Bits) -> NDArray[np.int8]:
    """+1 for each 0 and −1 for each 1."""
    return np.asarray(1 - 2 * bits.view(np.int8))


def against_signs(words: Bits, llrs: Floats) -> Flags:
    """Where a word has the bit that its LLR disfavours. An erasure disfavours neither."""
    return np.where(words, llrs > 0, llrs < 0)


def costs_of(words: Bits, llrs: Floats) -> Floats:
    """For each word, the sum of the LLRs' sizes where it goes against them."""
    with np.errstate(over="ignore"):
        return np.asarray(np.maximum(llrs * -signs_of(words), 0).sum(axis=-1))


def as_count(value: object, what: str, least: int = 1) -> int:
    """`value` as a whole number of at least `least`."""
    whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if not whole or (count := int(value)) < least:  # type: ignore[call-overload]
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(count)


def as_generator(seed: Seed) -> np.random.Generator:
    """A random generator from a seed, or the generator itself."""
    try:
        return np.random.default_rng(seed)
    except (ValueError, TypeError):
        raise InputError(f"a seed is a whole number from 0 up, or a Generator, not {seed!r}.") from None


def require_matrix_shape(shape: tuple[int, ...], what: str) -> None:
    """Refuse a shape that is no matrix of a code, before any memory is taken for it."""
    if len(shape) != 2 or shape[1] < 1 or shape[0] < 0:
        raise InputError(f"{what}: expected rows of one column or more, but the shape is {shape}.")
    limits.require(max(shape), limits.MATRIX_SIDE, f"{what}: a side of {{}}", "Use a shorter code.")


def as_matrix(values: ArrayLike, what: str) -> Bits:
    """A copy of a binary matrix."""
    if len(shape := getattr(values, "shape", ())) == 2:
        require_matrix_shape(shape, what)
    if getattr(type(values), "order", 2) != 2:
        raise InputError(f"{what} is over {type(values).__name__}. Only binary codes are supported.")
    matrix = as_bits(values, what)
    require_matrix_shape(matrix.shape, what)
    return matrix.copy()


def bit_costs(llrs: Floats) -> Floats:
    """The costs of 0 and of 1 on a new last axis; the likelier costs nothing."""
    costs = np.empty((*llrs.shape, 2))
    np.maximum(-llrs, 0, out=costs[..., 0])
    np.maximum(llrs, 0, out=costs[..., 1])
    return costs
