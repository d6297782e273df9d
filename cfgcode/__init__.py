"""Error-correcting codes as grammars."""

from cfgcode.errors import Error, InputError, TooLargeError

__all__ = ["Error", "InputError", "TooLargeError"]
