"""Reed–Muller codes and their thinned and bent relatives, as iterated squarings (thesis 3.3–3.6).

With α = m − r, the label of a level-l symbol is the fields i_0 … i_K side by side, i_0 on top, where
K = min(l, α − 1) and field k has C(l, k) bits. The low C(l − 1, k) bits of field k are z_k, the bits
of field k + 1 above its own z are x_k, and x_K is the choice. The children are twist(x, z) and x.

Only the low bits of a label vary at a node. They are its state; the rest is fixed by the coset.
"""

from collections.abc import Callable
from math import comb

import attrs

from cfgcode import gf2, limits
from cfgcode.arrays import as_count
from cfgcode.codes.labels import Bent, Field, Straight
from cfgcode.codes.twists import Twist, TwistFunction, twists_by_size
from cfgcode.errors import InputError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.rules import EITHER_BIT, Affine, Rules
from cfgcode.grammar.tree import BIT, EMPTY, Node, leaves


def _fields(level: int, alpha: int) -> list[Field]:
    """The fields of a level's children, lowest first."""
    fields, at, child_at, x_at = [], 0, 0, None
    for k in range(min(level, alpha - 1), -1, -1):
        bits = comb(level - 1, k)
        fields.append(Field(k, bits, x_at, at, child_at))
        x_at, at, child_at = at + bits, at + comb(level, k), child_at + bits
    return fields


def _x_and_z(fields: list[Field], label: int) -> tuple[int, int]:
    x = sum(field.cut(label, field.x_at) << field.child_at for field in fields if field.x_at is not None)
    return x, sum(field.cut(label, field.z_at) << field.child_at for field in fields)


class _Level:
    """The rules of one level, for whichever fixed bits a node has."""

    def __init__(self, fields: list[Field], state_bits: int, thin: int | None) -> None:
        self.fields, self.state_bits = fields, state_bits
        self.choices = fields[0].bits if thin is None else min(thin, fields[0].bits)
        pairs = [(bit, bit) for bit in gf2.units(self.choices)]
        states = [(x ^ z, x) for x, z in (_x_and_z(fields, bit) for bit in gf2.units(state_bits))]
        self.linear = Affine.of(pairs, states)
        self.child_bits = max(self.linear.left, default=0).bit_length()
        if fields[-1].child_at + fields[-1].bits == 1:
            self.child_bits = 1  # the children are bits, whether or not they vary

    def rules(self, fixed: int, twists: Callable[[int], Twist] | None) -> tuple[Rules, int, int]:
        """The rules, and the fixed bits of the two children."""
        rules: Rules
        low = (1 << self.child_bits) - 1
        if twists is None:
            x, z = _x_and_z(self.fields, fixed)
            left, right = x ^ z, x
            linear = self.choices, self.linear.left, self.linear.right, (left & low, right & low)
            rules = Straight(*linear, child_bits=self.child_bits, fields=self.fields)
        else:
            # The last field twists within its thinned size, or it would leave the states that exist.
            fields = [self.fields[0]._replace(bits=self.choices), *self.fields[1:]]
            used = [field for field in fields if field.child_at < self.child_bits or fixed] or fields[:1]
            squares = [twists(1 << field.bits) for field in used]
            rules = Bent(self.state_bits, self.choices, self.child_bits, fixed, used, squares)
            left, right = rules.fixed_below
        return rules, left & ~low, right & ~low


def reed_muller(
    r: int, m: int, *, thin: int | None = None, twist: str | TwistFunction | None = None, coset: int = 0
) -> Grammar:
    """The Reed–Muller code RM(r, m), of length 2^m and distance 2^(m − r), or a relative of it.

    Args:
        r: the order, from 0 to `m`.
        m: log2 of the length.
        thin: gives a subcode that is cheaper to decode, by keeping at most 2^thin alternatives of each symbol
            of the grammar.
        twist: gives a *bent* code, which has the same size and distance but need not be linear. It is
            "cyclic", or a function `twist(x, z, size)` that is a Latin square with `twist(x, 0, size) == x`.
        coset: gives the coset with this number, which is less than 2^(length − dimension).

    Returns:
        The code.

    Examples:
        >>> reed_muller(2, 6)
        <Grammar rm:2,6: length 64, dimension 22>
        >>> reed_muller(2, 6).operations
        79231
    """
    r, m, coset = as_count(r, "r", 0), as_count(m, "m", 0), as_count(coset, "coset", 0)
    thin = None if thin is None else as_count(thin, "thin", 0)
    if r > m:
        raise InputError(f"RM(r, m) needs r ≤ m, but r = {r} and m = {m}. The order comes first: rm:2,6.")
    limits.require(m, limits.SQUARING_LEVELS, "RM(r, m) was asked for with m = {}", "Use a shorter code.")
    alpha, twists = m - r, None if twist is None else twists_by_size(twist)
    if coset.bit_length() > (redundancy := sum(comb(m, k) for k in range(alpha))):
        raise InputError(f"RM({r}, {m}) has 2^{redundancy} cosets, so coset={coset} is too high.")
    if coset and twists and thin is not None:
        raise InputError("a thinned bent code has no cosets defined. Leave out coset, thin or twist.")
    options = {"thin": thin, "twist": twist and ("own" if callable(twist) else twist), "coset": coset or None}
    name = f"rm:{r},{m}" + "".join(f",{key}={value}" for key, value in options.items() if value is not None)
    nodes = _squarings(m, alpha, thin, twists, coset) if alpha else _all_words(m)
    code = Grammar(nodes, name)
    proved = code.dimension and not (twists and coset) and thin != 0  # Propositions 3.4.1 and 3.6.1
    return attrs.evolve(code, proved_distance=1 << alpha) if proved else code


def _squarings(
    m: int, alpha: int, thin: int | None, twists: Callable[[int], Twist] | None, coset: int
) -> list[Node]:
    levels, labels, state_bits = [], {coset}, 0
    for level in range(m, 0, -1):
        shape = _Level(_fields(level, alpha), state_bits, thin)
        levels.append({fixed: shape.rules(fixed, twists) for fixed in sorted(labels)})
        labels = {label for _, *children in levels[-1].values() for label in children}
        state_bits = shape.child_bits
    nodes, below = leaves(), {0: BIT}
    for level, by_label in enumerate(reversed(levels), 1):
        start, letter = len(nodes), "A" if twists else "B"
        nodes += [Node(rules, below[a], below[b], f"{letter}{level}") for rules, a, b in by_label.values()]
        below = {fixed: start + offset for offset, fixed in enumerate(by_label)}
    return nodes


def _all_words(m: int) -> list[Node]:
    squares = [Node(Affine(0, (), ()), level + 1, level + 1, f"B{level}") for level in range(1, m + 1)]
    return [*leaves(), Node(EITHER_BIT, BIT, EMPTY, "B0"), *squares]
