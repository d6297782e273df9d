import itertools
from math import comb

import komm
import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode

TABLE_3_1 = {
    4: [87, 255, 127],
    5: [183, 1_215, 3_007, 319],
    6: [375, 5_375, 327_039, 79_231, 767],
    7: [759, 22_783, 151_116_543, 4_425_388_799, 4_606_719, 1_791],
    8: [
        1_527,
        94_207,
        292_116_477_439,
        pytest.approx(1.4e17, rel=0.04),
        pytest.approx(4.5e15, rel=0.02),
        562_599_423,
        4_095,
    ],
}


def words_of(code):
    return oracle.word_set(oracle.Book.of(code).words)


def test_published_operations_and_dimensions():
    for m, row in TABLE_3_1.items():
        assert [cfgcode.reed_muller(m - alpha, m).operations for alpha in range(1, m)] == row
    thinned = [cfgcode.load("rm:4,8,thin=10"), cfgcode.load("rm:6,10,thin=8")]
    assert [(code.dimension, code.operations) for code in thinned] == [(118, 12_887_551), (440, 4_236_287)]


@pytest.mark.parametrize("name", ["parity:8", "even-parity"])
def test_figure_7(name):
    assert oracle.word_set([cfgcode.load(name).encode([1, 1, 0, 0, 0, 1, 0])]) == {"01001101"}


@pytest.mark.parametrize(("r", "m"), [(r, m) for m in range(1, 8) for r in range(m)])
def test_reed_muller_codes_are_komm_s(r, m):
    code, peer = cfgcode.reed_muller(r, m), komm.ReedMullerCode(r, m)
    assert code.dimension == sum(comb(m, order) for order in range(r + 1))
    assert not (code.encode(np.eye(code.dimension)).astype(int) @ np.array(peer.check_matrix).T % 2).any()


@pytest.mark.parametrize(
    "name", ["rm:6,10", "rm:6,10,twist=cyclic", "rm:6,10,thin=8,twist=cyclic", "rm:5,12", "rm:4,4"]
)
def test_messages_come_back_without_listing_productions(name):
    code = cfgcode.load(name)
    messages = np.random.default_rng(0).integers(0, 2, (14, code.dimension))
    words = code.encode(messages)
    assert_array_equal(code.message(words), messages)
    assert_array_equal(code.encode(messages[0]), words[0])


@pytest.mark.parametrize("twist", [None, "cyclic"])
def test_cosets_partition_the_space(twist):
    cosets = [words_of(cfgcode.reed_muller(1, 3, coset=coset, twist=twist)) for coset in range(16)]
    assert len(set().union(*cosets)) == 256


@pytest.mark.parametrize(
    "name", ["rm:2,4", "rm:2,4,twist=cyclic", "rm:2,5,thin=2", "rm:2,5,thin=2,twist=cyclic", "rm:1,4,coset=9"]
)
def test_the_distance_that_the_thesis_proves_is_the_true_one(name):
    code = cfgcode.load(name)
    facts, relearnt = cfgcode.info(code), cfgcode.info(cfgcode.from_text(cfgcode.to_text(code)))
    assert (facts.distance, facts.linear) == (relearnt.distance, relearnt.linear)


def test_thinning_keeps_a_subcode():
    assert words_of("rm:2,4,thin=2") < words_of("rm:2,4")


def test_a_twist_of_one_s_own():
    assert words_of(cfgcode.reed_muller(2, 4, twist=lambda x, z, size: x ^ z)) == words_of("rm:2,4")
    assert words_of(cfgcode.reed_muller(2, 4, twist=lambda x, z, size: (x + z) % size)) == words_of(
        "rm:2,4,twist=cyclic"
    )
    for twist in (lambda x, z, size: x, lambda x, z, size: (x + z + 1) % size, lambda x, z, size: x + z):
        with pytest.raises(cfgcode.InputError, match="not complete"):
            cfgcode.reed_muller(2, 4, twist=twist)


@pytest.mark.parametrize("permutation", [None, [1, 2, 0]])
def test_true_and_twisted_squarings_follow_the_definition(permutation):
    parts = [["000", "111"], ["011", "100"], ["101", "010"]]
    pairs = [
        itertools.product(parts[(permutation or range(3))[index]], part) for index, part in enumerate(parts)
    ]
    expected = {left + right for left, right in itertools.chain(*pairs)}
    code = cfgcode.squaring(parts, permutation=permutation)
    assert oracle.word_set(cfgcode.k_best(code, np.zeros(6), 100).codeword) == expected


def test_iterated_squarings_of_the_reed_muller_chain():
    chain = [np.eye(4), [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], [[1, 1, 1, 1]]]
    partition = cfgcode.coset_partition(chain)
    assert (
        words_of(cfgcode.subcode_squaring(chain))
        == words_of(cfgcode.squaring(partition))
        == words_of("rm:2,4")
    )
    bent = cfgcode.info(cfgcode.squaring(partition, twist="cyclic", permutation=[1, 0]))
    assert (bent.size, bent.distance) == (2048, 4)


@pytest.mark.parametrize(
    ("partition", "said"),
    [
        ([["00"], ["00"]], "disjoint"),
        ([["00"], ["1"]], "length"),
        (["00", "11"], "list of lists"),
        ([["02"]], "a bit"),
    ],
)
def test_what_is_no_partition_is_refused(partition, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.squaring(partition)
