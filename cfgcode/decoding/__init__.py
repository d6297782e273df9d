"""From a user's question to the methods that answer it. The modules that need numba load on first use."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from cfgcode.decoding import evidence, soft, solving, ties

__all__ = ["evidence", "soft", "solving", "ties"]
__getattr__, __dir__, _ = lazy_loader.attach(__name__, submodules=__all__)
