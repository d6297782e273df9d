"""Polynomials over GF(2) as integers, and the fields that they build."""

from collections.abc import Iterator

# Lin and Costello's primitive polynomials, by degree; MATLAB's defaults are the same.
STANDARD_PRIMITIVE = dict(enumerate((7, 11, 19, 37, 67, 137, 285, 529, 1033, 2053, 4179, 8219), 2))
LARGEST_DEGREE = 16  # so that an element fits in two bytes


def powers(polynomial: int) -> list[int]:
    """1, x, x², … modulo an odd `polynomial`, up to the first repeat."""
    found, top = [1], 1 << polynomial.bit_length() - 1
    while (power := found[-1] << 1 ^ (polynomial if found[-1] << 1 & top else 0)) != 1:
        found.append(power)
    return found


def primitive_powers(degree: int) -> Iterator[list[int]]:
    """`powers` for every primitive polynomial of a degree."""
    for polynomial in range((1 << degree) + 1, 2 << degree, 2):
        if len(found := powers(polynomial)) == (1 << degree) - 1:
            yield found


def remainder(dividend: int, divisor: int) -> int:
    while (excess := dividend.bit_length() - divisor.bit_length()) >= 0:
        dividend ^= divisor << excess
    return dividend


def greatest_common_divisor(first: int, second: int) -> int:
    while second:
        first, second = second, remainder(first, second)
    return first
