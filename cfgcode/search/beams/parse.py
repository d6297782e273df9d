"""One word of a code of the Reed–Muller family, parsed in ever finer passes that each prune the forest.

A pass costs every part going up the tree. Coming down, it keeps the edges of derivations under the limit.
A site with more than the beam holds keeps the cheapest, and tallies what the others would have cost.
"""

import math

from cfgcode.arrays import Floats, Ints
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import at, either, put
from cfgcode.search.beams import forests as f
from cfgcode.search.beams.forests import (
    Forest,
    Passes,
    children,
    edge_at,
    first_parts,
    join_at,
    put_edge,
    split,
)

NARROWEST = 16
_SAMPLES = NARROWEST - 1


@inlined
def _lower(costs: Floats, part: int, cost: float) -> None:
    put(costs, part, either(cost < at(costs, part), cost, at(costs, part)))


@helper
def _start(passes: Passes, forest: Forest, llrs: Floats) -> None:
    """Give each site one item, with one edge or with all its words."""
    sites, edges, limit, used = forest.sites, forest.edges[0], forest.tally[f.LIMIT], 0
    for site in range(len(sites)):
        sites[site, f.FIRST_EDGE], sites[site, f.ITEMS] = used, 1
        if site < len(forest.words):
            costs = forest.words[site]
            costs[0] = 0.0
            for bit in range(f.BLOCK):
                llr = llrs[f.BLOCK * site + bit]
                for word in range(1 << bit):
                    put(costs, word + (1 << bit), at(costs, word) + max(llr, 0.0))
                    put(costs, word, at(costs, word) + max(-llr, 0.0))
            for word in range(site << f.BLOCK, site + 1 << f.BLOCK):
                put_edge(edges, used, 0, word, 0, at(passes.states, word) << 1)
                used += (at(passes.states, word) >= 0) & (at(forest.words, word) < limit)
        else:
            put_edge(edges, used, 0, 0, 0, 0)
            used += 1
        sites[site, f.STOP_EDGE] = used
    forest.tally[f.OPERATIONS] += forest.words.size


@helper
def _go_up(joins: Ints, forest: Forest, edges: Ints) -> None:
    """Cost every part."""
    sites, inside, used = forest.sites, forest.inside, 0
    for site in range(len(sites)):
        join, first, stop = join_at(joins, site), sites[site, f.FIRST_EDGE], sites[site, f.STOP_EDGE]
        sites[site, f.FIRST_PART], used = used, used + (sites[site, f.ITEMS] << join.own_bits)
        firsts = first_parts(forest, site)
        for part in range(firsts[0], used):
            put(inside, part, math.inf)
            put(forest.outside, part, math.inf)
        if site < len(forest.words):
            for index in range(first, stop):
                edge = edge_at(edges, index)
                _lower(inside, split(edge, join, firsts, 0, 0).parent, at(forest.words, edge.left))
        else:
            for index in range(first, stop):
                edge = edge_at(edges, index)
                for x in range(1 << join.bits):
                    for z in range(1 << join.z_bits):
                        part, left, right, _ = split(edge, join, firsts, x, z)
                        _lower(inside, part, at(inside, left) + at(inside, right))
        forest.tally[f.OPERATIONS] += 2 * (stop - first) << join.bits + join.z_bits


@helper
def _halve(picks: Ints, totals: Floats) -> tuple[int, float]:
    """Keep about the cheaper half. Returns how many that is, and the least total of the others."""
    stride, kept, median = len(picks) // _SAMPLES, 0, math.inf
    samples = totals[len(picks) - 1 - stride * (_SAMPLES - 1) :: stride]
    for sample in samples:
        rank = 0
        for other in samples:
            rank += other <= sample
        median = either((2 * rank > _SAMPLES) & (sample < median), sample, median)
    for index in range(len(picks)):
        total = at(totals, index)
        put(picks, kept, at(picks, index))
        put(totals, kept, total)
        # Most samples are in the second half, so at least one goes even if all are equal.
        kept += (total < median) | ((total == median) & (2 * index < len(picks)))
    return kept, median


