"""Functions, tuples, loops over symbols, remarks and limits."""

import itertools
import pickle
import re
import subprocess
import sys

import numpy as np
import oracle
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal

import cfgcode
import cfgcode.limits
from cfgcode.cli import application
from cfgcode.drawing.view import View

HEAD = "#% format 2\n"


def family(text):
    return cfgcode.from_text(HEAD + text)


def numbers(code):
    """In the order of their messages."""
    return [int("".join(map(str, word)), 2) for word in code.encode(oracle.all_messages(code.dimension))]


@pytest.mark.parametrize(
    ("definitions", "expression", "value"),
    [
        ("%let n = 5\n%let f(i, j) = i * n + j", "f(3, f(0, 2))", 17),
        ("%let n = 5\n%let f(n) = n + 1", "f(n + n)", 11),
        ("%let fib(n) = n if n < 2 else fib(n - 1) + fib(n - 2)", "fib(3000) % 1000", 0),
        ("%let up(n) = () if n == 0 else up(n - 1) + (n * n,)", "up(50)[6] + len(up(50))", 99),
        (
            "%let sum(t, i) = t[i] + sum(t, i + 1) if i < len(t) else 0",
            "sum((j for j in 0..9 if j != 3), 0)",
            42,
        ),
        ("%let f(n) = max(0 if n == 0 else f(n - 1) + i for i in 0..2)", "f(20)", 40),
        ("%let t = (2 * i + j for i in 0..2 for j in 0..i) + (7..8)", "t[5] * 16 + t[-1]", 104),
        ("%let t = (i for i in 0..3 if i > 5)", "(1 if t else 2)", 2),
        ("%use A = hamming:7,4\n%let b = basis(A)", "len(b) * (b[0] == A[8]) * (b[0] ^ b[3] in A)", 4),
        (
            "%let t = (w for w in B(2))\nB(k) -> 0 bits(x, k) for x in (3, 1, 2)",
            "t[0] * 16 + t[1] * 4 + t[2]",
            54,
        ),
        ("%let s = span(1 << 9000 - i for i in 0..40)", "(3 in s) + 2 * (3 << 8999 in s)", 2),
        # These words are names, as they always were.
        (
            "%let part = 5\n%let message = 3\n%let at = 9\n%let basis = 1\ncosets -> 1",
            "at %part %message + basis",
            2,
        ),
    ],
)
def test_values(definitions, expression, value):
    assert numbers(family(f"%start S\n{definitions}\nS -> bits({expression}, 10)")) == [value]


@pytest.mark.parametrize(("r", "m"), [(-1, 2), (0, 0), (1, 4), (3, 3), (5, 2), (3, 7)])
def test_the_recursive_reed_muller_code_has_the_textbook_s_generator(r, m):
    def generator(r, m):
        if r < 0 or m == 0:
            return np.ones((int(r >= 0), 2**m), int)
        u, v = generator(r, m - 1), generator(r - 1, m - 1)
        return np.block([[u, u], [0 * v, v]])

    code = pickle.loads(pickle.dumps(cfgcode.load(f"reed-muller-recursive:r={r},m={m}")))
    assert_array_equal(code.encode(np.eye(code.dimension)), generator(r, m))
    assert code.as_written.size == code.size
    again = cfgcode.from_text(cfgcode.to_text(code))
    assert_array_equal(again.encode(np.eye(code.dimension)), generator(r, m))


def test_a_loop_s_words_are_drawn_as_their_symbol():
    code = cfgcode.load("reed-muller-recursive:r=2,m=4")
    for word in code.encode(np.random.default_rng(0).integers(0, 2, (5, 11))):
        view = View(code.as_written, word)

        def follow(site, own, r, m, view=view):
            u, v = np.split(own, 2)[0], np.bitwise_xor(*np.split(own, 2))
            left, right = view.children(site)
            assert view.name(left) == f"u={''.join(map(str, u))} ∈ RM({r}, {m - 1})"
            assert view.name(right) == f"u + (v={''.join(map(str, v))} ∈ RM({r - 1}, {m - 1}))"
            for child, half, order in [(left, u, r), (right, v, r - 1)]:
                if m > 1 and order >= 0:
                    follow(child, half, order, m - 1)

        follow(view.tree.sites - 1, word, 2, 4)


