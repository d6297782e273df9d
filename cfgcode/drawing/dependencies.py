"""The dependency graph of a factor graph: variables, joined where they share a factor."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import combinations

from cfgcode import limits
from cfgcode.drawing.picture import FONT, Picture, label


def dependency_graph(
    variables: Sequence[Hashable], scopes: Iterable[Sequence[int]], observed: Collection[int]
) -> Picture:
    import graphviz

    limits.require(
        len(variables), limits.NODES_DRAWN, "the picture would have {} nodes", "Draw a part of it."
    )
    graph = graphviz.Graph(
        graph_attr={
            "layout": "neato",
            "overlap": "scale",
            "splines": "true",
            "sep": "+10",
            "esep": "+8",
            "start": "1",
        },
        node_attr={
            "fontname": FONT,
            "fontsize": "11",
            "width": "0.4",
            "height": "0.4",
            "margin": "0.02",
            "style": "filled",
        },
    )
    for index, variable in enumerate(variables):
        graph.node(str(index), label(str(variable)), fillcolor="#cbd5e1" if index in observed else "white")
    graph.edges(
        (str(a), str(b))
        for a, b in sorted({pair for scope in scopes for pair in combinations(sorted(scope), 2)})
    )
    return Picture(graph.source)
