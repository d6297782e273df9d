"""Format 2 of .cfg files, in which one rule with indices stands for a *family* of rules.

An *instance* is a symbol with values for its arguments, such as Weight(4, 2). A family becomes a code in one
of two ways. If it is linear, its loops are followed once, with unknowns for their values, and that gives a
generator matrix. Any other is listed, instance by instance, as format 1 would have it.

    syntax.lark, parsing      text to a syntax tree
    values, expressions       what an expression can be, and evaluating one
    family                    directives and rules, ready to run
    unknowns, linear          following linear loops; `outline` keeps the author's symbols for drawing
    listing                   expanding the instances
    reading                   the choice between the two, and `check`
"""