@pytest.mark.parametrize(
    "rules",
    [
        "A -> B(x) 1 B(x ^ y) for x in 0..1 for y in 0..1\nB(x) -> bits(3 * x, 2) bits(t, 1) for t in 0..1",
        "A -> bits(x, 7) for x in 0..127 if parity(x & 77) == 1 if x >> 5 == x & 3",
        "A -> bits(x, 7) for x in (5, 70, 9)",
        "A -> bits(x ^ y, 7) for x in span(3, 96) for y in span(99, 8)",
        "A -> E bits(u, 3) bits(u ^ 5 ^ e, 3) 1 for u in C for e in E\nC -> 000 | 110 | 011 | 101\nE -> ε",
    ],
)
def test_loops_over_a_symbol_against_its_own_words(rules):
    def every(code):
        return {
            int(word, 2)
            for word in oracle.word_set(cfgcode.k_best(code, np.zeros(code.length), code.size).codeword)
        }

    own = every(family(rules))
    code = family(f"S -> bits(u ^ v ^ 1, 7) bits(v, 7) for u in A for v in A if u & 2 == v & 2\n{rules}")
    assert every(code) == {(u ^ v ^ 1) << 7 | v for u in own for v in own if u & 2 == v & 2}
    assert every(code.as_written) == every(code)


def test_symbols_that_loop_over_each_other_deeply_or_over_nothing():
    rules = "R(0) -> ε\nR(n) -> bits(u, n - 1) bits(n & 1, 1) if n > 0 for u in R(n - 1)"
    assert numbers(family(f"%start R(150)\n{rules}")) == [int("10" * 75, 2)]
    assert numbers(family("S -> 01 | bits(u, 2) for u in N\nN -> 11 if 0")) == [1]


def test_construction_x():
    code, big, sub = (cfgcode.load(name) for name in ("construction-x", "bch:15,7", "bch:15,5"))
    words, inner = numbers(code), set(numbers(sub))
    assert {word >> 3 for word in words} == set(numbers(big))
    assert all((a >> 3 ^ b >> 3 in inner) == (a & 7 == b & 7) for a, b in itertools.product(words, words))
    assert min(word.bit_count() for word in words[1:]) == 7
    assert cfgcode.load("construction-x:n=63,k=36,sub=30").dimension == 36


CONDITIONS = [
    "parity(x) == 0 and parity(x & 5) == 1",
    "not x & 6",
    "parity(x & 13)",
    "x & 4 != 0",
    "x & 4 != (x & 1) << 2 and 1",
    "x & 1 == x >> 3 & 1 == x >> 1 & 1",
    "x ^ 2 in span(3, 12)",
    "span(5, 6)[x >> 2] & 3 == x & 3",
    "(x & 8 and x & 1)",
]


@pytest.mark.parametrize(
    "condition", [*CONDITIONS, "x & 6", "x != 3", "x not in span(3)", "(x & 1 or x & 2)"]
)
def test_conditions_are_linear_however_they_are_written(condition):
    def span(a, b=None):
        return [0, a] if b is None else [0, b, a, a ^ b]

    names = {"parity": lambda x: x.bit_count() % 2, "span": span}
    expected = [x for x in range(16) if eval(condition, names, {"x": x})]
    code = family(f"%let holds(x) = {condition}\nS -> bits(x, 4) for x in 0..15 if holds(x)")
    assert code.size == len(expected)
    assert numbers(code) == expected[: 2**code.dimension]
    if condition in CONDITIONS:
        wide = family(f"S -> bits(y, 40) for y in 0..2 ** 40 - 1 let x = y & 15 if {condition}")
        assert wide.size == len(expected) << 36


def test_a_family_that_can_be_listed_keeps_the_messages_of_its_listing():
    rule = "%use A = rm:2,5\nS -> bits(t, 2) A for t in 0..3 if t & 1 == 0 and t >> 2 == 0"
    messages = np.eye(17)
    assert_array_equal(family(rule).encode(messages), family(f"%length 34\n{rule}").encode(messages))


@pytest.mark.parametrize(
    ("text", "kind", "place", "said"),
    [
        (
            "%param a = 0\n%start P(2, 0)\nP(0, a) -> ε\nP(i, s) -> 1 P(i - 1, s ^ 1) if i",
            "shadowed",
            "4:6",
            "hides the constant 'a'",
        ),
        (
            "%let n = 2\n%start P(0)\nP(n) -> bits(0, n) if 0 < n < 2\nP(i) -> 1 P(1) if i == 0",
            "shadowed",
            "4:3",
            "'n'",
        ),
        (
            "S -> Z(a) Z(a + b) for a in 0..1 for b in 0..2\nZ(0) -> 0\nZ(1) -> 1",
            "unmatched",
            "2:11",
            "Z(2), Z(3),",
        ),
        ("S -> bits(a, 2) Z(a ^ 1, 5) for a in 0..3\nZ(1, k) -> 0", "unmatched", "2:17", "Z(0, 5)"),
    ],
)
def test_rules_that_silently_mean_something_else_get_a_warning(text, kind, place, said, caplog):
    finding = cfgcode.check(HEAD + text)[0]
    assert (finding.kind, finding.place) == (kind, f"<text>:{place}")
    assert said in finding.message
    family(text)
    assert finding.message in caplog.text


