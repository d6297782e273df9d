"""Format 2 against plain Python, and against its own listing where loops are followed without one."""

import itertools
from pathlib import Path

import numpy as np
import oracle
import pytest
from numpy.testing import assert_array_equal

import cfgcode
import cfgcode.limits
from cfgcode.families import parsing

HEAD = "#% format 2\n"


def family(text):
    return cfgcode.from_text(HEAD + text)


def all_words(code):
    found = cfgcode.k_best(code, np.zeros(code.length), code.size)
    return oracle.word_set(found.codeword)


def in_message_order(code):
    return ["".join(map(str, word)) for word in code.encode(oracle.all_messages(code.dimension))]


def expression(rng, names, depth, linear):
    """Text that means the same to Python."""
    if not depth or rng.random() < 0.2:
        return str(rng.choice([*names, *names, rng.integers(8)]))
    a, b, c = (expression(rng, names, depth - 1, linear) for _ in range(3))
    forms = [
        f"({a} ^ {b})",
        f"({a} >> 1)",
        f"({a} << 1 ^ {b})",
        f"({a} & 5)",
        f"parity({a})",
        f"({a} * 2 | 1)",
        f"({a} // 2 % 4)",
    ]
    others = [
        f"{a} + {b} * {c}",
        f"({a} | {b} & {c})",
        f"weight({a})",
        f"max({a}, {b}, 2)",
        f"abs({a} - {b})",
        f"({a}, {b}, 3)[({c}) % 3]",
    ]
    others += [
        f"({a} if {b} < {c} <= 5 else {c})",
        f"(not {a} or {b} and {c})",
        f"({a} not in (1, {b}))",
        f"(-{a} % 3) ** 2",
    ]
    return str(rng.choice(forms if linear else forms + others))


def evaluated(text, **values):
    return int(
        eval(
            text, {"parity": lambda x: int(x).bit_count() % 2, "weight": lambda x: int(x).bit_count()}, values
        )
    )


@pytest.mark.parametrize("seed", range(120))
def test_random_families_against_python(seed):
    rng, linear = np.random.default_rng(seed), seed % 2
    left, right, guard, low = (expression(rng, "xu", 2, linear) for _ in range(4))
    loop, members = [("0..3", range(4)), ("span(6, 3, 5)", [0, 3, 6, 5]), ("(2, 7, 1)", [2, 7, 1])][
        rng.integers(3 - linear)
    ]
    text = f"""%start A(2, {seed % 8})
        A(0, x) -> bits(x, 3)
        A(n, x) -> A(n - 1, y) bits(u, 3) A(n - 1, ({right}) & 7)
                   if n > 0  for u in {loop}  if (({guard}) & 1) == 0  let y = ({left}) % 8"""
    text += f"\n | A(n - 1, x) 100 A(n - 1, 7) if n > 0 and ({low.replace('u', 'x')}) % 2" * (not linear)

    def words(n, x):
        if not n:
            return {f"{x:03b}"}
        parts = [
            (evaluated(left, x=x, u=u) % 8, f"{u:03b}", evaluated(right, x=x, u=u) & 7)
            for u in members
            if evaluated(guard, x=x, u=u) & 1 == 0
        ]
        parts += [(x, "100", 7)] * (not linear and evaluated(low, x=x, u=x) % 2)
        return {
            a + own + b for y, own, z in parts for a, b in itertools.product(words(n - 1, y), words(n - 1, z))
        }

    if not (expected := words(2, seed % 8)):
        with pytest.raises(cfgcode.InputError, match="empty"):
            family(text)
        return
    code, listed = family(text), family(f"%length 21\n{text}")
    assert all_words(code) == expected
    assert bool(code.written) or not linear
    assert in_message_order(code) == in_message_order(listed)
    assert all_words(code.as_written) == expected
    for compact in (False, True):
        assert in_message_order(
            cfgcode.from_text(cfgcode.to_text(code, compact=compact))
        ) == in_message_order(code)


def test_the_plotkin_construction_is_never_listed_and_keeps_its_messages(tmp_path):
    text = "%param m = 5\n%use U = rm:3,{m - 1}\n%use V = rm:2,{m - 1}\n%let n = 2 ** (m - 1)\n"
    (tmp_path / "rm.cfg").write_text(f"{HEAD}{text}S -> bits(u, n) bits(u ^ v, n) for u in U for v in V")
    code, u, v = (cfgcode.load(name) for name in (f"{tmp_path}/rm.cfg:m=7", "rm:3,6", "rm:2,6"))
    messages = np.random.default_rng(0).integers(0, 2, (30, 64))
    halves = u.encode(messages[:, :42]), v.encode(messages[:, 42:])
    assert_array_equal(code.encode(messages), np.hstack([halves[0], halves[0] ^ halves[1]]))
    llrs = oracle.noisy_llrs(code, 0.9, 30)
    assert_array_equal(cfgcode.decode(code, llrs).codeword, cfgcode.decode("rm:3,7", llrs).codeword)
    assert_array_equal(cfgcode.from_text(cfgcode.to_text(code)).encode(messages), code.encode(messages))


