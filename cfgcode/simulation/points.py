"""Rows added up into points on curves."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import attrs

from cfgcode.files.text import PathLike
from cfgcode.simulation.rows import Row, parts_of, read_rows

ML = "ml"
CONFIDENCE = 0.95


def interval(errors: int, frames: int) -> tuple[float, float]:
    """The Clopper–Pearson interval of an error rate.

    >>> [round(end, 4) for end in interval(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    low = float(betaincinv(errors, frames - errors + 1, tail)) if errors else 0.0
    return low, float(betaincinv(errors + 1, frames - errors, 1 - tail)) if errors < frames else 1.0


@attrs.frozen(kw_only=True)
class Point:
    """The counts of one decoder on one channel, as `simulate` and `read_results` return them.

    Attributes:
        code: the code's name.
        code_id: a hash of its words, their prior and their messages.
        dimension: the bits in a message.
        channel: the channel's full name.
        swept: the name of the parameter that varies along the curve.
        ebn0: Eb/N0 in dB, where the channel has one.
        esn0: Es/N0 in dB, likewise.
        sigma: the standard deviation of the noise, likewise.
        decoder: "ml" for maximum likelihood, or another decoder's name.
        frames: how many words were sent.
        frame_errors: how many were decoded wrongly.
        bit_errors: how many message bits were wrong.
        unproved: how many words were not proved most likely within the budget.
        least_errors: the least that `frame_errors` could be, had every word been proved.
        most_errors: the most that it could be.
        seconds: the time spent in decoding and counting.
        calibration: empty unless posteriors were asked for. Then, for each tenth of their range, it counts
            the frames and the frames that were right, and sums their posteriors.
        gap_db: how much less Eb/N0 maximum likelihood needs for this frame error rate, if that is known.
        fer: the frame error rate.
        ber: the error rate of message bits.
        interval: the 95% Clopper–Pearson limits of the frame error rate.
        bounds: `least_errors` and `most_errors` as rates.

    Examples:
        >>> import cfgcode
        >>> (point,) = cfgcode.simulate("hamming:7,4", [2], errors=None, frames=200, workers=1)
        >>> point.decoder, point.frames, point.interval[0] < point.fer < point.interval[1]
        ('ml', 200, True)
    """

    code: str
    code_id: str
    dimension: int
    channel: str
    swept: str  # the name of the parameter that varies along the curve
    ebn0: float | None
    esn0: float | None
    sigma: float | None
    decoder: str
    frames: int
    frame_errors: int
    bit_errors: int
    unproved: int
    least_errors: int
    most_errors: int
    seconds: float = attrs.field(eq=False)
    calibration: tuple[float, ...] = attrs.field(eq=False, repr=False)
    gap_db: float | None = None  # how much less Eb/N0 gives maximum likelihood this frame error rate

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames

    @property
    def ber(self) -> float:
        return self.bit_errors / (self.frames * self.dimension)

    @property
    def interval(self) -> tuple[float, float]:
        """95% limits of the frame error rate."""
        return interval(self.frame_errors, self.frames)

    @property
    def bounds(self) -> tuple[float, float]:
        """Between these lies the rate that these frames would have given with every word proved."""
        return self.least_errors / self.frames, self.most_errors / self.frames


def position(point: Point) -> tuple[str, float, str]:
    """The name of a point's abscissa, its value, and the channel without it."""
    kind, options = parts_of(point.channel)
    if point.ebn0 is not None:
        return "ebn0", point.ebn0, kind
    name = point.swept if point.swept in options else next(iter(options), "")
    value = options.pop(name, 0.0)
    rest = ",".join(f"{key}={each:g}" for key, each in options.items())
    return name, value, f"{kind}{',' if ':' in kind else ':'}{rest}".rstrip(":,")


_COUNTS = ("frames", "frame_errors", "bit_errors", "unproved", "least_errors", "most_errors", "seconds")


def added(total: Row | None, row: Row) -> Row:
    if total is None:
        return row
    sums = {name: getattr(total, name) + getattr(row, name) for name in _COUNTS}
    both = total.calibration and row.calibration
    bins = (
        tuple(map(sum, zip(total.calibration, row.calibration)))
        if both
        else total.calibration or row.calibration
    )
    return total._replace(**sums, calibration=bins)


def distinct(rows: Iterable[Row]) -> Iterable[Row]:
    """The rows, without those whose frames another has counted, as in two files from one seed."""
    ends: dict[tuple[object, ...], int] = {}
    for row in sorted(rows, key=lambda row: (row.first_frame, -row.frames)):
        if row.first_frame >= ends.get(key := (row.code_id, row.channel, row.decoder, row.seed), 0):
            ends[key] = row.first_frame + row.frames
            yield row


def points_of(rows: Iterable[Row]) -> list[Point]:
    totals: dict[tuple[str, ...], Row] = {}
    for row in rows:
        key = row.code_id, row.channel, row.decoder
        totals[key] = added(totals.get(key), row)
    names = [name for name in Row._fields if name in attrs.fields_dict(Point)]
    points = [Point(**{name: getattr(row, name) for name in names}) for row in totals.values()]
    curves = defaultdict(list)
    for point in points:
        if point.decoder == ML and point.ebn0 is not None and point.frame_errors:
            curves[point.code_id, position(point)[2]].append((point.ebn0, math.log(point.fer)))
    return [
        attrs.evolve(point, gap_db=_gap(point, sorted(curves[point.code_id, position(point)[2]])))
        for point in points
    ]


def _gap(point: Point, curve: list[tuple[float, float]]) -> float | None:
    """By interpolating ln FER between the points of maximum likelihood; never by extrapolating."""
    if point.decoder == ML or point.ebn0 is None or not point.frame_errors:
        return None
    level = math.log(point.fer)
    if (point.ebn0, level) in curve:
        return 0.0
    for (left, high), (right, low) in pairwise(curve):
        if low <= level <= high and low < high:
            return point.ebn0 - (left + (right - left) * (high - level) / (high - low))
    return None


def read_results(*paths: PathLike) -> list[Point]:
    """Read the result files that `simulate` writes.

    Args:
        *paths: the CSV files. Runs with different seeds add up, and no frame is counted twice.

    Returns:
        A `Point` for each code, channel and decoder.

    Examples:
        >>> import cfgcode, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = f"{folder}/rates.csv"
        ...     points = cfgcode.simulate("hamming:7,4", [2], frames=200, workers=1, output=path)
        ...     [(point.ebn0, point.frames) for point in read_results(path)]
        [(2.0, 200)]
    """
    return points_of(distinct(row for path in paths for row in read_rows(path)))
