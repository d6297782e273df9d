"""Rules turned round, so that the inside recurrence computes outside values too."""

from cfgcode import gf2
from cfgcode.grammar.rules import Affine, Rules, Table


def transposed(rules: Rules, side: int, states: int) -> Rules:
    """The same productions, owned by the child on `side` (0 for left), which has `states` states.

    Each then has the parent's state on its left and the sibling's on its right.
    """
    if isinstance(rules, Affine):
        columns = gf2.Echelon((rules.left, rules.right)[side])
        if 1 << len(columns) == states:

            def pair(production: int) -> tuple[int, int]:
                return production >> rules.choices, rules.linear_pair(production)[1 - side]

            inverse = columns.inverse(len(columns))
            turned = Affine.of(list(map(pair, columns.relations)), list(map(pair, inverse)))
            parent, sibling = pair(gf2.apply(inverse, rules.offsets[side]))
            return Affine(
                turned.choices, turned.left, turned.right, (parent, sibling ^ rules.offsets[1 - side])
            )
    table = rules.table
    own, other = (table.right, table.left) if side else (table.left, table.right)
    return Table.gathered(states, own, table.owner, other, table.costs)
