"""Format 2 of .cfg files, in which one rule with indices stands for a *family* of rules.

An *instance* is a symbol with values for its arguments, such as Weight(4, 2). A family becomes a code in one
of two ways. If it is linear, its loops are followed once, with unknowns for their values, and that gives a
generator matrix. Any other is listed, instance by instance, as format 1 would have it. A file of
*parts* lays such codes over the same bits, and is their intersection.

    syntax.lark, parsing      text to a syntax tree; `faults` has what can go wrong from here on
    values, operations        what an expression can be, and what can be done with it
    expressions, clauses      compiling expressions, and running loops; `calls` has their recursion
    rules, family             rules and directives, ready to run
    unknowns, linear          following linear loops; `sites` and `outline` keep the author's tree for drawing
    listing                   writing out the instances
    expanding                 the choice between the two, for the start or for any instance
    alphabets                 `%alphabet`
    parts                     `%part` and `%message`
    reading, remarks          a file's code, and what `check` says of it
"""