@pytest.mark.parametrize(
    "rules",
    [
        "S -> 00 A | 11 B | 01 bits(a ^ 1, 32) for a in A",
        "S -> bits(t, 2) H(t) for t in (0, 1, 3)\nH(0) -> A\nH(3) -> B\nH(1) -> bits(a ^ 1, 32) for a in A",
    ],
)
def test_large_linear_parts_of_a_family_that_is_not_linear(rules):
    code, parts = (
        family(f"%use A = rm:2,5\n%use B = polar:32,16\n{rules}"),
        ["rm:2,5", "polar:32,16", f"rm:2,5+invert:{1:032b}"],
    )
    llrs = np.random.default_rng(0).normal(size=(20, 34))
    costs = [
        oracle.discrepancy(
            llrs, np.hstack([np.tile(start, (20, 1)), cfgcode.decode(part, llrs[:, 2:]).codeword])
        )
        for part, start in zip(parts, [(0, 0), (1, 1), (0, 1)])
    ]
    assert code.size == 3 * 2**16
    assert oracle.discrepancy(llrs, cfgcode.decode(code, llrs).codeword) == pytest.approx(
        np.min(costs, axis=0)
    )


def test_weights_are_expressions_and_used_files_are_found_beside_their_user(tmp_path):
    (tmp_path / "bit.cfg").write_text(
        f"{HEAD}%param p = 0.5\nS -> bits(7 * b, 3) [p ** b * (1 - p) ** (1 - b)] for b in 0..1"
    )
    (tmp_path / "four.cfg").write_text(f"{HEAD}%use Bit = bit.cfg:p=1/10\nS -> Bit Bit Bit Bit")
    llrs = np.random.default_rng(0).normal(size=(9, 12))
    ours, listed = (
        cfgcode.decode(each, llrs, posterior=True) for each in (tmp_path / "four.cfg", "sparse-source")
    )
    assert_array_equal(ours.message, listed.message)
    assert ours.posterior == pytest.approx(listed.posterior)


@pytest.mark.parametrize(
    "name",
    [
        "rm:3,7",
        "rm:3,8,twist=cyclic",
        "ft8+invert:1",
        "rm:1,3+invert:1+extend",
        "hamming+puncture:0",
        "bent:m=5",
        "run-length",
        "sparse-source",
        "reed-muller-family:r=3,m=7",
    ],
)
@pytest.mark.parametrize("compact", [False, True])
def test_every_code_can_be_written_with_its_messages(name, compact):
    code = cfgcode.load(name)
    text, messages = (
        cfgcode.to_text(code, compact=compact),
        np.random.default_rng(0).integers(0, 2, (20, code.dimension)),
    )
    assert_array_equal(cfgcode.from_text(text).encode(messages), code.encode(messages))
    assert not compact or ("#% format 2" in text and len(text) < 5000)


def test_a_large_matrix_is_written_as_a_span():
    matrix = np.random.default_rng(0).integers(0, 2, (100, 200))
    assert_array_equal(
        cfgcode.from_text(cfgcode.to_text(cfgcode.from_generator(matrix))).encode(np.eye(100)), matrix
    )


def test_check_names_rules_that_never_apply_and_ambiguous_loops(caplog):
    text = (
        f"{HEAD}%start A(2)\nA(0) -> 1\nA(n) -> bits(b, 1) A(n - 1) if n > 0 for b in LOOP\nA(7) -> 0\nB -> 1"
    )
    for loop in ("0..1", "(1, 0)"):
        found = cfgcode.check(text.replace("LOOP", loop))
        assert [(each.kind, each.place) for each in found] == [
            ("unused", "<text>:5:9"),
            ("unused", "<text>:6:6"),
        ]
    twice = f"{HEAD}S -> bits(a ^ b, 2) for a in 0..3 for b in 0..1"
    assert [each.kind for each in cfgcode.check(twice)] == ["ambiguous"]
    assert cfgcode.from_text(twice).size == 4
    assert "ambiguous" in caplog.text


