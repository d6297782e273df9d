"""Convolutional codes, as chains: a state yields one step's output bits and then the next state."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode import gf2, limits
from cfgcode.arrays import Bits, as_bits, as_count
from cfgcode.codes.linear import compile_now
from cfgcode.codes.registers import Registers, needed_lengths
from cfgcode.codes.taps import warn_of_other_base
from cfgcode.errors import InputError
from cfgcode.grammar.frames import Frame
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.quotients import ONE_STATE, View, restrict, views
from cfgcode.grammar.rules import Affine
from cfgcode.grammar.tree import EMPTY, Names, Node, leaves, word_node

ENDINGS = ("zero", "truncate", "tailbite")

_SAME_WORD = "two messages give the same codeword. Puncture less, or change the taps, length or ending."


class _Link(NamedTuple):
    bits: int  # sent at this step
    rules: Affine


def convolutional(
    taps: ArrayLike,
    bits: int,
    *,
    end: str = "zero",
    feedback: ArrayLike | None = None,
    puncture: ArrayLike | None = None,
    constraint: ArrayLike | None = None,
) -> Grammar:
    """The frames of a convolutional code, described as for MATLAB's `poly2trellis`.

    Args:
        taps: the generator polynomials, shaped (inputs, outputs), or (outputs,) for one input. The top bit of
            each taps the newest input. Write them in octal, as in `0o171`.
        bits: the message bits in a frame.
        end: "zero" adds a tail that empties the registers, "truncate" adds none, and "tailbite" starts the
            encoder in the state in which it will end.
        feedback: for a recursive encoder, a polynomial for each input.
        puncture: a pattern shaped (outputs, period), with 1 for a bit that is sent; or MATLAB's vector of its
            columns in turn. It runs on through the tail.
        constraint: the constraint length of each input, where the polynomials do not show it.

    Returns:
        The block code of all such frames.

    Examples:
        >>> convolutional([0o7, 0o5], bits=3).encode([1, 0, 0])
        array([1, 1, 1, 0, 1, 1, 0, 0, 0, 0], dtype=uint8)
    """
    registers = Registers.of(taps, feedback, constraint)
    warn_of_other_base(registers.taps, "d")
    return frames_of(registers, bits, end, puncture)


def frames_of(
    registers: Registers, bits: int, end: str = "zero", puncture: ArrayLike | None = None
) -> Grammar:
    bits = as_count(bits, "bits")
    steps, spare = divmod(bits, registers.inputs)
    if spare:
        raise InputError(f"the encoder takes {registers.inputs} bits a step, so bits={bits} does not divide.")
    if end not in ENDINGS:
        raise InputError(f"unknown ending {end!r}. The endings are {', '.join(ENDINGS)}.")
    tail = max(registers.memories) if end == "zero" else 0
    limits.require((steps + tail) * registers.outputs, limits.LENGTH, "a frame has {} bits", "Shorten it.")
    pattern = _pattern(puncture, registers.outputs)
    sent = [pattern[step % len(pattern)] for step in range(steps + tail)]
    if not any(sent):
        raise InputError(_SAME_WORD)
    if end != "tailbite":
        link = cache(lambda outputs, free: _plain_link(registers, outputs, free))
        code = Grammar(_chain(link(outputs, step < steps) for step, outputs in enumerate(sent)))
        code = attrs.evolve(code, frame=_frame(registers, steps, tail, pattern))
    elif any(registers.feedback) or sum(map(len, sent)) <= limits.MATRIX_SIDE // 8:
        code = compile_now(_tail_biting_generator(registers, sent))
    else:
        code = _tail_biting_chain(registers, sent)
    return attrs.evolve(code, name=_name(registers, bits, end, pattern if puncture is not None else None))


def _pattern(puncture: ArrayLike | None, outputs: int) -> list[tuple[int, ...]]:
    """The outputs sent at each step of the period."""
    matrix = np.ones((outputs, 1), np.uint8) if puncture is None else as_bits(puncture, "puncture")
    if matrix.shape[:-1] in ((), (1,)) and matrix.size % outputs == 0:
        matrix = matrix.reshape(-1, outputs).T
    if matrix.ndim != 2 or len(matrix) != outputs or not matrix.size:
        raise InputError(
            f"puncture needs a row for each of the {outputs} outputs, as in 101/110, or one row with "
            f"{outputs} bits for each step, as in 110110."
        )
    return [tuple(np.flatnonzero(column).tolist()) for column in matrix.T]


def _frame(registers: Registers, steps: int, tail: int, pattern: list[tuple[int, ...]]) -> Frame | None:
    if registers.inputs > 1:
        return None
    period = np.array([[output in step for output in range(registers.outputs)] for step in pattern])
    sent = None if period.all() else np.resize(period, (steps + tail) * registers.outputs)
    return Frame(registers.memory, tuple(registers.taps[0]), registers.feedback[0], steps, tail, sent)


def _name(registers: Registers, bits: int, end: str, pattern: list[tuple[int, ...]] | None) -> str:
    parts = ["/".join(",".join(f"{tap:o}" for tap in row) for row in registers.taps), f"bits={bits}"]
    parts += [f"end={end}"] * (end != "zero")
    parts += ["feedback=" + "/".join(f"{loop:o}" for loop in registers.feedback)] * any(registers.feedback)
    if registers.lengths != needed_lengths(registers.taps, registers.feedback):
        parts.append("constraint=" + "/".join(map(str, registers.lengths)))
    if pattern:
        rows = ("".join(str(int(output in step)) for step in pattern) for output in range(registers.outputs))
        parts.append("puncture=" + "/".join(rows))
    return "conv:" + ",".join(parts)


def _link(bits: int, choices: int, state_bits: int, step: Callable[[int, int], tuple[int, int]]) -> _Link:
    """A link from a linear function of the state and the choice."""
    by_choice, by_state = (
        [step(0, u) for u in gf2.units(choices)],
        [step(s, 0) for s in gf2.units(state_bits)],
    )
    return _Link(bits, Affine.of(by_choice, by_state))


def _plain_link(registers: Registers, sent: tuple[int, ...], free: bool) -> _Link:
    def step(state: int, inputs: int) -> tuple[int, int]:
        return registers.step(state, inputs if free else None, sent)

    return _link(len(sent), registers.inputs * free, registers.memory, step)


def _chain(steps: Iterable[_Link]) -> list[Node]:
    """The nodes of a chain that starts in state 0, each with only the states that can be reached."""
    *links, last = steps
    while not last.bits:  # punctured away
        if last.rules.choices:
            raise InputError(_SAME_WORD)
        last = links.pop()
    links.append(last._replace(rules=attrs.evolve(last.rules, right=(0,) * len(last.rules.right))))
    words = leaves()
    word_of = {bits: word_node(words, bits) for bits in {link.bits for link in links}}
    assembly = views(words)

    @cache
    def reached(link: _Link, view: View) -> tuple[tuple[Affine, int, Names], View]:
        rules, outputs, following = restrict(link.rules, view)
        return (
            rules,
            assembly.add((word_of[link.bits], outputs)),
            partial(_register_name, view.kept),
        ), following

    view, plans = ONE_STATE, []
    for link in links:
        plan, view = reached(link, view)
        plans.append(plan)
    rest, silent, silent_states = EMPTY, tuple[int, ...](), cache(_silent_states)
    for rules, outputs, names in reversed(plans):
        silent = silent_states(rules, silent)
        rest = assembly.append(Node(rules, outputs, rest, names))
    return assembly.nodes


def _register_name(kept: tuple[int, ...], state: int) -> str:
    """A state is named by what the registers hold, and not by its number among those that can be reached."""
    return f"S_{gf2.apply(kept, state)}"


def _silent_states(rules: Affine, silent_next: tuple[int, ...]) -> tuple[int, ...]:
    """The states that can yield only zeros. If one can in two ways, the code is ambiguous."""
    following, shift = gf2.Echelon(modulo=silent_next), max(rules.left, default=0).bit_length()
    heard = (left | following.reduce(right)[0] << shift for left, right in zip(rules.left, rules.right))
    states = gf2.Echelon(production >> rules.choices for production in gf2.Echelon(heard).relations)
    if states.relations:
        raise InputError(_SAME_WORD)
    return states.basis()


def _tail_biting_chain(registers: Registers, sent: list[tuple[int, ...]]) -> Grammar:
    """The root chooses the first inputs, which fix a state; the chain runs round and feeds them last."""
    k, memory, held = registers.inputs, registers.memory, max(registers.memories)

    def start(_: int, inputs: int) -> tuple[int, int]:
        state = 0
        for step in reversed(range(held)):
            _, state = registers.step(state, inputs >> k * step & (1 << k) - 1, ())
        return 0, inputs << memory | state

    @cache
    def link(outputs: tuple[int, ...], waiting: int | None) -> _Link:
        def step(state: int, inputs: int) -> tuple[int, int]:
            kept = state >> memory
            if waiting is not None:
                inputs, kept = kept >> k * waiting & (1 << k) - 1, kept & (1 << k * waiting) - 1
            word, state = registers.step(state, inputs, outputs)
            return word, kept << memory | state

        return _link(len(outputs), k * (waiting is None), k * held + memory, step)

    links = [_link(0, k * held, 0, start), *(link(outputs, None) for outputs in sent[held:])]
    links += [link(outputs, held - 1 - step) for step, outputs in enumerate(sent[:held])]
    positions = np.roll(np.arange(sum(map(len, sent))), -sum(map(len, sent[:held])))
    return Grammar(_chain(links), positions=positions)


def _tail_biting_generator(registers: Registers, sent: Sequence[tuple[int, ...]]) -> Bits:
    """Each message bit's response, from the one start state to which the encoder then returns."""
    steps, every = len(sent), range(registers.outputs)
    limits.require(
        steps * len(every), limits.MATRIX_SIDE, "a recursive tail-biting frame has {} bits", "Shorten it."
    )

    def run(state: int, first_input: int) -> tuple[list[int], int]:
        words = []
        for step in range(steps):
            word, state = registers.step(state, first_input * (step == 0), every[::-1])
            words.append(word)
        return words, state

    drift = gf2.Echelon(run(state, 0)[1] ^ state for state in gf2.units(registers.memory))
    if drift.relations:
        raise InputError(f"this encoder has no unique tail-biting state for {steps} steps. Change bits.")
    impulses = reversed(gf2.units(registers.inputs))
    responses = [gf2.unpack(run(drift.reduce(run(0, one)[1])[1], one)[0], len(every)) for one in impulses]
    kept = np.array([[output in outputs for output in every] for outputs in sent])
    generator = np.array([np.roll(each, step, 0)[kept] for step in range(steps) for each in responses])
    if gf2.Echelon(gf2.pack(generator)).relations:
        raise InputError(_SAME_WORD)
    return generator
