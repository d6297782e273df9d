"""What every way of finding the best derivation offers. `decoding/methods` lists them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple, TypeAlias

from cfgcode.arrays import Bits, Floats, Ints
from cfgcode.grammar.model import Grammar

TIE = 1 - 1e-12  # a bound this near the best cost equals it, but for rounding

SHORTCUT_BUDGET = 2**30  # operations in a call that is not worth interrupting: about 20 ms

# From one contiguous word, which may hold NaN, to its proved codeword, message, operations and iterations.
# None hands the word on, as one that this method has left unproved.
Shortcut: TypeAlias = Callable[[Floats], tuple[Bits, Bits, float, float] | None]


class Task(NamedTuple):
    """The terms on which some words are given to a method."""

    words: int  # how many there are in all, of which one call may see a piece
    budget: int  # operations for each, which binds a search but not a parse
    with_messages: bool = False  # whether `choices` or `messages` would be of use
    last: bool = True  # whether no other method will take the words left unproved
    guessed: bool = False  # whether the codewords that it starts from are as good as the textbook decoder's
    margin: float = math.inf  # a list need not rank the codewords that cost so much more than its best


class Found(NamedTuple):
    """The best derivations that a method found, a row each. Each is real, however early it stopped."""

    leaves: Bits
    choices: Ints | None
    costs: Floats
    operations: Ints | int
    iterations: Ints | int = 1
    gaps: Floats | float = 0.0  # how much cheaper another derivation might be
    messages: Bits | None = None


class Method(ABC):
    """A method for one grammar. It plans on first use, and threads may share it.

    What it finds for a word depends on that word and the task alone, unless it `shares_lanes` among words.
    Then a tie, or where the budget ends, may depend on the other words of its piece.
    """

    needs_tree: ClassVar[bool] = True
    speed: ClassVar[float]  # of a search: operations in a nanosecond, roughly
    shares_lanes: ClassVar[bool] = False
    guesses: ClassVar[bool] = False  # whether it does as well as the code's textbook decoder at any budget
    proves: ClassVar[bool] = True  # false if it only guesses
    grammar: Grammar
    memory: int

    def __init__(self, grammar: Grammar, memory: int) -> None:
        self.grammar, self.memory = grammar, memory

    @property
    @abstractmethod
    def applies(self) -> bool: ...

    @abstractmethod
    def cost(self, words: int) -> float:
        """Nanoseconds for each of so many words, within a factor of two; for a search, if they are easy."""

    def hard_cost(self, words: int) -> float:
        """The same for words that another search has given up; infinite if it is of little use on those."""
        return self.cost(words)

    @abstractmethod
    def piece(self, task: Task) -> int:
        """How many words to give it at once."""

    @abstractmethod
    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        """`values` has a row for each word: an LLR for each leaf, or a cost for each state of each leaf.

        `start` has the leaves of the best derivations that earlier methods found. A search need only beat
        those.
        """

    def shortcut(self, task: Task) -> Shortcut | None:
        """A way to decode a single word without the cost of making a batch of it, if there is one."""
        return None


class DirectMethod(Method):
    """A method whose work is small and fixed, so it needs no budget. It proves some words, not all.

    No word is given up before it has been through this method.
    """

    @property
    @abstractmethod
    def leads(self) -> bool:
        """Whether it takes the words first. If not, it takes only those that the other methods leave."""


class GeneralSearch(Method):
    """A search that needs no structure in a linear code, and so is what is left when the others fail."""

    def hard_cost(self, words: int) -> float:
        return math.inf

    @abstractmethod
    def listing(self, count: int) -> Method:
        """The same search for so many best codewords of each word."""

    @abstractmethod
    def posterior_bounds(self, values: Floats, costs: Floats, tolerance: float, budget: int) -> Floats:
        """For each word, an interval that holds the posterior of a codeword that has the given cost."""