WEIGHT = "%start Weight(3, 2)\nWeight(m, k) -> bits(k, j) for j in (2, 1)"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (WEIGHT, r":3:17: in Weight\(3, 2\), with j = 1: 2 does not fit in 1 bit\."),
        ("S -> bits(x, 1) for x in 0..3", "with x = 2: 2 does not fit"),
        ("S -> bits(1 // x, 1) for x in (1, 0)", ":2:13: in S, with x = 0: this divides by zero"),
        ("S -> bits((1, 0)[x], 1) for x in 0..2", "index 2 is outside"),
        ("S -> bits(step, 1) for steps in 0..1", "Did you mean 'steps'"),
        ("S -> A(1)\nA(x, y) -> 0", "takes 2 arguments, not 1"),
        ("S -> A(1 / 2)\nA(x) -> 0", "whole numbers, not 0.5"),
        ("A(n) -> 0", r"%start A\(4\)"),
        ("S -> bits(1, 2\nT -> 0", ":2:10: this bracket is never closed"),
        ("S -> bits(x, 2) for x in 0..3 if x = 1", "'=='"),
        ("S -> 0 if 1 [0.5]", "weight goes before"),
        ("S -> 0 [-1] | 1", "a weight is"),
        ("S -> bits(0101, 4)", "0b"),
        ("S -> 2", "not bits"),
        ("S -> 0 for x in 5", "cannot run over 5"),
        ("S -> 0 if 0", "empty"),
        ("%parm n = 1\nS -> 0", "unknown directive"),
        ("%use A = rm:9,2\nS -> A", ":2:1: in the code used here"),
        ("S -> bits(__import__(1), 1)", "no such function"),
        ("S -> bits(x * x, 200) for x in 0..2 ** 99 - 1", "too many to list.*column 13, '\\*' is not linear"),
        ("S -> bits(9 ** 9 ** 9, 1)", "would have"),
        ("S -> bits(1 << 10 ** 12, 1)", "would have"),
        ("S -> bits(0, 10 ** 12)", "width"),
        ("%start A(2)\nA(n) -> 0 A(n * n)", "would have"),
        ("%start A(0)\nA(n) -> 0 A(n + 1)", "no end in sight"),
        ("S -> 0 S", "empty"),
        (f"S -> bits({'-' * 5000}1, 1)", "nested"),
        ("S -> 0" + " if 1" * 5000, "nested"),
        ("%let t = (1, 2) * 9\nS -> 0", "cannot take a tuple"),
    ],
)
def test_errors_give_the_place_and_the_instance(text, said, monkeypatch):
    monkeypatch.setattr(cfgcode.limits, "FAMILY_STEPS", 10**6)
    with pytest.raises(cfgcode.Error, match=said):
        family(text)


def test_files_that_use_each_other_and_wrong_parameters(tmp_path):
    for own, other in ("ab", "ba"):
        (tmp_path / f"{own}.cfg").write_text(f"{HEAD}%use X = {other}.cfg\nS -> X X")
    for name, said in [
        (tmp_path / "a.cfg", "uses itself"),
        ("bent:n=3", "It has m"),
        ("bent:m=", "cannot read"),
        ("run-length:n=3", "format 1"),
    ]:
        with pytest.raises(cfgcode.InputError, match=said):
            cfgcode.load(name)


def test_format_1_keeps_its_meaning_and_gets_a_hint():
    assert cfgcode.from_text("S(1) -> bits(x) for\nbits(x) -> 0 | 1\nfor -> 1").length == 2
    with pytest.raises(cfgcode.InputError, match="#% format 2"):
        cfgcode.from_text(WEIGHT)


def test_the_manual_has_the_syntax_that_is_used():
    manual = (Path(__file__).parents[2] / "docs/families.md").read_text(encoding="utf-8")
    assert Path(parsing.__file__).with_name("syntax.lark").read_text(encoding="utf-8") in manual


def test_a_caret_that_looks_like_a_power_gets_a_warning(caplog):
    assert family("S -> bits(a, 4) for a in 0..2 ^ 1  # not 2^1").size == 4
    assert not caplog.text
    assert family("S -> bits(a, 4) for a in 0..2^4-1").size == 2
    assert "exclusive or" in caplog.text


def test_a_file_takes_parameters_and_then_modifiers(tmp_path):
    (path := tmp_path / "a+b.cfg").write_text(f"{HEAD}%param n = 4\nS -> bits(x, n) for x in 0..3")
    assert [cfgcode.load(f"{path}:{end}").length for end in ("n=5+extend", "n=2+3+puncture:0")] == [6, 4]
    with pytest.raises(cfgcode.InputError):
        cfgcode.load(f"{path}:n=5:n2")
