"""Which (128,64) code is best under maximum likelihood? `python tools/best_code.py` draws the answer."""

import attrs
import numpy as np
from common import DOCS, markdown

import cfgcode

CODES = {
    "extended BCH": "ebch:128,64",
    "Reed–Muller": "rm:3,7",
    "5G polar with CRC": "nr-uplink:128,64",
    "PAC": "pac:128,64",
    "CCSDS LDPC": "ccsds-ldpc:128,64",
    "tail-biting with CRC": "conv:561,753,bits=72,end=tailbite,puncture=111111111/111101110+crc:8,0x2f",
}
EBN0 = np.arange(1, 3.6, 0.5)
ERRORS, FRAMES = 200, 8 * 10**6

if __name__ == "__main__":
    points, rows = [], []
    for label, name in CODES.items():
        own = cfgcode.simulate(
            attrs.evolve(cfgcode.load(name), name=label), EBN0, errors=ERRORS, frames=FRAMES
        )
        rates = (f"{point.fer:.1e}" for point in own[2:])
        rows.append([label, f"`{name}`", *rates, sum(point.unproved for point in own)])
        points += own
    print(markdown(["code", "name", *(f"{ebn0:g} dB" for ebn0 in EBN0[2:]), "unproved"], rows))
    cfgcode.plot(points, DOCS / "images/best.png", bound=True)
