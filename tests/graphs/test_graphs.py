import itertools
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cfgcode
from cfgcode.graphs import FactorGraph, hidden_markov


def of_cliques(variables, cliques):
    return FactorGraph(
        dict.fromkeys(variables, 2), [(clique, np.ones([2] * len(clique))) for clique in cliques]
    )


def test_the_paper_s_figures_1_and_3():
    pairs = [(1, 2), (1, 3), (2, 5), (3, 4), (4, 5), (7, 8), (8, 9), (9, 10)]
    assert (
        of_cliques(range(1, 11), [*pairs, (5, 6, 7)]).schedule([10, 9, 8, 7, 6, 5, 4, 2, 3, 1]).boundary == 2
    )
    star = of_cliques(range(1, 10), [pair for tip in (1, 3, 5, 7) for pair in ((tip, tip + 1), (tip + 1, 9))])
    assert star.schedule([1, 3, 5, 7, 2, 4, 6, 8, 9]).boundary == star.schedule().boundary == 1


@pytest.mark.parametrize("seed", range(40))
def test_random_graphs_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 4, 6).tolist()
    scopes = [rng.permutation(6)[: rng.integers(0, 4)].tolist() for _ in range(6)]
    shapes = [[sizes[variable] for variable in scope] for scope in scopes]
    factors = [(scope, rng.random(shape) * (rng.random(shape) > 0.1)) for scope, shape in zip(scopes, shapes)]
    evidence = {variable: int(rng.integers(sizes[variable])) for variable in range(seed % 3)}
    joint, order = np.zeros(sizes), rng.permutation(6).tolist() if seed % 2 else None
    for values in np.ndindex(*sizes):
        if all(values[variable] == value for variable, value in evidence.items()):
            joint[values] = np.prod(
                [table[tuple(values[each] for each in scope)] for scope, table in factors]
            )
    graph = FactorGraph(sizes, factors).given(evidence)
    if not joint.any():
        with pytest.raises(cfgcode.InputError, match="probability 0"):
            graph.log_sum(order)
        return
    assert graph.log_sum(order) == pytest.approx(np.log(joint.sum()))
    joint /= joint.sum()
    best = graph.k_best(15, order)
    assert_allclose([each.posterior for each in best], np.sort(joint[joint > 0])[::-1][:15])
    assert_allclose([each.posterior for each in best], [joint[tuple(each.values.values())] for each in best])
    assert len({tuple(each.values.values()) for each in best}) == len(best)
    assert_allclose(graph.marginal([4, 0], order), joint.sum(axis=(1, 2, 3, 5)).T)
    for variable, marginal in graph.marginals(order).items():
        assert_allclose(marginal, joint.sum(axis=tuple(set(range(6)) - {variable})))


def test_a_long_hidden_markov_model_matches_the_forward_algorithm():
    moves, seen = np.array([[0.9, 0.1], [0.3, 0.7]]), np.random.default_rng(0).random((3000, 2)) / 100
    belief, total = np.array([0.5, 0.5]), 0.0
    for row in seen:
        total += np.log(belief @ row)
        belief = belief * row / (belief @ row) @ moves
    assert hidden_markov([0.5, 0.5], moves, seen).log_sum() == pytest.approx(total)


def test_a_schedule_too_wide_is_reported_and_then_refused():
    graph = of_cliques(range(50), list(itertools.combinations(range(50), 2)))
    assert graph.schedule().boundary == 49
    with pytest.raises(cfgcode.TooLargeError, match="boundary of 49"):
        graph.most_likely()


def test_infer_reads_uai_with_the_last_variable_fastest(cli, tmp_path):
    (tmp_path / "m.uai").write_text("BAYES\n2\n2 3\n2\n1 0\n2 0 1\n2\n.25 .75\n6\n.5 .5 0  .1 .2 .7\n")
    (tmp_path / "m.evid").write_text("1 1 0")
    found = json.loads(cli("infer", "m.uai", "--evidence", "m.evid", "--json", "--draw", "m.svg").stdout)
    assert (found["log10_sum"], found["log10_max"]) == pytest.approx(np.log10([0.2, 0.125]))
    assert found["best"] == [0, 0]
    assert found["marginals"] == [pytest.approx([0.625, 0.375]), pytest.approx([1, 0, 0])]
    assert "<svg" in (tmp_path / "m.svg").read_text()
    (tmp_path / "m.evid").write_text("1\n2 0 0 1 2")
    assert "evidence is impossible" in cli("infer", "m.uai", "--evidence", "m.evid", status=2).stderr