BIG = "%use A = bch:63,36\n%use B = bch:63,30\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("%let f(i) = f(i + 1)\nS -> bits(f(0), 1)", r":2:13: in S: f\(0\) never ends"),
        ("%let f(i) = f((i + 1) % 50)\n%let a = f(0)\nS -> 0", "needs its own value"),
        ("%let f(t) = f(t + ())\n%let a = f(())\nS -> 0", "'f' never ends"),
        ("%let f(t) = f(t + t)\n%let a = f((1,))\nS -> 0", ":3:10: by this point the file takes over"),
        ("%let f(i) = 1 // i\nS -> bits(f(i - 1), 1) for i in 1..2", r":2:15: in S: in f\(0\): this divides"),
        ("%let f(i) = i\nS -> bits(f(1, 2), 1)", "'f' takes 1 argument, not 2"),
        ("%let f(i) = g(i)\n%let g(i) = i\nS -> 0", "defined before its use"),
        ("%let weight(i) = i\nS -> 0", "is taken"),
        ("%let f(i, i) = i\nS -> 0", "'i' is taken"),
        ("S -> bits(u, 1) for u in S", "S needs its own value"),
        ("S -> bits(u, 1) for u in A\nA(n) -> 0", "'A' takes 1 argument, not 0"),
        ("S -> bits(u, 1) for u in A\nA -> 0 A | 1", "A is recursive"),
        ("S -> bits(u, 1) for u in A\nA -> 0 [2] | 1", "A has weights"),
        ("S -> bits(u, 2) for u in A\nA -> 0 | 11", "different lengths"),
        (
            BIG + "S -> bits(c ^ r, 63) for c in B for r in A / B",
            r":4:44: '/' cannot take .* cosets\(Big, Sub\)\.\n",
        ),
        (BIG + "S -> bits(w, 63) for w in span(b for b in A)", r"^(?!.*turns.*turns).*basis\(A\)"),
        (BIG + "S -> bits(r, 63) for r in cosets(B, A)", "not a subcode"),
        (BIG + "%use C = hamming\nS -> bits(r, 63) for r in cosets(A, C)", "A has 63 bits, and C has 7"),
        ("%use A = constant-weight\nS -> bits(r, 8) for r in basis(A)", "A is not linear"),
        (f"%let a = {'-' * 30_000}1\nS -> 0", "nested"),
        ("S -> " + "bits(0, 200000) " * 50, "over 8,388,608 bits"),
        ("%let t = (1 << 2000 for i in 0..10 ** 5)\nS -> 0", "over 10 MB of memory"),
        ("%start A(0)\nA(n) -> bits(n, 50000) | A(n + 1)", "over 10 MB of memory"),
        ("%use A = bch:2047,2036\n%use B = bch:2047,2025\nS -> 0", ":3:1: .* the used codes take"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes_and_limits(text, said, monkeypatch):
    monkeypatch.setattr(cfgcode.limits, "FAMILY_MEMORY", 10**7)
    monkeypatch.setattr(cfgcode.limits, "CALL_DEPTH", 1000)
    with pytest.raises(cfgcode.InputError, match=said):
        family(text)


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("info", "S -> '\x1b[2J'"),
        ("check", "S -> 0\n\x1bc\x9b2J -> 1"),
        ("compile --compact", f"{HEAD}S ->\x1c0 # \x1b[2J\x85\x07"),
    ],
)
def test_control_characters_are_shown_as_text(command, text, tmp_path):
    (path := tmp_path / "a.cfg").write_text(text, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "cfgcode", *command.split(), path], capture_output=True, check=False
    )
    printed = (done.stdout + done.stderr).decode()
    assert r"\x1b" in printed
    assert not re.search("[\0-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f]", printed)
    assert "compile" not in command or cfgcode.from_text(printed).length == 1


@pytest.mark.parametrize(("command", "has_option"), [("info", False), ("decode", True)])
def test_running_out_of_memory_names_only_an_option_that_exists(command, has_option, monkeypatch):
    def load(*_, **__):
        raise MemoryError

    monkeypatch.setattr(cfgcode, "load", load)
    said = CliRunner().invoke(application, [command, "golay"]).output
    assert "out of memory" in said
    assert ("--memory" in said) == has_option


def test_a_comparison_can_be_a_width():
    assert numbers(family("S -> bits(x, 2 > 1) for x in (1, 0)")) == [1, 0]
