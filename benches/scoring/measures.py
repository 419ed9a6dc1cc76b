"""Measures that compare a recording before and after cleaning. None uses what Demix says about its own work."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import signal

from .figures import FEWER, LEFT, NUMBER, SHARE, TEXT, Value
from .head import CAP
from .program import Array, Indices, Recording

Band = tuple[float, float]
Span = tuple[float, float]
POLES = ("Fp1", "Fp2")
BACK = ("P3", "Pz", "P4", "O1", "O2")
MUSE_EARS = ("TP9", "TP10")
BLINK_HZ = (1, 10)
BLINK_REACH_S = 0.25
MIN_BLINK_UV = 30
# With fewer, the EEG under the blinks does not average out.
MIN_BLINKS = 6
BAND_EDGES_HZ = (0.5, 4, 8, 13, 30, 45)
BLINK_COLUMNS = {
    "Blinks": NUMBER,
    "Blink left": LEFT,
    "Missed": FEWER,
    "Demix's blink_left": SHARE,
    "Its verdict": TEXT,
}


@cache
def butterworth(rate_hz: int, low: float, high: float) -> Array:
    return signal.butter(4, (low, min(high, 0.47 * rate_hz)), "bandpass", fs=rate_hz, output="sos")


def passed(rows: Array, rate_hz: int, band: Band) -> Array:
    return signal.sosfiltfilt(butterworth(rate_hz, *band), rows, padtype="even", padlen=2 * rate_hz)


def view(recording: Recording, names: Sequence[str], band: Band, spans: Sequence[Span] = ()) -> Array:
    rate_hz = recording.rate_hz
    rows = passed(recording.of(names), rate_hz, band)
    return np.hstack([rows[:, round(a * rate_hz) : round(b * rate_hz)] for a, b in spans]) if spans else rows


def amplitude(rows: Array) -> float:
    return float(np.sqrt(np.mean(rows**2)))


def amplitudes(rows: Array) -> Array:
    return np.sqrt(np.mean(rows**2, axis=-1))


def kept(before: Array, after: Array) -> Array:
    """Each row's regression on what it was. Unlike a ratio of amplitudes, it gives no credit for anything added."""
    return np.sum(before * after, axis=-1) / np.sum(before**2, axis=-1)


def furthest_from_whole(shares: Array) -> float:
    return float(shares[np.argmax(np.abs(shares - 1))])


def largest_growth(before: Recording, after: Recording) -> float:
    bands = pairwise(BAND_EDGES_HZ)
    return max(float(np.max(amplitudes(view(after, CAP, b)) / amplitudes(view(before, CAP, b)))) for b in bands)


def is_muse(recording: Recording) -> bool:
    return "Fp1" not in recording.names


def eyes(recording: Recording) -> Array:
    """A left and a right row that show the blinks. On a cap, they do not depend on its reference."""
    if is_muse(recording):
        return -view(recording, MUSE_EARS, BLINK_HZ)
    return view(recording, POLES, BLINK_HZ) - view(recording, BACK, BLINK_HZ).mean(axis=0)


def find_blinks(recording: Recording) -> Indices:
    """Brisk waves on both sides that stand out from the seconds around them, and are small at the vertex."""
    rate_hz, sides = recording.rate_hz, eyes(recording)
    course = sides.mean(axis=0)
    if is_muse(recording):
        vertex = np.zeros_like(course)
    else:
        vertex = view(recording, ["Cz"], BLINK_HZ)[0] - view(recording, BACK, BLINK_HZ).mean(axis=0)

    def pointing(sign: int) -> list[int]:
        widths = (0.05 * rate_hz, 0.35 * rate_hz)
        peaks, _ = signal.find_peaks(sign * course, MIN_BLINK_UV, distance=0.4 * rate_hz, width=widths, wlen=rate_hz)
        return [
            peak
            for peak in peaks[(peaks >= 2 * rate_hz) & (peaks < len(course) - 2 * rate_hz)]
            if (height := abs(course[peak])) > 5 * np.median(np.abs(course[peak - 2 * rate_hz : peak + 2 * rate_hz]))
            and height >= np.abs(course[peak - rate_hz // 3 : peak + rate_hz // 3]).max()
            and np.min(sign * sides[:, peak]) > 0.65 * height
            and abs(vertex[peak]) < 0.35 * height
        ]

    # A steep high-pass makes a blink ring, so that its largest phase may be the negative one.
    return np.array(max(pointing(1), pointing(-1), key=len), dtype=np.intp)


def around(rows: Array, blinks: Indices, rate_hz: int) -> Array:
    """By row, blink and sample."""
    reach = round(BLINK_REACH_S * rate_hz)
    return rows[:, blinks[:, None] + np.arange(-reach, reach + 1)]


def blink_cells(before: Recording, after: Recording, blinks: Indices, printed: dict[str, Any]) -> list[Value]:
    """For `BLINK_COLUMNS`. A blink is missed if it keeps more than half of its size."""
    own = printed["quality"]["figures"].get("blink_left")
    reported: list[Value] = [own["value"] / 100, own["verdict"]] if own else [None, "no figure"]
    if len(blinks) < MIN_BLINKS:
        return [len(blinks), None, None, *reported]
    old, new = (around(eyes(recording), blinks, before.rate_hz) for recording in (before, after))
    left = amplitude(new.mean(axis=1)) / amplitude(old.mean(axis=1))
    return [len(blinks), left, int(np.sum(kept(old.mean(axis=0), new.mean(axis=0)) > 0.5)), *reported]


def calm_change(before: Recording, after: Recording, blinks: Indices, band: Band) -> tuple[float, float]:
    """In the calmer half of the seconds that lie clear of the blinks: the median channel, and those with blinks."""
    names, front = (("AF7", "AF8", *MUSE_EARS), MUSE_EARS) if is_muse(before) else (CAP, POLES)
    rate_hz = before.rate_hz
    count = before.rows.shape[1] // rate_hz

    def by_second(rows: Array) -> Array:
        return amplitudes(rows[:, : count * rate_hz].reshape(len(rows), count, rate_hz))

    old = view(before, names, band)
    size, change = by_second(old), by_second(view(after, names, band) - old)
    clear = [k for k in range(1, count - 1) if not np.any(np.abs(blinks / rate_hz - k - 0.5) < 1.2)]
    signs = np.array([amplitudes(by_second(rows).T) for rows in (eyes(before), old, view(before, names, (25, 45)))])
    unrest = np.max(signs / np.median(signs, axis=1, keepdims=True), axis=0)
    calm = sorted(clear, key=lambda second: unrest[second])[: (len(clear) + 1) // 2]
    shares = amplitudes(change[:, calm]) / amplitudes(size[:, calm])
    return float(np.median(shares)), float(np.mean([shares[names.index(name)] for name in front]))
