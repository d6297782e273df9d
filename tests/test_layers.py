"""A part of the package imports only from those before it."""

import re
from pathlib import Path

import cfgcode

LAYERS = """errors limits arrays gf2 files naming grammar cfg codes families loading channels kernels
method chart trellis search decoding distance summary simulation drawing graphs cli"""


def test_imports_go_one_way():
    order, package = LAYERS.split(), Path(cfgcode.__file__).parent
    for path in package.rglob("*.py"):
        own = path.relative_to(package).parts[0].removesuffix(".py")
        if not own.startswith("__"):
            used = re.findall(
                r"^\s*from cfgcode(?:\.| import )([a-z]\w*)", path.read_text(encoding="utf-8"), re.MULTILINE
            )
            assert all(order.index(layer) <= order.index(own) for layer in used), path
