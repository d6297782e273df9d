"""What the algorithm asks of a set of super-states."""

from abc import ABC, abstractmethod

from cfgcode.arrays import Bits


class Partitions(ABC):
    """A partition of the states of every site into super-states, for one word. At first each is whole."""

    operations: int  # done so far

    @abstractmethod
    def parse(self) -> float:
        """Find the best derivation of the coarse grammar, and return its cost, a lower bound."""

    @abstractmethod
    def refine(self) -> bool:
        """Split the super-states of that derivation. False if all were single states."""

    @abstractmethod
    def leaves(self) -> Bits:
        """The best state of each of the derivation's leaves."""

    @abstractmethod
    def members(self, site: int) -> tuple[int, int]:
        """The first state, and the number of states, of the derivation's super-state at a site."""

    @property
    @abstractmethod
    def bytes(self) -> int:
        """The memory that the next iteration may need."""
