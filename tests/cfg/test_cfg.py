"""The .cfg format: what it takes, what it refuses, and that writing loses nothing."""

import itertools
import pickle

import nltk
import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cfgcode
from cfgcode.loading.references import shipped

IN_FORMAT_1 = [  # those that can be written so
    name
    for name, path in shipped().items()
    if not any(directive in path.read_text(encoding="utf-8") for directive in ("%part", "%alphabet"))
]


def language(text):
    code = cfgcode.from_text(text)
    words = cfgcode.k_best(code, np.zeros(code.length), 10_000).codeword
    assert len(oracle.word_set(words)) == len(words) == code.size
    return oracle.word_set(words)


@pytest.mark.parametrize(
    "text",
    [
        "S -> A A | B B\nA -> '0'\nB -> '1'",
        "S->0 0|1 1",
        "S → ‘00’ | “11”",
        "S -> '00' # a comment\n\n   # another\n  | 11\n",
        "S -> '00'\r\nS -> '11'\r",
        "S -> 0 \\\n 0 | 1 1 \\",
        "A -> 0\n% START कूट\nकूट -> A A | 一\n一 -> x-1\nx-1 -> 11",
        "S -> 00 [1e-3] | 11 [7] | 01 [0]",
        "%length 2\nS -> 0 Z | 1 O\nZ -> 0 Z |\nO -> 1 O | ε",
        "%length 2\nS -> Z 0 | O 1\nZ -> Z 0 | 0\nO -> O 1 | 1",
    ],
)
def test_ways_to_write_one_code(text):
    assert language(text) == {"00", "11"}


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("%length 7\nE -> E E | O O | 0\nO -> E O | O E | 1", lambda word: word.count("1") % 2 == 0),
        ("%length 7\nS -> 0 S | 10 S | 1 |", lambda word: "11" not in word),
        ("%length 7\nS -> 0 S 0 | 1 S 1 | 0 | 1", lambda word: word == word[::-1]),
    ],
)
def test_recursive_grammars(text, holds):
    assert language(text) == set(filter(holds, map("".join, itertools.product("01", repeat=7))))


def test_losing_words_to_the_balanced_tree_is_remarked(caplog):
    text = "%length 4\nS -> A B\nA -> 0 A | 0\nB -> 1 B | 1"
    assert language(text) == {"0011"}
    assert "balanced tree" in caplog.text
    assert [finding.kind for finding in cfgcode.check(text)] == ["balanced"]


def test_messages_choose_level_by_level_in_the_author_s_tree():
    code = cfgcode.from_text("S -> T T T\nT -> A | B\nA -> 00 | 11\nB -> 01 | 10")
    assert oracle.word_set([code.encode([0, 1, 1, 1, 0, 1])]) == {"110110"}


def test_a_size_that_is_no_power_of_two():
    code = cfgcode.from_text("S -> 000 | 011 | 101")
    assert (code.size, code.dimension) == (3, 1)
    assert cfgcode.decode(code, [[0, 1, 1], [1, 0, 1]], "hard").has_message.tolist() == [True, False]
    with pytest.raises(cfgcode.InputError, match="word 0 is not the codeword"):
        code.message([1, 0, 1])


@pytest.mark.parametrize("name", [*oracle.BOOKS, *IN_FORMAT_1, "golay:24"])
def test_writing_keeps_the_code_the_messages_and_the_prior_and_loads_in_nltk(name):
    code = cfgcode.load(name) if name in shipped() else oracle.book(name).code
    text, messages = cfgcode.to_text(code), oracle.all_messages(code.dimension)
    llrs = oracle.noisy_llrs(code, 1, 3)
    for again in (cfgcode.from_text(text), pickle.loads(pickle.dumps(code))):
        assert_array_equal(again.encode(messages), code.encode(messages))
        assert_array_equal(again.message(code.encode(messages)), messages)
        assert_allclose(cfgcode.bit_llrs(again, llrs), cfgcode.bit_llrs(code, llrs), atol=1e-9)
    assert (nltk.PCFG if "[" in text else nltk.CFG).fromstring(text).productions()


def test_nltk_s_viterbi_parser_agrees():
    code = cfgcode.load("rm:1,3")
    grammar, llrs = nltk.CFG.fromstring(cfgcode.to_text(code)), oracle.noisy_llrs(code, 1, 1)[0]
    bits = {bit: nltk.Nonterminal(f"bit{bit}") for bit in "01"}
    rules = [
        nltk.ProbabilisticProduction(
            rule.lhs(),
            [bits.get(item, item) for item in rule.rhs()],
            prob=1 / len(grammar.productions(rule.lhs())),
        )
        for rule in grammar.productions()
    ]
    for symbol, zero in zip(bits.values(), (1 / (1 + np.exp(-llrs)), 1 / (1 + np.exp(llrs)))):
        rules += [nltk.ProbabilisticProduction(symbol, [f"y{at}"], prob=p / 8) for at, p in enumerate(zero)]
        rules.append(nltk.ProbabilisticProduction(symbol, ["unseen"], prob=1 - zero.sum() / 8))
    (tree,) = nltk.ViterbiParser(nltk.PCFG(grammar.start(), rules)).parse([f"y{at}" for at in range(8)])
    assert [int(label[-1]) for _, label in tree.pos()] == cfgcode.decode(code, llrs).codeword.tolist()


