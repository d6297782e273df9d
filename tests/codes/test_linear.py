import galois
import komm
import numpy as np
import oracle
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

import cfgcode

HAMMING = np.array(
    [[1, 0, 0, 0, 1, 1, 0], [0, 1, 0, 0, 1, 0, 1], [0, 0, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
)


@pytest.mark.parametrize("seed", range(48))
def test_random_matrices(seed):
    generator = oracle.random_generator(seed)
    code, messages = cfgcode.from_generator(generator), oracle.all_messages(len(generator))
    words = messages @ generator % 2
    for same in (code, cfgcode.from_text(cfgcode.to_text(code))):
        assert_array_equal(same.encode(messages), words)
        assert_array_equal(same.message(words), messages)
        assert oracle.word_set(cfgcode.k_best(same, np.zeros(code.length), 1000).codeword) == oracle.word_set(
            words
        )
    checks = np.vstack([generator, generator[:2].sum(axis=0) % 2])
    every, dual = oracle.all_messages(code.length), cfgcode.from_parity_check(checks)
    assert oracle.word_set(oracle.Book.of(dual).words) == oracle.word_set(
        every[~(every @ checks.T % 2).any(axis=1)]
    )


@pytest.mark.parametrize(
    "convert",
    [np.ndarray.tolist, np.bool_, np.float32, scipy.sparse.csr_matrix, scipy.sparse.coo_array, galois.GF2],
)
def test_kinds_of_array(convert):
    assert_array_equal(cfgcode.from_generator(convert(HAMMING)).encode(np.eye(4)), HAMMING)


def test_a_matrix_from_komm():
    peer = komm.GolayCode()
    assert_array_equal(
        cfgcode.from_generator(peer.generator_matrix).encode(np.eye(12)), peer.encode(np.eye(12, dtype=int))
    )


@pytest.mark.parametrize(
    ("matrix", "kept", "said"),
    [
        (
            [[1, 1, 0], [0, 1, 1], [1, 0, 1], [0, 0, 1]],
            [0, 1, 3],
            "rows 0-1,3 carry the message; row 2 is row 0 + row 1",
        ),
        ([[0, 0], [1, 1]], [1], "row 0 is zero"),
        ([[0, 0]], [], "no row carries"),
    ],
)
def test_dependent_rows_are_left_out_with_a_note(matrix, kept, said, caplog):
    code = cfgcode.from_generator(matrix)
    assert code.encode(np.eye(len(kept))).tolist() == [matrix[row] for row in kept]
    assert said in caplog.text


@pytest.mark.parametrize(
    ("matrix", "said"),
    [
        ([[1, 2]], r"at \[0, 1\] is 2"),
        ([[1j, 0]], "real"),
        ([1, 1], "shape"),
        (galois.GF(3)([[1, 0]]), "binary"),
    ],
)
def test_bad_matrices_are_explained(matrix, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.from_generator(matrix)


@pytest.mark.parametrize("polynomial", ["x^6 + x + 1", "x^6 + x^5 + x^3 + x^2 + 1"])
def test_a_cyclic_code_is_recognised_in_any_basis_and_field(polynomial):
    field = galois.GF(64, irreducible_poly=polynomial, compile="python-calculate")
    checks = np.array(galois.BCH(63, 45, extension_field=field).H.vector())
    checks = checks.transpose(0, 2, 1).reshape(-1, 63)
    mixed = np.random.default_rng(0).integers(0, 2, (40, len(checks))) @ checks % 2
    code = cfgcode.from_parity_check(mixed)
    assert code.dimension == 45
    assert code.operations <= 2_000_000


def test_the_order_search_is_repeatable_and_finds_golay_s_octads():
    assert cfgcode.golay().operations <= 3_000
    assert cfgcode.to_text(cfgcode.golay()) == cfgcode.to_text(cfgcode.golay())
    assert cfgcode.from_generator(cfgcode.golay().encode(np.eye(12)), reorder=False).operations > 3_000


@pytest.mark.parametrize(
    ("name", "size", "distance", "half"),
    [  # Lower halves, from the OEIS: A001380, A010032, A010031, A001726, A006006 and A109481.
        ("golay:24", 2**12, 8, {0: 1, 8: 759, 12: 2576}),
        ("golay", 2**12, 8, {0: 1, 8: 759, 12: 2576}),
        ("nordstrom-robinson", 256, 6, {0: 1, 6: 112, 8: 30}),
        ("rm:2,5", 2**16, 8, {0: 1, 8: 620, 12: 13888, 16: 36518}),
        ("rm:2,6", 2**22, 16, {0: 1, 16: 2604, 24: 291648, 28: 888832, 32: 1828134}),
        ("rm:2,7", 2**29, 32, {0: 1, 32: 10668, 48: 5291328, 56: 112881664, 64: 300503590}),
        ("ebch:64,45", 2**45, 8, {0: 1, 8: 27288, 10: 501760, 12: 12738432, 32: 6991765639110}),
    ],
)
def test_published_weight_distributions(name, size, distance, half):
    facts = cfgcode.info(cfgcode.load(name), weights=True)
    assert (facts.size, sum(facts.weights.values()), facts.distance) == (size, size, distance)
    assert all(
        facts.weights[weight] == facts.weights[facts.length - weight] == count
        for weight, count in half.items()
    )


@pytest.mark.parametrize(
    ("name", "distance"),
    [("hamming:15,11", 3), ("hamming:8,4", 4), ("golay:23", 7), ("bch:31,16", 7), ("3gpp-32-11", 10)],
)
def test_distances_of_named_codes(name, distance):
    assert cfgcode.info(cfgcode.load(name)).distance == distance


def test_3gpp_vectors():
    code = cfgcode.load("3gpp-32-11")
    for message, word in [
        ("101", "10100101100011110111011001000001"),
        ("1001011", "11100000011111011101001111111001"),
    ]:
        assert oracle.word_set([code.encode(list(map(int, message.ljust(11, "0"))))]) == {word}


@pytest.mark.parametrize("name", oracle.BOOKS)
def test_info_equals_enumeration(name):
    code, words, _ = oracle.book(name)
    facts, numbers = cfgcode.info(code, weights=True), words.astype(int) @ 2 ** np.arange(code.length)
    sums = numbers[:, None] ^ numbers
    assert facts.size == len(words)
    assert facts.linear == np.isin(sums, numbers).all()
    assert facts.distance == (np.bitwise_count(sums[sums > 0]).min() if len(words) > 1 else None)
    assert facts.weights == dict(zip(*np.unique(words.sum(axis=1), return_counts=True)))


def test_a_code_too_large_to_parse_still_encodes_and_says_what_is_unknown():
    rng = np.random.default_rng(0)
    checks = np.hstack([np.eye(50, dtype=int), rng.integers(0, 2, (50, 50))])
    code = cfgcode.from_parity_check(checks)
    assert not (code.encode(rng.integers(0, 2, (5, 50))) @ checks.T % 2).any()
    facts = cfgcode.info(code, weights=True)
    assert (facts.weights, set(facts.unknown)) == (None, {"weights"})
    assert 8 <= facts.distance <= 14  # Gilbert and Varshamov give about 12
    result = cfgcode.decode(code, oracle.noisy_llrs(code, 1.5, 2), budget=10**5)
    assert not result.exact.any()
    assert not (result.codeword @ checks.T % 2).any()


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("bch:63,44", "Some that exist"),
        ("bch:64,45", "ebch"),
        ("rm:6,2", "order comes first"),
        ("golay:25", "23 or 24"),
        ("rn:2,6", "unknown code"),
        ("hamming:7,3", "Hamming"),
        ("even-party", "Did you mean"),
    ],
)
def test_bad_names_are_explained(name, said):
    with pytest.raises(cfgcode.InputError, match=said):
        cfgcode.load(name)


@pytest.mark.parametrize("hidden", [0, 1])
def test_a_long_message_is_recovered_wherever_its_bits_stand(hidden):
    """With one of them `hidden`, it cannot be read off."""
    rng = np.random.default_rng(0)
    generator = np.hstack([np.eye(300, dtype=np.uint8)[:, hidden:], rng.integers(0, 2, (300, 40), np.uint8)])
    code = cfgcode.from_generator(rng.permutation(generator[:, [*range(339), 5, 5]], axis=1))
    messages = rng.integers(0, 2, (20, 300))
    assert (cfgcode.decode(code, 1 - 2.0 * code.encode(messages)).message == messages).all()
