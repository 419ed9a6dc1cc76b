"""Artifacts to add to a minute of EEG. Each has a row for every electrode of `CAP`, in µV."""

import zlib

import numpy as np
from numpy.random import Generator
from scipy import signal

from . import head, measures
from .head import CAP
from .program import Array, Recording

SECONDS = 60
BLINK_BEFORE_S = 0.4
BLINK_AFTER_S = 0.9
# The temples, the forehead and the neck, in the angles of `head.direction`.
MUSCLES = ((95, -80), (95, 80), (100, -45), (100, 45), (110, 170))


def seeded(*names: str) -> Generator:
    """A case has its own random numbers, so that adding another case does not change it."""
    return np.random.default_rng(zlib.crc32("/".join(names).encode()))


def scattered(random: Generator, count: int) -> Array:
    """One time in each of `count` equal parts of the minute, clear of its ends."""
    return 2 + (np.arange(count) + random.uniform(0.2, 0.8, count)) * (SECONDS - 4) / count


def bursts(times: Array, middles: Array, seconds: float, ramp_s: float) -> Array:
    inside = (seconds / 2 - np.abs(times - middles[:, None]).min(axis=0)) / ramp_s
    return np.sin(np.pi / 2 * np.clip(inside, 0, 1)) ** 2


def noise(random: Generator, eeg: Recording, band: measures.Band) -> Array:
    course = measures.passed(random.standard_normal(len(eeg.times)), eeg.rate_hz, band)
    return course / course.std()


def blinks(random: Generator, eeg: Recording, donor: Recording) -> Array:
    """Copies of the donor's averaged real blink, which vary in size and pace."""
    lags = np.arange(-round(BLINK_BEFORE_S * donor.rate_hz), round(BLINK_AFTER_S * donor.rate_hz))
    average = measures.view(donor, CAP, (0.2, 25))[:, measures.find_blinks(donor)[:, None] + lags].mean(axis=1)
    average *= signal.get_window(("tukey", 0.25), len(lags), fftbins=False)
    rows = np.zeros_like(eeg.rows)
    for peak_s in scattered(random, 16):
        own_lags = (eeg.times - peak_s) * donor.rate_hz * random.uniform(0.85, 1.2)
        rows += random.uniform(0.7, 1.4) * np.array([np.interp(own_lags, lags, row) for row in average])
    return rows


def muscles(random: Generator, eeg: Recording, envelope: Array) -> Array:
    fields = np.array([head.patch(head.direction(*place), 0.4) for place in MUSCLES])
    courses = np.array([random.uniform(20, 45) * noise(random, eeg, (20, 110)) for _ in MUSCLES])
    return fields.T @ courses * envelope


def clenches(random: Generator, eeg: Recording) -> Array:
    return muscles(random, eeg, bursts(eeg.times, scattered(random, 6), 1.6, 0.3))


def tone(random: Generator, eeg: Recording) -> Array:
    return np.outer(head.patch(head.direction(95, 85), 0.3), 18 * noise(random, eeg, (20, 110)))


def mains(random: Generator, eeg: Recording) -> Array:
    """50 Hz and its second harmonic. The frequency wanders by 0.05 Hz, and each electrode's size by 15%."""
    hz = 50 + 0.05 * np.sin(2 * np.pi * eeg.times / 37 + random.uniform(0, 2 * np.pi))
    each = (len(CAP), 1)
    phases = 2 * np.pi * np.cumsum(hz) / eeg.rate_hz + random.uniform(-0.8, 0.8, each)
    sway = 1 + 0.15 * np.sin(2 * np.pi * random.uniform(0.02, 0.08, each) * eeg.times + random.uniform(0, 6, each))
    return random.uniform(10, 60, each) * sway * (np.sin(phases) + 0.1 * np.sin(2 * phases))


def glances(random: Generator, eeg: Recording) -> Array:
    """Looks to a side and back, as an amplifier with a time constant of 0.3 s shows them."""
    gaze = np.zeros_like(eeg.times)
    for middle in scattered(random, 14):
        size = random.uniform(50, 130) * random.choice((-1, 1))
        gaze += size * bursts(eeg.times, np.array([middle]), random.uniform(0.6, 1.5), 0.05)
    field = head.patch(head.direction(105, 48), 0.7) - head.patch(head.direction(105, -48), 0.7)
    coupling = signal.butter(1, 1 / (2 * np.pi * 0.3), "highpass", fs=eeg.rate_hz, output="sos")
    return np.outer(field / field.max(), signal.sosfilt(coupling, gaze))


def pops(random: Generator, eeg: Recording) -> Array:
    rows = np.zeros_like(eeg.rows)
    for start_s, name in zip(scattered(random, 6), ("C4", "T5") * 3, strict=True):
        since = eeg.times[eeg.times >= start_s] - start_s
        size = random.uniform(150, 450) * random.choice((-1, 1))
        rows[CAP.index(name), -len(since) :] += size * np.exp(-since / random.uniform(0.15, 0.4))
    return rows


def heartbeat(lead: Array) -> Array:
    """A real ECG, as an even gradient across the head."""
    field = head.PLACES @ head.direction(110, -115)
    return np.outer(field, 35 * lead / np.abs(lead).max())