@pytest.mark.parametrize(
    ("text", "place", "said"),
    [
        ("S -> 0\nT -> 1 Ss", "2:8", "'Ss' is undefined. Did you mean 'S'"),
        ("S -> 0 \\\n  1 X", "2:5", "undefined"),
        ("S -> 00 | 1", "1:11", "different lengths"),
        ("S -> A 0 | 0 A\nA -> 00", "1:12", "split at different places"),
        ("S -> S 0", "1:1", "language is empty"),
        ("%length 3\nS -> 00 S | 11", "1:9", "no word of 3 bits"),
        ("S -> 0 | 'dog'", "1:10", "not a bit"),
        ("S -> 0 S | 1", "1:1", "%length"),
        ("%length 3\nS -> 00", "1:9", "rules give 2"),
        ("%length 2\nS -> T | 0 S | 0\nT -> S", "2:1", "become itself"),
        ("S -> '01", "1:6", "not closed"),
        ("S = 0", "1:3", "'->'"),
        ("| 0\nS -> 1", "1:1", "none has begun"),
        ("S -> 0 [-1]", "1:8", "not a weight"),
        ("S[num=?n] -> 0", "1:2", "feature grammar"),
        ("%lenght 3\nS -> 0", "1:1", "unknown directive"),
        ("# nothing", "1:1", "no rules"),
        ("S -> A [1] | 0 [2]\nA -> 0", "1:1", "must be unambiguous"),
        ("#% format 3\nS -> 0", "1:1", "Upgrade"),
        ("#% order 0 0\nS -> 01", "1:1", "each position"),
        ("#% generator 11\nS -> 00 | 10", "1:1", "not a basis"),
    ],
)
def test_errors_have_place_and_cause(text, place, said):
    with pytest.raises(cfgcode.InputError, match=f"^<text>:{place}: .*{said}"):
        cfgcode.from_text(text)


@pytest.mark.parametrize("seed", range(30))
def test_ambiguity_is_found_and_each_word_counted_once(seed):
    rng, names = np.random.default_rng(seed), [["'0'", "'1'"], ["A", "B", "C"], ["D", "E"], ["S"]]
    words, lines = {"'0'": ["0"], "'1'": ["1"]}, ["%start S"]
    for below, level in itertools.pairwise(names):
        for name in level:
            pairs = rng.choice(below, (rng.integers(1, 3), 2))
            words[name] = [u + v for a, b in pairs for u in words[a] for v in words[b]]
            lines.append(f"{name} -> " + " | ".join(map(" ".join, pairs)))
    assert language("\n".join(lines)) == set(words["S"])
    found = [finding.message for finding in cfgcode.check("\n".join(lines)) if finding.kind == "ambiguous"]
    assert len(found) == (len(set(words["S"])) < len(words["S"]))
    for message in found:
        head, *derivations = message.split("\n")
        assert words["S"].count(word := head.split()[2]) > 1
        assert ["".join(nltk.Tree.fromstring(each).leaves()) for each in derivations] == [word, word]


def test_check_names_useless_symbols_and_passes_the_shipped_grammars():
    findings = cfgcode.check("S -> 0 | Loop\nLoop -> Loop\nSpare -> 1")
    assert [(each.kind, each.place) for each in findings] == [
        ("unproductive", "<text>:2:1"),
        ("unreachable", "<text>:3:1"),
    ]
    assert not any(map(cfgcode.check, shipped()))


@pytest.mark.parametrize(
    "make",
    [
        lambda: cfgcode.from_text(
            "\n".join(f"S{i} -> S{i + 1} S{i + 1}" for i in range(60)) + "\nS60 -> 0 | 1"
        ),
        lambda: cfgcode.from_text("%length 1000000000\nS -> 0 S | 0"),
        lambda: cfgcode.from_text("%length 8000000\nS -> 0 S | 0"),
        lambda: cfgcode.load("rm:20,40"),
        lambda: cfgcode.load("conv:7,5,bits=1000000000"),
        lambda: cfgcode.to_text(cfgcode.reed_muller(4, 8, twist=lambda x, z, size: (x + z) % size, thin=10)),
    ],
)
def test_limits(make):
    with pytest.raises(cfgcode.TooLargeError, match="the limit is"):
        make()


def test_rules_nested_deeper_than_python_can_recurse():
    code = cfgcode.from_text(
        "\n".join(f"S{i} -> 0 S{i + 1} | 1 S{i + 1}" for i in range(3000)) + "\nS3000 -> 0"
    )
    assert cfgcode.from_text(cfgcode.to_text(code)).dimension == 3000


def test_a_word_far_too_unlikely_for_a_float_is_still_written():
    code = cfgcode.from_text("%length 3400\nS -> 0 A | 1 B\nA -> 0 A | 0\nB -> 1 B [1e-300] | 1")
    assert cfgcode.from_text(cfgcode.to_text(code)).size == 2