@inlined
def _pick(join: f.Join, forest: Forest, edges: Ints, site: int) -> int:
    """Choose a site's new edges, and return how many. The best derivation's is one, whatever the ties."""
    sites, inside, outside, picks = forest.sites, forest.inside, forest.outside, forest.picks
    firsts, limit, best = first_parts(forest, site), forest.tally[f.LIMIT], sites[site, f.BEST]
    count = tried = 0
    for index in range(sites[site, f.FIRST_EDGE], sites[site, f.STOP_EDGE]):
        edge = edge_at(edges, index)
        for z in range(1 << join.z_bits):
            # Where z varies, x has no say in the parent.
            if join.z_bits and at(outside, split(edge, join, firsts, 0, z).parent) == math.inf:
                continue
            tried += 1 << join.bits
            for x in range(1 << join.bits):
                part, left, right, known = split(edge, join, firsts, x, z)
                cost = at(inside, left) + at(inside, right)
                total = cost + at(outside, part)
                if (part == best) & (cost == at(inside, part)):
                    for child, chosen in zip(children(forest, site), (left, right)):
                        sites[child, f.BEST] = chosen
                    sites[site, f.CHOSEN], best, total = known >> 1, -1, -math.inf
                put(picks, count, f.packed(index, x, z))
                put(forest.totals, count, total)
                count += total < limit
                if count == len(picks):
                    count, limit = _halve(picks, forest.totals)
                    _lower(forest.tally, f.DROPPED, limit)
    forest.tally[f.OPERATIONS] += 3 * tried + 4 * count
    return count


@inlined
def _keep(forest: Forest, part: int, outside: float, count: int) -> int:
    """Make a part an item, unless it is one. Returns how many its site then has."""
    fresh = at(forest.outside, part) == math.inf
    put(forest.items, part, either(fresh, count, at(forest.items, part)))
    _lower(forest.outside, part, outside)
    return count + int(fresh)


@helper
def _go_down(joins: Ints, forest: Forest, old: Ints, new: Ints) -> int:
    """Make the next items, and the edges above the lowest sites. Returns how many those are."""
    sites, inside, outside, items, used = forest.sites, forest.inside, forest.outside, forest.items, 0
    for site in range(len(sites) - 1, len(forest.words) - 1, -1):
        join, firsts = join_at(joins, site), first_parts(forest, site)
        count, lefts, rights = _pick(join, forest, old, site), 0, 0
        for index in range(count):
            edge, x, z = f.unpacked(at(forest.picks, index))
            part, a, b, known = split(edge_at(old, edge), join, firsts, x, z)
            lefts = _keep(forest, a, at(outside, part) + at(inside, b), lefts)
            rights = _keep(forest, b, at(outside, part) + at(inside, a), rights)
            put_edge(new, used + index, at(items, part), at(items, a), at(items, b), known)
        left, right = children(forest, site)
        sites[left, f.ITEMS], sites[right, f.ITEMS] = lefts, rights
        sites[site, f.FIRST_EDGE], sites[site, f.STOP_EDGE], used = used, used + count, used + count
    return used


@helper
def _keep_words(joins: Ints, forest: Forest, old: Ints, new: Ints, used: int) -> None:
    """Make the next edges of the lowest sites."""
    sites, limit = forest.sites, forest.tally[f.LIMIT]
    for site in range(len(forest.words)):
        join, firsts, best = join_at(joins, site), first_parts(forest, site), sites[site, f.BEST]
        first, stop, sites[site, f.FIRST_EDGE] = sites[site, f.FIRST_EDGE], sites[site, f.STOP_EDGE], used
        for index in range(first, stop):
            edge = edge_at(old, index)
            part, cost = split(edge, join, firsts, 0, 0).parent, at(forest.words, edge.left)
            chosen = (part == best) & (cost == at(forest.inside, part))
            if chosen:
                sites[site, f.CHOSEN] = edge.left - (site << f.BLOCK)
            put_edge(new, used, at(forest.items, part), edge.left, 0, edge.known)
            used += chosen | (cost + at(forest.outside, part) < limit)
        sites[site, f.STOP_EDGE] = used
        forest.tally[f.OPERATIONS] += 2 * (stop - first)


@kernel
def beam_parse(passes: Passes, forest: Forest, llrs: Floats, budget: float) -> float:
    """The cost of the best derivation found under the limit, which is left in CHOSEN; or else infinity."""
    _start(passes, forest, llrs)
    top = forest.sites[len(forest.sites) - 1]
    for index in range(len(passes.joins)):
        joins, old, new = passes.joins[index], forest.edges[index % 2], forest.edges[1 - index % 2]
        _go_up(joins, forest, old)
        root = top[f.BEST] = top[f.FIRST_PART]
        if not forest.inside[root] < forest.tally[f.LIMIT]:
            return math.inf
        if forest.tally[f.OPERATIONS] > budget:
            _lower(forest.tally, f.DROPPED, forest.inside[root])
            return math.inf
        forest.outside[root], forest.items[root] = 0.0, 0
        _keep_words(joins, forest, old, new, _go_down(joins, forest, old, new))
    return float(forest.inside[top[f.FIRST_PART]])
