"""A convolutional code's frames, described by their one shift register and not by a node for each step."""

from typing import NamedTuple

from cfgcode.arrays import Flags


class Frame(NamedTuple):
    """The register starts empty. A *window* is its bits under a new one; polynomials are masks of that."""

    memory: int
    taps: tuple[int, ...]  # for each output
    feedback: int
    bits: int  # of the message
    tail: int  # steps after the message that empty the register
    sent: Flags | None  # [step, output], flat; None if nothing is punctured

    @property
    def steps(self) -> int:
        return self.bits + self.tail
