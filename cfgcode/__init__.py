"""Error-correcting codes as grammars: exact maximum-likelihood decoding by parsing.

The public interface is what `__init__.pyi` lists, and what `cfgcode.graphs` exports. Every other module
is private. Each name is imported on first use, so that a command loads only what it needs.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
